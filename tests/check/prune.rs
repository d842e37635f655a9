//! `hostkit prune`.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use testapps::{App, Outcome, Run, bundle, files, json};

use crate::rig::{LIBRARY, Rig, app, files_in};

const LINUX: &str = "linux-x64/native/libfoo.so";
const ARM: &str = "linux-arm64/native/libfoo.so";
const WINDOWS: &str = "win-x64/native/foo.dll";

fn rig() -> Rig {
    Rig::new(&app(&[("Foo/1.0.0", &[LINUX, ARM, WINDOWS])]))
}

fn prune(rig: &Rig, options: &str) -> Outcome {
    rig.hostkit(&format!("prune app {options}")).run()
}

#[track_caller]
fn assert_kept(rig: &Rig, expected: &[&str]) {
    assert_eq!(files_in(rig.path("out/runtimes")), Vec::from_iter(expected.iter().map(Path::new)));
}

fn contents(dir: &Path) -> Vec<Vec<u8>> {
    files_in(dir).iter().map(|file| fs::read(dir.join(file)).unwrap()).collect()
}

#[test]
fn only_the_chosen_assets_stay_and_the_source_is_untouched() {
    let rig = rig();
    rig.write(format!("app/runtimes/{ARM}"), [0; 5000]);
    let before = contents(&rig.path("app"));
    let report = prune(&rig, "--rid linux-x64 --rid win-x64 --out out --json").succeeds().json();

    assert_kept(&rig, &[LINUX, WINDOWS]);
    assert!(!rig.path("out/runtimes/linux-arm64").exists());
    app(&[("Foo/1.0.0", &[LINUX, WINDOWS])]).write(rig.path("expected"));
    assert_eq!(contents(&rig.path("out")), contents(&rig.path("expected")));
    assert_eq!(contents(&rig.path("app")), before);

    assert_eq!(report["removed"], json!([{ "file": format!("runtimes/{ARM}"), "bytes": 5000 }]));
    assert_eq!(
        report["bytes_saved"],
        before.concat().len() - contents(&rig.path("out")).concat().len()
    );
}

#[test]
fn a_dry_run_says_the_same_and_writes_nothing() {
    let rig = rig();
    let dry = prune(&rig, "--rid win-x64 --out out --dry-run").succeeds().stdout_has(LINUX);
    assert!(!rig.path("out").exists());
    prune(&rig, "--rid win-x64 --dry-run").stdout_is(&dry.stdout);
    prune(&rig, "--rid win-x64 --out out").stdout_is(dry.stdout.replace("Would leave", "Left"));
}

#[test]
fn the_report_shows_what_a_rid_was_taken_for() {
    prune(&rig(), "--rid wni-x64 --rid osx-arm64 --dry-run")
        .stdout_has("Keeping the assets for wni-x64 (linux-x64), osx-arm64\n");
}

#[test]
fn the_destination_must_be_empty_and_outside_the_app() {
    let rig = rig();
    rig.write("full/file", "mine");
    files::symlink("app", rig.path("link"));
    for (out, message) in [
        ("full", "full is not an empty folder"),
        ("full/file", "full/file is not an empty folder"),
        ("absent/../full", "is not an empty folder"),
        ("app/out", "app/out is inside the app's folder"),
        ("link/a/b", "link/a/b is inside the app's folder"),
    ] {
        prune(&rig, &format!("--rid linux-x64 --out {out}")).exits(2).stderr_has(message);
    }
    assert_eq!(contents(&rig.path("full")), [b"mine"]);
    prune(&rig, "--rid linux-x64 --out tmp").succeeds();
    prune(&rig, "--rid linux-x64 --out a/b/c").succeeds();
}

#[test]
fn modes_links_and_unlisted_files_are_kept() {
    let rig = rig();
    rig.write("app/bin/tool", "");
    rig.write("app/runtimes/win-x64/notes.txt", "");
    files::create_dir(rig.path("app/logs"));
    files::symlink("bin/tool", rig.path("app/tool"));
    let modes = [
        ("bin/tool", 0o751),
        ("bin", 0o710),
        ("logs", 0o777),
        ("", 0o750),
        ("App.deps.json", 0o440),
    ];
    for (path, mode) in modes {
        fs::set_permissions(rig.path("app").join(path), Permissions::from_mode(mode)).unwrap();
    }
    prune(&rig, "--rid linux-x64 --out out").succeeds();
    for (path, mode) in modes {
        assert_eq!(
            rig.path("out").join(path).metadata().unwrap().permissions().mode() & 0o777,
            mode
        );
    }
    assert_eq!(rig.path("out/tool").read_link().unwrap(), Path::new("bin/tool"));
    assert_kept(&rig, &[LINUX, "win-x64/notes.txt"]);
}

