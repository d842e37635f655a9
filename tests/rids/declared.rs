//! The `runtimeCompatibility` section, and the warnings that lead to it.

use platform::{Machine, without_arch};
use serde_json::Value;
use testapps::{App, Framework, Run, json};

use crate::probes::{Site, app_with};
use crate::rid;

fn declaring(section: Value, rids: &str) -> App {
    app_with("9.0.0", rids).section("runtimeCompatibility", section)
}

#[test]
fn each_entry_is_tried_with_the_machines_architecture_and_then_without() {
    let section =
        json!({ "linuxmint.19": ["linuxmint.19", "ubuntu.18.04"], "ol.8": ["ol.8", "rhel.8"] });
    let site = Site::of(declaring(section, "linux-x64 linux-arm64 ubuntu.18.04-x64 rhel.8"));

    let mint = site.probes("--rid linuxmint.19-x64");
    let releases = "linuxmint.19-x64 linuxmint.19 ubuntu.18.04-x64 ubuntu.18.04";
    assert_eq!(mint.chain(), format!("{releases} linux-x64 linux unix-x64 unix any"));
    assert_eq!(mint.codec(), Some("ubuntu.18.04-x64"));
    assert_eq!(site.probes("--rid linuxmint.19-arm64").codec(), Some("linux-arm64"));
    assert_eq!(site.probes("--rid ol.8-arm64").codec(), Some("rhel.8"));
    assert_eq!(site.probes("--rid ol.9-x64").codec(), Some("linux-x64"));
    assert_eq!(site.probes("--rid ol.8-x64 --rid-policy portable").codec(), Some("linux-x64"));
}

#[test]
fn a_whole_line_of_a_compatibility_file_leaves_the_portable_rids_in_their_order() {
    let line = ["linuxmint.19", "ubuntu.18.04", "ubuntu", "debian", "linux", "unix", "any", "base"];
    let site = Site::of(declaring(json!({ "linuxmint.19": line }), "linux debian-x64"));
    let probes = site.probes("--rid linuxmint.19-x64");
    let tail = "ubuntu-x64 ubuntu debian-x64 debian linux-x64 linux unix-x64 unix any";
    assert!(probes.chain().ends_with(tail), "{}", probes.chain());
    assert_eq!(probes.codec(), Some("debian-x64"));
}

#[test]
fn a_point_release_needs_its_own_entry_and_entries_do_not_chain() {
    let section = json!({ "linuxmint.21.1": ["linuxmint.21"], "linuxmint.21": ["ubuntu.22.04"] });
    let codec = |offered, machine| {
        let probes = Site::of(declaring(section.clone(), offered)).probes(machine);
        probes.codec().map(String::from)
    };
    assert_eq!(codec("linuxmint.21", "--rid linuxmint.21.1-x64").unwrap(), "linuxmint.21");
    assert_eq!(codec("linuxmint.21", "--rid linuxmint.21.2-x64"), None);
    assert_eq!(codec("ubuntu.22.04", "--rid linuxmint.21.1-x64"), None);
}

#[test]
fn what_a_project_declares_reaches_the_launch() {
    let machine = Machine::current();
    let donor = machine.with_arch("donor.1");
    let site =
        Site::of(app_with("9.0.0", &format!("unix {donor}"))).with(Framework::netcore("9.0.1"));
    let folder = |rid: &str| site.sandbox.path(format!("app/runtimes/{rid}/native"));
    assert_eq!(site.host("").run().launch().native_dirs()[0], folder("unix"));

    let own = machine.rid();
    let item = format!(r#"Include="{}" Fallbacks="donor.2;donor.1""#, without_arch(&own));
    let project =
        format!("<Project><ItemGroup><RuntimeCompatibility {item}/></ItemGroup></Project>");
    site.sandbox.write("Shop.csproj", project);
    rid(&site.sandbox, "compat app/Shop.dll --from Shop.csproj").run().succeeds();
    assert_eq!(site.host("").run().launch().native_dirs()[0], folder(&donor));
}

#[test]
fn only_rids_that_name_a_distro_or_version_are_warned_of() {
    let portable = "linux unix win osx browser-wasm linux-musl-arm64 ios-armv7s any";
    assert_eq!(
        Site::of(app_with("9.0.0", portable)).probes("--rid win-x64").0["warnings"],
        json!([])
    );

    let tied = format!("{portable} linuxmint.19.2 ubuntu.18.04-x64 rhel.8 win7-x86");
    let probes = Site::of(app_with("9.0.0", &tied)).probes("--rid win-x64");
    assert_eq!(probes.warnings("name"), ["non-portable-rid"]);
    let details = json!(["Codec/2.0.0: linuxmint.19.2, ubuntu.18.04-x64, rhel.8, win7-x86"]);
    assert_eq!(probes.0["warnings"][0]["details"], details);
}

#[test]
fn the_warning_can_be_silenced_and_a_launch_never_shows_it() {
    let app = app_with("9.0.0", "donor.1");
    let site = Site::of(app.clone()).with(Framework::netcore("9.0.1"));
    site.host("--print-probes").run().succeeds().stdout_has("warning[non-portable-rid]");
    site.host("").run().succeeds().stderr_is("");
    assert_eq!(site.probes("--no-warn non-portable-rid").0["warnings"], json!([]));

    let quiet = Site::of(app.property("Host.NoWarn", "non-portable-rid"));
    assert_eq!(quiet.probes("--rid debian.12-x64").0["warnings"], json!([]));
}

#[test]
fn a_package_that_gets_nothing_is_shown_a_declaration_that_mends_it() {
    let offered = "rhel.9-x64 ubuntu.20.04-x64 ubuntu.22.04-x64 ubuntu.24.04-arm64 win-x64";
    let probes = |app| {
        let site = Site::of(app);
        site.sandbox.write("os-release", "ID=linuxmint\nID_LIKE=ubuntu\nVERSION_ID=22\n");
        site.probes("--rid linux-x64 --os-release os-release")
    };
    let unserved = probes(app_with("9.0.0", offered));
    let (_, member) = unserved.warnings("hint")[1].split_once("deps.json: ").unwrap();
    let mut mend: Value = serde_json::from_str(&format!("{{{member}}}")).unwrap();
    let section = mend["runtimeCompatibility"].take();
    assert_eq!(section, json!({ "linuxmint.22": ["linuxmint.22", "ubuntu.22.04"] }));

    let mended = probes(declaring(section, offered));
    assert_eq!(mended.codec(), Some("ubuntu.22.04-x64"));
    assert_eq!(mended.warnings("name").len(), 1);
}

#[test]
fn a_section_of_the_wrong_shape_is_pointed_at() {
    let site = Site::of(declaring(json!({ "ol.8": "rhel.8" }), "rhel.8"));
    let outcome = site.host("--print-probes --rid ol.8-x64").run();
    outcome.exits(139).stderr_has("Shop.deps.json:").stderr_has(r#""ol.8": "rhel.8""#);
}
