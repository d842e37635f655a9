//! Which assets reach the three lists.

use serde_json::{Value, json};
use testapps::{App, Run, files};

use crate::rig::{DLL, MANIFEST, Rig, app, rid_assets};

fn with_package(assets: Value) -> Rig {
    Rig::new(app().package("Pkg/1.0.0", assets))
}

fn tpa(rig: &Rig) -> Vec<String> {
    rig.own(rig.run().launch().tpa())
}

#[test]
fn one_rid_wins_for_each_kind_and_replaces_the_ridless_assets() {
    let rig = with_package(json!({
        "runtime": { "lib/Plain.dll": {} },
        "runtimeTargets": rid_assets(&[
            "runtimes/any/lib/A.dll",
            "runtimes/any/lib/B.dll",
            "runtimes/unix/lib/A.dll",
            "runtimes/any/native/libpkg.so",
            "runtimes/win/native/pkg.dll",
        ]),
    }));
    assert_eq!(tpa(&rig), [DLL, "app/runtimes/unix/lib/A.dll"]);
    assert_eq!(rig.own(rig.run().launch().native_dirs()), ["app/runtimes/any/native"]);
}

#[test]
fn without_a_match_the_ridless_assets_stay_unless_a_placeholder_wins() {
    let with = |path| {
        with_package(
            json!({ "runtime": { "lib/P.dll": {} }, "runtimeTargets": rid_assets(&[path]) }),
        )
    };
    assert_eq!(tpa(&with("runtimes/win/lib/P.dll")), [DLL, "app/P.dll"]);
    assert_eq!(tpa(&with("runtimes/unix/lib/_._")), [DLL]);
}

#[test]
fn the_higher_version_wins_and_the_framework_on_a_tie() {
    for (assembly, file, app_wins) in [
        ("10.0", "", true),
        ("9.0.0.0", "9.0.0.1", true),
        ("9.0.0.0", "9.0.0.0", false),
        ("9.0.0", "99.0", false),
        ("99", "", false),
    ] {
        let versions = json!({ "assemblyVersion": assembly, "fileVersion": file });
        let rig = with_package(json!({ "runtime": { "lib/System.Runtime.dll": versions } }));
        assert_eq!(tpa(&rig).contains(&"app/System.Runtime.dll".into()), app_wins, "{versions}");
        assert_eq!(rig.probes()["conflicts"][0]["winner"]["owner"] == "app", app_wins);
    }
}

#[test]
fn one_name_with_two_extensions_is_refused() {
    with_package(json!({ "runtime": { "lib/App.exe": {} } }))
        .run()
        .exits(140)
        .stderr_has("App.exe");
}

#[test]
fn only_listed_files_count_and_they_are_not_checked_for() {
    let rig = with_package(json!({ "runtime": { "lib/Absent.dll": {} } }));
    rig.remove("app/Absent.dll");
    rig.write("app/Unlisted.dll", "");
    assert_eq!(tpa(&rig), [DLL, "app/Absent.dll"]);
}

#[test]
fn without_a_manifest_the_folder_is_scanned() {
    let rig = Rig::new(app());
    rig.remove(MANIFEST);
    for name in ["A.ni.dll", "A.dll", "B.EXE", "System.Runtime.dll", "deep/C.dll", "notes.txt"] {
        rig.write(format!("app/{name}"), "");
    }
    assert_eq!(tpa(&rig), [DLL, "app/A.ni.dll", "app/B.EXE"]);
    let launch = rig.run().launch();
    assert_eq!([rig.own(launch.native_dirs()), rig.own(launch.resource_dirs())], [["app"]; 2]);
}

#[test]
fn libraries_gives_the_order_and_what_it_lacks_is_ignored() {
    let runtime = |name: &str| json!({ "runtime": { name: {} } });
    let packages = [("A/1", "A.dll"), ("B/1", "B.dll"), ("C/1", "C.dll")];
    let rig =
        Rig::new(packages.iter().fold(app(), |app, (id, file)| app.package(id, runtime(file))));
    files::edit_json(rig.path(MANIFEST), |manifest| {
        manifest["libraries"] = json!({ "C/1": {}, "A/1": {} })
    });
    assert_eq!(tpa(&rig), [DLL, "app/C.dll", "app/A.dll"]);
    assert_eq!(rig.probes()["warnings"][1]["name"], "not-in-libraries");
}

#[test]
fn satellites_give_the_folder_above_their_culture() {
    let rig = with_package(json!({ "resources": { "lib/net8.0/de/Pkg.resources.dll": {} } }));
    assert_eq!(rig.own(rig.run().launch().resource_dirs()), ["app"]);
}

#[test]
fn local_paths_count_from_net_10() {
    for (version, expected) in [("9.0.1", "app/P.dll"), ("10.0.0", "app/sub/P.dll")] {
        let assets = json!({ "runtime": { "lib/P.dll": { "localPath": "sub/P.dll" } } });
        let rig =
            Rig::with_runtimes(App::portable("App", version).package("P/1", assets), &[version]);
        assert_eq!(tpa(&rig), [DLL, expected]);
    }
}

#[test]
fn backslashes_separate_folders() {
    let rig = with_package(json!({ "runtime": { r"lib\net8.0\P.dll": {} } }));
    assert_eq!(tpa(&rig), [DLL, "app/P.dll"]);
}

#[test]
fn the_runtimes_graph_applies_before_net_8_and_on_request() {
    let native_dirs = |app: App, version| {
        let assets = json!({ "runtimeTargets": rid_assets(&["runtimes/base/native/libp.so"]) });
        let rig = Rig::with_runtimes(app.package("P/1", assets), &[version]);
        rig.own(rig.run().launch().native_dirs()).len()
    };
    assert_eq!(native_dirs(app(), "9.0.1"), 0);
    assert_eq!(native_dirs(app().property("System.Runtime.Loader.UseRidGraph", true), "9.0.1"), 1);
    assert_eq!(native_dirs(App::portable("App", "7.0.0"), "7.0.0"), 1);
}

#[test]
fn a_launch_takes_this_distros_asset_as_the_report_does() {
    let rid = Rig::new(app()).probes()["rid"].as_str().unwrap().to_owned();
    let own = format!("runtimes/{rid}/lib/P.dll");
    let rig =
        with_package(json!({ "runtimeTargets": rid_assets(&["runtimes/unix/lib/P.dll", &own]) }));
    assert_eq!(tpa(&rig), [DLL, &format!("app/{own}")]);
    let forced = rig.host(&[DLL]).env("DOTNET_RUNTIME_ID", "unix").run().launch();
    assert_eq!(rig.own(forced.tpa()), [DLL, "app/runtimes/unix/lib/P.dll"]);
    assert_eq!(forced.property("RUNTIME_IDENTIFIER"), Some("unix"));
}

#[test]
fn a_self_contained_app_has_made_its_choice() {
    let assets = json!({ "runtime": { "P.dll": {} }, "runtimeTargets": rid_assets(&["runtimes/unix/lib/P.dll"]) });
    let rig = Rig::with_runtimes(App::self_contained("App", "9.0.1").package("P/1", assets), &[]);
    assert!(tpa(&rig).contains(&"app/P.dll".into()));
}

#[test]
fn a_satellite_without_a_culture_folder_adds_no_folder_outside_the_app() {
    let assets = json!({ "resources": { "Pkg.resources.dll": { "locale": "de" } } });
    let rig = Rig::new(app().package("Pkg/1.0.0", assets));
    assert_eq!(rig.own(rig.run().launch().resource_dirs()), ["app"]);
}