#[test]
fn what_a_chosen_file_or_folder_links_to_stays() {
    let musl = "linux-musl-x64/native/libfoo.so";
    let rig = Rig::new(&app(&[("Foo/1.0.0", &[LINUX, musl, WINDOWS])]));
    rig.remove(&format!("app/runtimes/{musl}"));
    files::symlink(format!("../../{LINUX}"), rig.path("app/runtimes").join(musl));
    prune(&rig, "--rid linux-musl-x64 --out out").succeeds();
    assert_kept(&rig, &[musl, LINUX]);

    fs::remove_dir_all(rig.path("out")).unwrap();
    fs::remove_dir_all(rig.path("app/runtimes/linux-musl-x64")).unwrap();
    files::symlink("linux-x64", rig.path("app/runtimes/linux-musl-x64"));
    prune(&rig, "--rid linux-musl-x64 --out out").succeeds();
    assert_kept(&rig, &["linux-musl-x64", LINUX]);
}

#[test]
fn what_a_chosen_library_loads_stays() {
    let bar = "linux/native/libbar.so";
    let rig = Rig::new(&app(&[("Foo/1.0.0", &[LINUX, bar, WINDOWS])]));
    rig.library(&format!("app/runtimes/{bar}"), "");
    rig.library(LIBRARY, &format!("app/runtimes/{bar} -Wl,-rpath,$ORIGIN/../../linux/native"));
    prune(&rig, "--rid linux-x64 --out out").succeeds();
    rig.dlopen(&format!("out/runtimes/{LINUX}")).run().succeeds();
}

#[test]
fn a_copy_that_would_resolve_otherwise_is_taken_back() {
    let rig = rig();
    rig.rename(LIBRARY, "libfoo.so");
    files::symlink("../../../../libfoo.so", rig.path(LIBRARY));
    prune(&rig, "--rid linux-x64 --out tmp/out")
        .exits(1)
        .stderr_has(format!("on linux-x64, the copy would not get runtimes/{LINUX} of Foo/1.0.0"));
    assert!(!rig.path("tmp/out").exists());
}

#[test]
fn every_manifest_in_the_folder_keeps_its_picks() {
    let rig = Rig::new(&app(&[("Foo/1.0.0", &[LINUX, "unix/native/libfoo.so", WINDOWS])]));
    let assets = json!({
        "runtimes/unix/native/libfoo.so": { "rid": "unix", "assetType": "native" },
        format!("runtimes/{WINDOWS}"): { "rid": "win-x64", "assetType": "native" },
    });
    App::new("Plugin")
        .package("Foo/0.9.0", json!({ "runtimeTargets": assets }))
        .write(rig.path("app"));
    rig.hostkit("prune app/App.dll --rid linux-x64 --out out").run().succeeds();
    assert_kept(&rig, &[LINUX, "unix/native/libfoo.so"]);
    assert!(!files::read(rig.path("out/Plugin.deps.json")).contains("win-x64"));
}

#[test]
fn where_an_unknown_graph_decides_all_that_it_may_choose_stays() {
    let (ubuntu, other_cpu) =
        ("ubuntu.18.04-x64/native/libfoo.so", "ubuntu.18.04-arm64/native/libfoo.so");
    let app = app(&[("Foo/1.0.0", &[ubuntu, other_cpu, LINUX, WINDOWS])]);
    let rig = Rig::new(&app);
    prune(&rig, "--rid linux-x64 --out out").succeeds().stderr_is("");
    assert_kept(&rig, &[LINUX]);

    let app = app.property("System.Runtime.Loader.UseRidGraph", true);
    let rig = Rig::new(&app.property("Host.NoWarn", "unknown-graph"));
    prune(&rig, "--rid linux-x64 --out out")
        .succeeds()
        .stderr_has("the runtime's RID graph chooses");
    assert_kept(&rig, &[LINUX, ubuntu]);
}

#[test]
fn this_shells_variables_have_no_say() {
    let rig = rig();
    let mut command = rig.hostkit("prune app --rid linux-x64 --out out");
    command.env("DOTNET_RUNTIME_ID", "win-x64").env("HOST_RID_POLICY", "graph").run().succeeds();
    assert_kept(&rig, &[LINUX]);
}

