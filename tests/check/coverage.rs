//! Packages against platforms.

use testapps::{Outcome, Run, json};

use crate::rig::{LIBRARY, Rig, app};

const WINDOWS: &str = "win-x64/native/foo.dll";
const MACOS: &str = "osx/native/libfoo.dylib";
const MINT: &str = "ID=linuxmint\nVERSION_ID=21\nID_LIKE=\"ubuntu debian\"\n";

#[test]
fn a_package_for_other_platforms_is_an_error() {
    let rig = Rig::new(&app(&[("Foo/1.0.0", &[WINDOWS, MACOS])]));
    rig.finds(
        "",
        "error[no-native-asset]: foo.dll is there for win-x64, osx, but not for linux-x64",
    );

    let rig = Rig::new(&app(&[("Foo/1.0.0", &["linux-arm64/native/libfoo.so"])]));
    rig.finds(
        "",
        "error[no-native-asset]: libfoo.so is there for linux-arm64, but not for linux-x64",
    );
}

#[test]
fn a_package_that_may_need_nothing_here_is_a_warning() {
    Rig::new(&app(&[("Foo/1.0.0", &[WINDOWS])])).finds("", "warning[no-native-asset]");
}

#[test]
fn a_helper_that_this_platforms_assemblies_do_not_import_raises_nothing() {
    const BUILD: &str = "unix/lib/net9.0/Foo.dll";
    Rig::new(&app(&[("Foo/1.0.0", &[WINDOWS, MACOS, BUILD])])).is_sound("");

    let helper = ["win-x64/native/whichrid.dll"];
    let rig = Rig::new(&app(&[("Foo/1.0.0", &[BUILD]), ("Foo.Helper/1.0.0", &helper)]));
    rig.edit_manifest(|deps| {
        let target = deps["targets"].as_object_mut().unwrap().values_mut().next().unwrap();
        target["Foo/1.0.0"]["dependencies"] = json!({ "Foo.Helper": "1.0.0" });
    });
    rig.is_sound("");
    rig.import_from(&format!("app/runtimes/{BUILD}"));
    rig.finds("", "warning[no-native-asset]");
}

#[test]
fn of_one_package_for_each_rid_one_is_enough() {
    let rig = Rig::new(&app(&[
        ("Foo.Native.linux-x64/1.0.0", &["linux-x64/native/libfoo.so"]),
        ("Foo.Native.linux-arm64/1.0.0", &["linux-arm64/native/libfoo-arm.so"]),
        ("Foo.Native.win-x64/1.0.0", &["win-x64/native/libfoo-42.dll"]),
    ]));
    rig.library(LIBRARY, "");
    rig.is_sound("");
}

#[test]
fn an_import_whose_packages_are_all_for_other_systems_is_one_error() {
    let rig = Rig::new(&app(&[
        ("Draw.NativeAssets.Win32/1.0.0", &["win-x64/native/libwhichrid.dll"]),
        ("Draw.NativeAssets.macOS/1.0.0", &["osx/native/libwhichrid.dylib"]),
    ]));
    rig.import_from("app/App.dll");
    rig.finds("", "error[no-native-asset]: libwhichrid.dll is there for win-x64, osx, but not");
    // Some packages leave it to the system on Linux.
    rig.library("system/libwhichrid.so", "");
    rig.hostkit("check app --strict").env("LD_LIBRARY_PATH", rig.path("system")).run().succeeds();
}

#[test]
fn packages_that_are_split_by_platform_raise_nothing() {
    let rig = Rig::new(&app(&[
        ("Foo.Desktop/1.0.0", &[WINDOWS, MACOS]),
        ("Foo.Linux/1.0.0", &["linux-x64/native/libfoo.so"]),
        ("runtime.win-x64.Bar/1.0.0", &["win-x64/native/bar.dll"]),
        ("Baz/1.0.0", &["win-x64/native/baz.dll", "linux/native/_._"]),
    ]));
    rig.library(LIBRARY, "");
    rig.is_sound("");
}

/// An app with a library for each of `rids`, beside the os-release file of Linux Mint.
fn for_distros(rids: &[&str]) -> Rig {
    let assets = Vec::from_iter(rids.iter().map(|rid| format!("{rid}/native/libfoo.so")));
    let rig = Rig::new(&app(&[("Foo/1.0.0", &Vec::from_iter(assets.iter().map(String::as_str)))]));
    assets.iter().for_each(|asset| rig.library(&format!("app/runtimes/{asset}"), ""));
    rig.write("mint", MINT);
    rig
}

fn declaration(outcome: &Outcome) -> serde_json::Value {
    let (_, rest) = outcome.stdout.split_once("\"runtimeCompatibility\": ").unwrap();
    serde_json::from_str(rest.lines().next().unwrap()).unwrap()
}

#[test]
fn the_advised_declaration_follows_id_like_and_selects_the_asset() {
    let rig = for_distros(&["alpine-x64", "debian.12-x64", "rhel.9-x64", "ubuntu.22.04-x64"]);
    let outcome = rig.finds("--os-release mint", "error[distro-asset-passed-over]").stdout_has(
        "for debian.12-x64, rhel.9-x64, ubuntu.22.04-x64, which linuxmint.21-x64 does not",
    );
    let declaration = declaration(&outcome);
    assert_eq!(declaration, json!({ "linuxmint.21": ["linuxmint.21", "ubuntu.22.04"] }));

    rig.edit_manifest(|deps| deps["runtimeCompatibility"] = declaration);
    rig.finds("--os-release mint", "warning[non-portable-rid]")
        .stdout_has("chosen by the RID ubuntu.22.04-x64, which Microsoft's host passes over");
}

#[test]
fn beside_a_portable_asset_only_a_related_distro_is_mentioned() {
    for_distros(&["linux-x64", "rhel.9-x64"]).is_sound("--os-release mint");
    for_distros(&["linux-x64", "debian-x64"])
        .finds("--os-release mint", "warning[distro-asset-passed-over]");
}

#[test]
fn a_musl_distro_is_not_advised_for_a_glibc_one() {
    for_distros(&["alpine-x64"]).finds("--os-release mint", "error[no-native-asset]");
}

#[test]
fn no_verdict_is_given_where_an_unknown_graph_decides() {
    let assets = ["win7-x64/native/foo.dll"];
    let app = app(&[("Foo/1.0.0", &assets)]);
    Rig::new(&app).finds("--rid win-x64", "error[distro-asset-passed-over]");
    Rig::new(&app.property("System.Runtime.Loader.UseRidGraph", true))
        .finds("--rid win-x64", "warning[unknown-graph]");
}
