//! The commands in hints, pasted into a shell in another folder.

use std::os::unix::fs::PermissionsExt;

use testapps::hint::AWKWARD;
use testapps::machine::unprivileged;
use testapps::{Run, cc};

use crate::rig::{Rig, app};

#[test]
fn a_closed_folder_is_opened() {
    let rig = Rig::new(&app(&[]));
    app(&[("Foo/1.0.0", &["linux/lib/net9.0/Foo.dll"])]).write(rig.path(AWKWARD));
    let closed = rig.path(AWKWARD).join("runtimes");
    std::fs::set_permissions(&closed, PermissionsExt::from_mode(0o000)).unwrap();
    let check = || {
        let mut shell = rig.command("sh");
        shell.env("DOTNET_ROOT", rig.path("dotnet"));
        shell.args(["-c", &format!("{} \"$0\" check \"./$1\"", unprivileged())]);
        shell.args([env!("CARGO_BIN_EXE_hostkit"), AWKWARD]).run()
    };
    check().exits(1).paste("let every user read it: ", rig.command("sh"), "").succeeds();
    check().succeeds();
    std::fs::set_permissions(&closed, PermissionsExt::from_mode(0o755)).unwrap();
}

#[test]
fn a_program_gets_its_run_bit() {
    let rig = Rig::new(&app(&[]));
    cc::program("int main(void) { return 0; }", &[], rig.path("built"));
    let program =
        rig.write(format!("{AWKWARD}/program"), std::fs::read(rig.path("built")).unwrap());
    let check = || rig.hostkit("check").arg(&program).run();
    check().exits(1).paste("give it its run bit: ", rig.command("sh"), "").succeeds();
    check().succeeds();
}
