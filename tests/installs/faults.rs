//! A cut connection, a full disk, a kill or a second install leaves no half version.

use std::process::Stdio;

use testapps::{App, Framework, Outcome, Run, interrupt};

use crate::archive::Archive;
use crate::mirror::ASPNET;
use crate::rig::Rig;

#[test]
fn a_cut_download_is_tried_again_and_then_given_up() {
    let rig = Rig::stocked();
    let args = format!("runtime install 10.0 --mirror {}", rig.server.origin);
    rig.server.cut(usize::MAX);
    rig.run(&args).exits(1).stderr_has("cannot get");
    assert!(rig.contents("dotnet").is_empty());
    rig.server.cut(1);
    rig.run(&args).succeeds();
    rig.has("core 10.0.2");
}

#[test]
fn installs_at_once_download_each_archive_once() {
    let rig = Rig::stocked();
    let start = |version: &str| {
        let mut command =
            rig.hostkit(&format!("runtime install {version} --mirror {}", rig.server.origin));
        (command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap(), command)
    };
    for (child, command) in ["10.0", "9.0", "10.0", "9.0", "10.0"].map(start) {
        Outcome::new(&command, child.wait_with_output().unwrap()).succeeds();
    }
    rig.has("core 9.0.4, core 10.0.2");
    assert_eq!(rig.server.paths().iter().filter(|path| path.ends_with(".tar.gz")).count(), 2);
}

/// Runs `args` after `before` with a fault at each point in turn. An app on ASP.NET Core
/// must run after each, on versions that are whole.
fn at_every_point(before: &str, args: &str, finish: impl Fn(&Rig)) {
    let rig = Rig::new();
    rig.mirror.release("10.0.1", &[]);
    let with_last_file = |archive: Archive, framework: &str| {
        archive.file(&format!("shared/{framework}/10.0.2/z"), "")
    };
    let frameworks = [testapps::ASPNETCORE, testapps::NETCORE];
    let archive = frameworks.into_iter().fold(Archive::aspnetcore("10.0.2"), with_last_file);
    rig.mirror.put("10.0.2", ASPNET, "10.0.2", "linux-x64", &archive);
    let app = App::new("Site").reference(frameworks[0], "10.0.0").write(rig.path("app"));
    Framework::netcore("9.0.4").write(rig.path("dotnet"));
    rig.run(before).succeeds();
    rig.write("dotnet/notes.txt", "mine");

    interrupt::at_every_point(
        &rig,
        || rig.hostkit(args),
        || {
            rig.launch(&app).launch();
            for folder in frameworks.map(|name| rig.path(format!("dotnet/shared/{name}/10.0.2"))) {
                assert!(!folder.exists() || folder.join("z").exists());
            }
            finish(&rig);
        },
    );
}

#[test]
fn an_interrupted_install_harms_nothing_and_can_be_repeated() {
    let args = "runtime install aspnetcore@10.0.2";
    at_every_point("runtime install aspnetcore@10.0.1", args, |rig| {
        rig.run(args).succeeds();
        assert!(rig.path("dotnet/host/fxr/10.0.2/libhostfxr.so").exists());
        rig.command("dotnet/dotnet").run().stdout_is("10.0.2\n");
    });
}

#[test]
fn an_interrupted_uninstall_leaves_whole_versions() {
    let before = "runtime install aspnetcore@10.0.1 aspnetcore@10.0.2";
    at_every_point(before, "runtime uninstall 10.0.2 aspnetcore@10.0.2", |_| {});
}

/// Like [`at_every_point`], for a root with an SDK that holds a file of the user's.
fn at_every_point_with_an_sdk(args: &str) {
    let rig = Rig::new();
    rig.mirror.release("10.0.1", &["10.0.101"]).release("10.0.2", &["10.0.102"]);
    rig.run("sdk install 10.0.101").succeeds();
    rig.write("dotnet/sdk/10.0.101/Sdks/mine.props", "mine");
    rig.write("dotnet/sdk/10.0.102/Sdks/mine.props", "mine");
    let sdks_are_whole = || {
        for sdk in ["10.0.101", "10.0.102"].map(|version| rig.path("dotnet/sdk").join(version)) {
            let has = |name: &str| sdk.join(name).exists();
            assert!(!has("dotnet.dll") || has("dotnet.runtimeconfig.json"));
        }
    };
    interrupt::at_every_point(&rig, || rig.hostkit(args), sdks_are_whole);
}

#[test]
fn an_interrupted_sdk_uninstall_is_finished_by_the_next() {
    at_every_point_with_an_sdk("sdk uninstall 10.0.101");
}

#[test]
fn an_interrupted_sdk_update_with_pruning_is_finished_by_the_next() {
    at_every_point_with_an_sdk("sdk update --prune");
}

#[test]
fn an_interrupted_removal_of_the_last_version_leaves_no_host_and_no_dotnet() {
    let rig = Rig::new();
    rig.mirror.release("10.0.1", &[]);
    rig.run("runtime install 10.0").succeeds();
    let again = || drop(rig.run("runtime uninstall 10.0").succeeds());
    interrupt::at_every_point(&rig, || rig.hostkit("runtime uninstall 10.0"), again);
    assert!(rig.contents("dotnet").is_empty());
}