#[test]
fn a_manifest_in_utf16_comes_out_in_utf8() {
    let rig = rig();
    let text = files::read(rig.path("app/App.deps.json"));
    rig.write("app/App.deps.json", Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes)));
    prune(&rig, "--rid linux-x64 --out out").succeeds();
    assert!(files::read_json(rig.path("out/App.deps.json"))["libraries"]["Foo/1.0.0"].is_object());
}

#[test]
fn apps_that_cannot_be_pruned_are_refused() {
    let refuses = |rig: Rig, message: &str| {
        prune(&rig, "--rid linux-x64 --out out").exits(1).stderr_has(message);
        assert!(!rig.path("out").exists());
    };
    refuses(Rig::new(&App::self_contained("App", "9.0.1")), "it is not a portable app");

    let broken = rig();
    broken.write("app/App.deps.json", "{ oops");
    refuses(broken, "App.deps.json:1:3");

    let with_pipe = rig();
    with_pipe.command("mkfifo").arg("app/pipe").run().succeeds();
    refuses(with_pipe, "it is a pipe");
}

#[test]
fn a_plug_in_is_pruned_as_an_app_is() {
    let rig = Rig::new(&app(&[("Foo/1.0.0", &["linux/native/libfoo.so", "win/native/foo.dll"])]));
    rig.remove("app/App.runtimeconfig.json");
    let outcome = rig.hostkit("prune app/App.dll --rid linux-x64 --dry-run").run();
    outcome.succeeds().stdout_has("runtimes/win/native/foo.dll");
}

#[test]
fn apps_and_plug_ins_in_subfolders_are_pruned_too() {
    let rig = rig();
    for folder in ["helper", "plugins/a", "broken"] {
        app(&[("Foo/1.0.0", &[LINUX, WINDOWS])]).write(rig.path("app").join(folder));
    }
    rig.remove("app/plugins/a/App.runtimeconfig.json");
    rig.write("app/broken/Other.deps.json", "{ oops");
    prune(&rig, "--rid linux-x64 --out out").succeeds().stderr_has("broken is not pruned");
    for (folder, is_pruned) in [("helper", true), ("plugins/a", true), ("broken", false)] {
        let folder = rig.path("out").join(folder);
        assert!(folder.join("runtimes").join(LINUX).exists());
        assert_eq!(folder.join("runtimes/win-x64").exists(), !is_pruned);
        assert_eq!(files::read(folder.join("App.deps.json")).contains(WINDOWS), !is_pruned);
    }
}

#[test]
fn a_folder_may_hold_several_apps_or_only_deeper_ones() {
    let rig = rig();
    App::portable("Second", "10.0.0").write(rig.path("app"));
    prune(&rig, "--rid linux-x64 --dry-run").succeeds().stdout_has(WINDOWS);
    app(&[("Foo/1.0.0", &[LINUX, WINDOWS])]).write(rig.path("opt/lib/tool"));
    rig.hostkit("prune opt --rid linux-x64 --out out")
        .run()
        .succeeds()
        .stdout_has("Left out 1 file");
    for destination in ["--dry-run", "--in-place"] {
        rig.hostkit(&format!("prune tmp --rid linux-x64 {destination}")).run().exits(2);
    }
}

#[test]
fn in_place_leaves_what_a_copy_would_hold() {
    let rig = rig();
    fs::hard_link(rig.path("app/App.deps.json"), rig.path("linked.json")).unwrap();
    prune(&rig, "--rid linux-x64 --out out").succeeds();
    prune(&rig, "--rid linux-x64 --in-place --dry-run")
        .succeeds()
        .stdout_has("Would remove 2 files");
    prune(&rig, "--rid linux-x64 --in-place").succeeds().stdout_has("Removed 2 files");
    assert_eq!(contents(&rig.path("app")), contents(&rig.path("out")));
    assert!(!rig.path("app/runtimes/win-x64").exists());
    assert!(files::read(rig.path("linked.json")).contains(WINDOWS));
    prune(&rig, "--rid linux-x64 --in-place").succeeds().stdout_has("Removed 0 files");
}

#[test]
fn a_bundle_is_known_for_one() {
    let rig = rig();
    rig.write("bin/Single", bundle::image(6, 0, &[bundle::entry(1, "App.dll", "app")]));
    for app in ["bin", "bin/Single"] {
        let outcome = rig.hostkit(&format!("prune {app} --rid linux-x64 --dry-run")).run();
        outcome.exits(1).stderr_has("is a single-file bundle").stderr_has("needs no pruning");
    }
}
