//! Portable apps in the draft format: one subtarget for each package.

use serde_json::Value;
use testapps::json;

use crate::probes::Site;

const TARGET: &str = ".NETStandardApp,Version=v1.5";

/// A package whose `files` lie under `runtimes/<rid>/lib` or `runtimes/<rid>/native`.
fn package(files: &[&str]) -> Value {
    let mut subtargets = json!({});
    for file in files {
        let kind = if file.contains("/native/") { "native" } else { "runtime" };
        subtargets[kind][format!("runtimes/{file}")] = json!({ "rid": file.split('/').next() });
    }
    json!({ "compile": { "ref/netstandard1.5/Reference.dll": {} }, "subtargets": subtargets })
}

/// It has neither `runtimeTarget` nor `libraries`.
fn manifest(packages: Value) -> Value {
    json!({
        "targets": { TARGET: packages },
        "runtimes": {
            "DNXCore,Version=v5.0": { "debian.8-x64": ["win7-x64"] },
            TARGET: {
                "win7-x64": [],
                "win8-x64": ["win7-x64"],
                "win10-x86": ["win7-x86"],
                "osx.10.11-x64": ["osx", "unix"],
                "debian.8-x64": ["linux-x64", "unix"],
            },
        },
    })
}

fn database_client() -> Site {
    let client = package(&[
        "unix/lib/Db.dll",
        "win7-x64/lib/Db.dll",
        "win7-x86/lib/Db.dll",
        "win7-x64/native/wire.dll",
        "win7-x86/native/wire.dll",
    ]);
    Site::draft(manifest(json!({ "Db/4.0.0": client })), &[])
}

#[test]
fn the_machines_line_of_its_own_frameworks_graph_is_the_chain() {
    let probes = database_client().probes("--rid debian.8-x64");
    assert_eq!(probes.policy(), "graph: the draft manifest has a `runtimes` section");
    assert_eq!(probes.chain(), "debian.8-x64 linux-x64 unix");
}

#[test]
fn the_first_rid_with_assets_wins_and_they_keep_their_whole_path() {
    let site = database_client();
    for (machine, rid, has_native) in [
        ("debian.8-x64", "unix", false),
        ("osx.10.11-x64", "unix", false),
        ("win7-x64", "win7-x64", true),
        ("win8-x64", "win7-x64", true),
        ("win10-x86", "win7-x86", true),
    ] {
        let probes = site.probes(&format!("--rid {machine}"));
        assert_eq!(
            probes.paths("tpa"),
            ["app/Shop.dll", &format!("app/runtimes/{rid}/lib/Db.dll")]
        );
        let native = has_native.then(|| format!("app/runtimes/{rid}/native"));
        assert_eq!(probes.paths("native_dirs"), Vec::from_iter(native));
    }
}

#[test]
fn the_choice_is_made_for_each_package_across_both_kinds_of_asset() {
    let packages = json!({
        "Both/1.0": package(&["unix/lib/Both.dll", "unix/lib/Extra.dll", "linux-x64/lib/Both.dll"]),
        "Unix/1.0": package(&["unix/lib/Unix.dll"]),
        "Mixed/1.0": package(&["unix/lib/Mixed.dll", "linux-x64/native/libmixed.so"]),
    });
    let probes = Site::draft(manifest(packages), &[]).probes("--rid debian.8-x64");
    let (both, unix) = ("app/runtimes/linux-x64/lib/Both.dll", "app/runtimes/unix/lib/Unix.dll");
    assert_eq!(probes.paths("tpa"), ["app/Shop.dll", both, unix]);
    assert_eq!(probes.paths("native_dirs"), ["app/runtimes/linux-x64/native"]);
}

#[test]
fn root_assets_are_added_and_lose_only_a_name_clash() {
    let mut db = package(&["unix/lib/Db.dll"]);
    db["runtime"] = json!({ "lib/netstandard1.5/Db.dll": {}, "lib/netstandard1.5/Common.dll": {} });
    let site = Site::draft(manifest(json!({ "Db/4.0.0": db })), &[]);
    let on_unix = ["app/Common.dll", "app/Shop.dll", "app/runtimes/unix/lib/Db.dll"];
    assert_eq!(site.probes("--rid debian.8-x64").paths("tpa"), on_unix);
    let unmatched = ["app/Common.dll", "app/Db.dll", "app/Shop.dll"];
    assert_eq!(site.probes("--rid win8-x64").paths("tpa"), unmatched);
}

#[test]
fn no_match_is_no_error() {
    let site = Site::draft(manifest(json!({ "Db/4.0.0": package(&["osx/lib/Db.dll"]) })), &[]);
    let probes = site.probes("--rid debian.8-x64");
    assert_eq!((probes.chosen("Db", "runtime"), &probes.0["error"]), (None, &Value::Null));
    assert_eq!(probes.paths("tpa"), ["app/Shop.dll"]);
}

#[test]
fn a_machine_newer_than_the_graph_gets_the_portable_chain_and_a_note() {
    let probes = database_client().probes("--rid debian.12-x64");
    assert_eq!(probes.chain(), "linux-x64 linux unix-x64 unix any");
    let note = "debian.12-x64 is not in the RID graph, so linux-x64 stands in";
    assert_eq!((probes.text("rid_note"), probes.chosen("Db", "runtime")), (note, Some("unix")));
}

#[test]
fn a_chosen_policy_overrides_the_graph() {
    let probes = database_client().probes("--rid win8-x64 --rid-policy distro");
    assert_eq!(probes.chain(), "win8-x64 win8 win-x64 win any");
    assert_eq!(probes.chosen("Db", "runtime"), None);
}
