//! What the user added to a tool folder, changed in it or linked into it is never lost.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use testapps::{Nupkg, Run, files, manual};
use walkdir::WalkDir;

use crate::HOSTKIT;
use crate::rig::Rig;

const PACKAGE: &str = "say/1.0.0/tools/any/any";

#[test]
fn added_and_changed_files_are_set_aside_when_their_version_goes() {
    let rig = Rig::new(&[
        Nupkg::say("1.0.0").file("tools/any/any/app.json", "ours"),
        Nupkg::say("2.0.0"),
    ]);
    let own = ["notes".into(), format!("{PACKAGE}/app.json"), format!("{PACKAGE}/plugins/a.dll")];
    for (args, kept) in [("update say", "1.0.0"), ("uninstall say", "1.0.0_2")] {
        rig.install("say@1.0 --allow-downgrade").succeeds().stderr_is("");
        own.iter().for_each(|file| drop(rig.write(format!("bin/.store/say/1.0.0/{file}"), "mine")));

        let outcome = rig.tool(&format!("{args} --tool-path bin")).succeeds();
        outcome.stderr_has(format!("bin/.kept/say/{kept}\n  {}\n", own.join(", ")));
        let kept = rig.path("bin/.kept/say").join(kept);
        own.iter().for_each(|file| assert_eq!(files::read(kept.join(file)), "mine"));
        assert!(!kept.join(PACKAGE).join("run.sh").exists());
        assert!(!rig.path("bin/.store/say/1.0.0").exists());
    }
}

#[test]
fn what_an_option_changed_is_not_taken_for_the_users() {
    let rig = Rig::new(&[Nupkg::managed("1.0.0", &[9])]).with_runtime("10.0.1");
    rig.install("say --allow-roll-forward").succeeds();
    rig.tool("uninstall say --tool-path bin").succeeds().stderr_is("");
    rig.has_nothing_installed();

    rig.install("say --allow-roll-forward").succeeds();
    let config = "bin/.store/say/1.0.0/say/1.0.0/tools/net9.0/any/Say.runtimeconfig.json";
    files::edit_json(rig.path(config), |it| it["runtimeOptions"]["rollForward"] = "Minor".into());
    rig.tool("uninstall say --tool-path bin").succeeds().stderr_has("Say.runtimeconfig.json");
}

#[test]
fn a_shim_that_was_edited_stays() {
    let versions = ["1.0.0", "2.0.0"].map(|version| Nupkg::managed(version, &[10]));
    let rig = Rig::new(&versions).with_runtime("10.0.1");
    rig.install("say@1.0").succeeds();
    let edited = [fs::read(rig.path("bin/say")).unwrap(), b"mine".into()].concat();
    rig.write("bin/say", &edited);
    for version in ["say@1.0", "say@2.0"] {
        rig.install(version).exits(1).stderr_has("is not the shim of say");
    }
    rig.tool("uninstall say --tool-path bin").succeeds().stderr_has("bin/say stays");
    assert!(fs::read(rig.path("bin/say")).unwrap() == edited);
}

#[test]
fn the_users_alias_outlasts_a_damaged_tool() {
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    rig.install("say").succeeds();
    files::symlink(rig.path("bin/say").read_link().unwrap(), rig.path("bin/s"));
    fs::remove_file(rig.path("bin/.store/say/1.0.0/project.assets.json")).unwrap();
    rig.tool("uninstall say --tool-path bin").succeeds();
    assert_eq!(rig.names("bin"), [".store", "s"]);
}

#[test]
fn a_tool_that_a_link_borrows_from_another_folder_stays_there() {
    for link in [".store", ".store/say", ".store/say/1.0.0"] {
        let rig = Rig::new(&["1.0.0", "2.0.0"].map(Nupkg::say));
        rig.install("say@1.0").succeeds();
        files::symlink(rig.path("bin").join(link), rig.path("linked").join(link));
        for args in ["uninstall say", "update say", "install say@1.0"] {
            let outcome = rig.tool(&format!("{args} --tool-path linked"));
            outcome.exits(1).stderr_has("only through a link");
        }
        rig.says("Say 1.0.0");
        assert!(rig.path("linked").join(link).is_symlink());
    }
}

#[test]
fn a_store_may_lie_on_another_disk() {
    let rig = Rig::new(&["1.0.0", "2.0.0"].map(Nupkg::say));
    let disk = tempfile::tempdir_in("/dev/shm").unwrap();
    files::symlink(disk.path(), rig.path("bin/.store"));
    rig.install("say@1.0").succeeds();
    rig.install("say").succeeds();
    rig.says("Say 2.0.0");
    rig.write("bin/.store/say/2.0.0/notes", "mine");
    rig.tool("uninstall say --tool-path bin").succeeds();
    assert_eq!(rig.names("bin"), [".kept", ".store"]);
    assert_eq!(files::read(rig.path("bin/.kept/say/2.0.0/notes")), "mine");
}

#[test]
fn only_its_owner_may_change_a_tool_whatever_the_umask() {
    let rig = Rig::new(&[Nupkg::managed("1.0.0", &[10])]).with_runtime("10.0.1");
    let script = "umask 0
        hostkit tool install say --tool-path new/bin
        hostkit tool install say --tool-path new/bin --allow-roll-forward
        hostkit tool install say";
    let mut shell = rig.command("/bin/sh");
    shell.env("PATH", manual::path_with(HOSTKIT)).args(["-ec", script]).run().succeeds();
    let folders = ["new", "home/.nuget/packages/say/1.0.0"];
    for entry in folders.iter().flat_map(|folder| WalkDir::new(rig.path(folder))) {
        let path = entry.unwrap().into_path();
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o026, 0o004, "{path:?}");
    }
}
