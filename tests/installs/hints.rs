//! Each command that a hint suggests for a launch or a root works when it is pasted.

use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use testapps::hint::AWKWARD;
use testapps::{App, Framework, NETCORE, Run, files, json};

use crate::HOST;
use crate::rig::Rig;

/// An app for .NET 10, named by a relative path.
fn app(rig: &Rig) -> PathBuf {
    App::portable("App", "10.0.0").write(rig.path(AWKWARD));
    format!("./{AWKWARD}/App.dll").into()
}

/// A root with only `dotnet` in it, which therefore looks nowhere else.
fn bare_root(rig: &Rig) -> PathBuf {
    let root = rig.path(AWKWARD).join("root");
    files::copy_program(HOST, root.join("dotnet"));
    files::create_dir(root.join("shared"));
    root
}

#[test]
fn a_missing_framework_is_installed_where_the_launch_looks() {
    let rig = Rig::stocked();
    let app = app(&rig);
    rig.launch(&app).paste("10.0: ", rig.shell(), "").succeeds();
    rig.launch(&app).launch();

    let dotnet = bare_root(&rig).join("dotnet");
    let launch = || rig.command(&dotnet).arg(&app).env_remove("DOTNET_ROOT").run();
    let mut shell = rig.shell();
    shell.env_remove("DOTNET_ROOT");
    std::fs::remove_dir_all(rig.path("dotnet")).unwrap();
    launch().paste("10.0: ", shell, "").succeeds();
    launch().launch();
}

#[test]
fn a_launch_is_repeated_with_what_lets_it_start() {
    let rig = Rig::new();
    let launch = || rig.command(HOST).arg(app(&rig)).args([AWKWARD, "", "a\nb"]).run().exits(150);
    Framework::netcore("11.0.0").write(rig.path("dotnet"));
    let again = launch().paste("or run: ", rig.shell(), "").launch();
    assert_eq!(again.runtime_version(), "11.0.0");
    assert_eq!(again.args[..2], [AWKWARD, ""]);

    let home = rig.path(AWKWARD).join("home");
    Framework::netcore("10.0.1").write(home.join(".dotnet"));
    let failed = rig.command(HOST).arg(app(&rig)).env("HOME", home).env("PATH", "").run();
    assert_eq!(failed.paste("or run: ", rig.shell(), "").launch().runtime_version(), "10.0.1");
}

#[test]
fn a_missing_sdk_is_installed_where_global_json_looks() {
    let rig = Rig::stocked();
    let sdk = json!({ "version": "10.0.102", "paths": [format!("./{AWKWARD}")] });
    rig.write_json("global.json", &json!({ "sdk": sdk }));
    let build = || rig.command(HOST).arg("build").run();
    build().paste("install it: ", rig.shell(), "").succeeds();
    assert!(build().launch().assembly.starts_with(rig.path(AWKWARD)));
}

#[test]
fn what_stands_in_the_way_of_an_uninstall_is_removed_from_that_root_alone() {
    let rig = Rig::stocked();
    rig.run("sdk install 10.0.102").succeeds();
    let in_other = |args| rig.hostkit(args).arg(format!("--install-dir={AWKWARD}")).run();
    in_other("sdk install 10.0.102").succeeds();
    // First the SDK needs it, and then ASP.NET Core does.
    for _ in 0..2 {
        let refused = in_other("runtime uninstall 10.0.2").exits(1);
        refused.paste("first uninstall that: ", rig.shell(), "").succeeds();
    }
    in_other("runtime uninstall 10.0.2").succeeds();
    rig.has("asp 10.0.2, core 10.0.2, sdk 10.0.102");
}

#[test]
fn a_new_root_is_found_after_the_advice() {
    let rig = Rig::stocked();
    App::portable("App", "10.0.0").write(rig.path("app"));
    let mut install = rig.hostkit("runtime install 10.0");
    let installed = install.arg(format!("--install-dir={AWKWARD}")).run().succeeds();
    installed.paste("run: ", rig.shell(), "host app/App.dll").launch();
}

#[test]
fn a_closed_folder_is_opened() {
    let rig = Rig::new();
    let (app, root) = (app(&rig), rig.path(AWKWARD).join("root"));
    Framework::netcore("10.0.1").write(&root);
    files::copy_program(HOST, rig.path("host"));
    Command::new("chmod").args(["-R", "a+rX"]).arg(rig.root()).run().succeeds();
    let launch = || {
        let mut host = rig.command("host");
        // No folder is closed to root.
        if rig.root().metadata().unwrap().uid() == 0 {
            host.uid(65534).gid(65534);
        }
        host.env("DOTNET_ROOT", &root).arg(&app).run()
    };
    platform::internal::fs::set_mode(&root.join("shared").join(NETCORE), 0).unwrap();
    launch().exits(150).paste("let every user read it: ", rig.shell(), "").succeeds();
    launch().launch();
}
