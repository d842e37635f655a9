//! Each command that a hint suggests for a tool works when it is pasted.

use std::process::Command;

use testapps::hint::AWKWARD;
use testapps::{Nupkg, Outcome, Run, manual};

use crate::HOSTKIT;
use crate::rig::Rig;

fn shell(rig: &Rig) -> Command {
    let mut shell = rig.command("/bin/sh");
    shell.env("PATH", manual::path_with(HOSTKIT));
    shell
}

fn in_awkward_store(rig: &Rig, args: &str) -> Outcome {
    rig.hostkit(args).arg(format!("--tool-path={AWKWARD}")).run()
}

#[test]
fn a_store_is_put_on_path_and_listed() {
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    let installed = in_awkward_store(&rig, "install say").succeeds();
    installed.paste("hint: ", shell(&rig), "say").stdout_is("Say 1.0.0\n");
    let refused = in_awkward_store(&rig, "uninstall other").exits(1);
    refused.paste("it has: ", shell(&rig), "").succeeds().stdout_has("say");
}

#[test]
fn a_local_tool_is_run_listed_and_restored() {
    let rig = Rig::new(&[Nupkg::script("Say", "1.0.0", "say $(false)")]);
    let mut installed = rig.tool("install say").succeeds();
    installed.stdout = installed.stdout.replace("`.", "");
    installed.paste("Run it as `", shell(&rig), "").stdout_is("Say 1.0.0\n");

    std::fs::remove_dir_all(rig.path("home/.nuget/packages")).unwrap();
    let run = || rig.hostkit("run").arg("say $(false)").run();
    run().exits(1).paste("restore it: ", shell(&rig), "").succeeds();
    run().succeeds();

    let manifest = rig.write(
        format!("{AWKWARD}/tools.json"),
        std::fs::read(rig.path("dotnet-tools.json")).unwrap(),
    );
    std::fs::remove_file(rig.path("dotnet-tools.json")).unwrap();
    let refused = rig.hostkit("uninstall other --tool-manifest").arg(manifest).run().exits(1);
    refused.paste("it has: ", shell(&rig), "").succeeds().stdout_has("say");
}

#[test]
fn the_installer_is_given_the_tool_that_lacks_a_runtime() {
    let rig = Rig::new(&[Nupkg::managed("1.0.0", &[10])]);
    let installed = in_awkward_store(&rig, "install say").succeeds();
    // With the runtime there by now, the command finds the tool's needs met, and asks no feed.
    let rig = rig.with_runtime("10.0.1");
    let mut shell = shell(&rig);
    shell.env("HOSTKIT_MIRROR", rig.path("feed"));
    installed.paste("running the tool: ", shell, "").succeeds().stdout_has("Nothing to install");
}
