//! What the user added to a root, changed in it or linked into it is never replaced or removed.

use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::time::{Duration, SystemTime};

use tar::EntryType;
use testapps::{Run, files, json};
use walkdir::WalkDir;

use crate::archive::Archive;
use crate::mirror::SDK;
use crate::rig::Rig;

const CORE: &str = "dotnet/shared/Microsoft.NETCore.App";

#[test]
fn a_changed_dotnet_outlasts_an_update_and_an_uninstall() {
    let rig = Rig::stocked();
    rig.run("runtime install 10.0.1").succeeds();
    // It keeps its size.
    let own = files::read(rig.path("dotnet/dotnet")).replace("10.0.1", "my own");
    rig.write("dotnet/dotnet", &own);
    rig.run("runtime update").succeeds().stderr_has("dotnet/dotnet differs from what hostkit");
    rig.run("runtime uninstall 10.0").succeeds().stderr_has("added or changed: dotnet");
    assert_eq!(rig.contents("dotnet"), ["dotnet"].map(std::path::PathBuf::from));
    assert_eq!(files::read(rig.path("dotnet/dotnet")), own);
}

#[test]
fn files_in_a_versions_folder_outlast_its_install_and_its_removal() {
    let rig = Rig::stocked();
    let before = rig.write("dotnet/sdk/10.0.102/Sdks/My.Sdk/Sdk.props", "mine");
    let rival = rig.write("dotnet/sdk/10.0.102/dotnet.runtimeconfig.json", "mine");
    rig.run("sdk install 10.0.102").succeeds().stderr_has("runtimeconfig.json differs");
    rig.has("asp 10.0.2, core 10.0.2, sdk 10.0.102");
    let after = rig.write("dotnet/sdk/10.0.102/notes", "mine");
    let template = rig.write("dotnet/templates/10.0.2/mine.nupkg", "mine");

    let outcome = rig.run("sdk uninstall 10.0.102").succeeds();
    outcome
        .stderr_has("added or changed: Sdks/My.Sdk/Sdk.props, dotnet.runtimeconfig.json, notes")
        .stderr_has("templates/10.0.2 stays");
    rig.has("asp 10.0.2, core 10.0.2");
    assert_eq!(rig.contents("dotnet/sdk/10.0.102").len(), 5);
    assert!(rig.path("dotnet/templates/10.0.2/common.nupkg").exists());
    rig.run("sdk install 10.0.102").succeeds();
    for file in [before, rival, after, template] {
        assert_eq!(files::read(file), "mine");
    }
}

#[test]
fn a_version_with_a_changed_manifest_stays_until_that_is_moved() {
    let rig = Rig::stocked();
    rig.run("runtime install 10.0").succeeds();
    let manifest = rig.write(format!("{CORE}/10.0.2/Microsoft.NETCore.App.deps.json"), "{}");
    let before = rig.contents("dotnet");
    rig.run("runtime uninstall 10.0").exits(1).stderr_has("deps.json has been changed");
    assert_eq!(rig.contents("dotnet"), before);
    fs::rename(manifest, rig.path("manifest")).unwrap();
    rig.run("runtime uninstall 10.0").succeeds();
    assert!(rig.contents("dotnet").is_empty());
}

#[test]
fn what_a_link_borrows_from_another_root_stays_there() {
    let name = "shared/Microsoft.NETCore.App";
    for link in ["shared", name, &format!("{name}/10.0.2"), "sdk", "sdk/10.0.102"] {
        let rig = Rig::stocked();
        rig.run("sdk install 10.0.102 --install-dir other").succeeds();
        let before = rig.contents("other");
        for folder in [link, "packs"] {
            files::symlink(rig.path("other").join(folder), rig.path("dotnet").join(folder));
        }
        let kind = if link.starts_with("sdk") { "sdk" } else { "runtime" };
        assert!(!rig.run(&format!("{kind} list")).stdout_has("10.0.").stdout.contains("(hostkit)"));
        let refusal = rig.run(&format!("{kind} uninstall 10.0")).exits(1);
        refusal.stderr_has("only through a link").stderr_has("/other\n");

        rig.run("runtime install 9.0").succeeds();
        let root = if ["shared", name].contains(&link) { "other" } else { "dotnet" };
        rig.run(&format!("runtime uninstall 9.0 --install-dir {root}")).succeeds();
        assert_eq!(rig.contents("other"), before, "{link}");
        assert!(rig.path("dotnet").join(link).is_symlink());
    }
}

#[test]
fn a_root_whose_folders_lie_on_another_disk_works() {
    let (rig, disk) = (Rig::new(), tempfile::tempdir_in("/dev/shm").unwrap());
    let device = |path: &std::path::Path| path.metadata().unwrap().dev();
    assert_ne!(device(disk.path()), device(rig.root()), "the test needs two file systems");
    let archive = Archive::sdk("11.0.100", "11.0.0")
        .special("sdk/11.0.100/out", EntryType::Symlink, "../../LICENSE.txt")
        .special("sdk/11.0.100/in", EntryType::Symlink, "dotnet.dll");
    rig.mirror.put("11.0.0", SDK, "11.0.100", "linux-x64", &archive);
    let folders = ["packs", "sdk", "shared"];
    for folder in folders {
        files::create_dir(disk.path().join(folder));
        files::symlink(disk.path().join(folder), rig.path("dotnet").join(folder));
    }
    let before = rig.contents("dotnet");

    rig.run("sdk install 11.0").succeeds();
    rig.has("asp 11.0.0, core 11.0.0, sdk 11.0.100");
    assert_eq!(files::read(rig.path("dotnet/sdk/11.0.100/out")), "MIT");
    assert!(rig.path("dotnet/sdk/11.0.100/in").is_symlink());
    rig.run("sdk uninstall 11.0").succeeds().stderr_is("");
    rig.run("runtime uninstall 11.0 aspnetcore@11.0").succeeds().stderr_is("");
    assert_eq!(rig.contents("dotnet"), before);
    assert_eq!(WalkDir::new(disk.path()).min_depth(1).into_iter().count(), folders.len());
}

#[test]
fn a_receipt_without_contents_covers_what_is_no_newer_than_itself() {
    let rig = Rig::stocked();
    rig.run("runtime install 9.0 10.0.1").succeeds();
    let receipts = WalkDir::new(rig.path("dotnet")).into_iter().flatten();
    for receipt in receipts.filter(|entry| entry.file_name() == ".hostkit.json") {
        files::edit_json(receipt.path(), |it| drop(it.as_object_mut().unwrap().remove("contents")));
    }
    let later = SystemTime::now() + Duration::from_secs(3600);
    let own = [format!("{CORE}/9.0.4/mine"), "dotnet/LICENSE.txt".into()].map(|path| {
        let path = rig.write(path, "mine");
        File::open(&path).unwrap().set_modified(later).unwrap();
        path
    });

    rig.run("runtime update").succeeds();
    rig.command("dotnet/dotnet").run().stdout_is("10.0.2\n");
    assert_eq!(files::read_json(rig.path("dotnet/.hostkit.json"))["files"], json!(["dotnet"]));
    rig.run("runtime uninstall 9.0 10.0").succeeds();
    let left = WalkDir::new(rig.path("dotnet")).into_iter().flatten();
    assert_eq!(left.filter(|it| it.path().is_file()).count(), own.len() + 1, "and the lock");
    own.iter().for_each(|file| assert_eq!(files::read(file), "mine"));
}

#[test]
fn nothing_is_more_writable_than_its_archive_says() {
    let rig = Rig::new();
    let archive = Archive::sdk("10.0.100", "10.0.0");
    let archive = archive.with("sdk/10.0.100/sealed", EntryType::Regular, 0o444, "");
    rig.mirror.put("10.0.0", SDK, "10.0.100", "linux-x64", &archive);
    let install = |script: &str| rig.shell().args(["-c", script]).run().succeeds();
    let mode = |path: &std::path::Path| path.metadata().unwrap().permissions().mode() & 0o777;

    install("umask 0; hostkit sdk install 10.0 --install-dir open/net");
    for entry in WalkDir::new(rig.path("open")).into_iter().flatten() {
        assert_eq!(mode(entry.path()) & 0o026, 0o004, "{}", entry.path().display());
    }
    assert_eq!(mode(&rig.path("open/net/sdk/10.0.100/sealed")), 0o444);
    install("umask 077; hostkit sdk install 10.0 --install-dir closed");
    assert_eq!(mode(&rig.path("closed/dotnet")), 0o700);
}

#[test]
fn a_tilde_in_the_variable_is_the_home_folder() {
    let rig = Rig::stocked();
    rig.hostkit("runtime install 10.0").env("DOTNET_ROOT", "~/net").run().succeeds();
    assert_eq!(rig.installed_in("home/net"), "core 10.0.2");
}
