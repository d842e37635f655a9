//! The three ways to make a RID chain, and which of them applies.

use platform::Machine;
use testapps::{App, Framework, Run, json};

use crate::probes::{Site, app_with};

const LINUX: &str = "linux-x64 linux unix-x64 unix any";
/// Makes this machine one that [`runtime`]'s graph has, whichever it really is.
const AS_MINT: [(&str, &str); 1] = [("DOTNET_RUNTIME_ID", "linuxmint.19-x64")];

/// A runtime whose graph leads from Mint to Ubuntu, and from this machine's portable RID to `any`.
fn runtime(version: &str) -> Framework {
    let graph = json!({
        "linuxmint.19-x64": ["linuxmint.19", "ubuntu.18.04-x64", "ubuntu", "debian", "linux-x64"],
        Machine::current().portable_rid(): ["unix", "any"],
    });
    Framework::netcore(version).section("runtimes", graph)
}

fn ubuntu_and_linux(version: &str) -> App {
    app_with(version, "linux-x64 ubuntu.18.04-x64 unix")
}

#[test]
fn distro_tries_the_releases_pair_and_then_the_portable_list() {
    let rids = ["ubuntu.22.04-x64", "ubuntu.22.04", "linux-x64", "unix"];
    for best in 0..rids.len() {
        let offered = Vec::from_iter(rids[best..].iter().rev().copied()).join(" ");
        let probes = Site::of(app_with("9.0.0", &offered)).probes("--rid ubuntu.22.04-x64");
        assert_eq!(probes.chain(), format!("ubuntu.22.04-x64 ubuntu.22.04 {LINUX}"));
        assert_eq!(probes.policy(), "distro: the default");
        assert_eq!(probes.codec(), Some(rids[best]));
    }
}

#[test]
fn distro_assumes_nothing_about_other_releases_or_parents() {
    let offered = "ubuntu.18.04-x64 ubuntu-x64 ubuntu debian-x64 debian linuxmint.21-x64";
    let site = Site::of(app_with("9.0.0", offered));
    for machine in ["ubuntu.18.10-x64", "linuxmint.21.1-x64", "debian.12-x64"] {
        assert_eq!(site.probes(&format!("--rid {machine}")).codec(), None, "{machine}");
    }
}

#[test]
fn a_launch_takes_this_distros_asset_unless_the_policy_is_portable() {
    let own = Machine::current().rid();
    let site =
        Site::of(app_with("9.0.0", &format!("unix {own}"))).with(Framework::netcore("9.0.1"));
    for (options, rid) in [("", own.as_str()), ("--rid-policy portable", "unix")] {
        let launch = site.host(options).run().succeeds().stderr_is("").launch();
        let folder = site.sandbox.path(format!("app/runtimes/{rid}/native"));
        assert_eq!(launch.native_dirs()[0], folder);
    }
}

#[test]
fn portable_is_the_list_of_dotnet_8() {
    let site = Site::of(app_with("9.0.0", "unix"));
    for (machine, chain) in [
        ("ubuntu.22.04-x64", LINUX),
        ("alpine.3.22-x64", &format!("linux-musl-x64 linux-musl {LINUX}")),
        ("osx.14-arm64", "osx-arm64 osx unix-arm64 unix any"),
        ("win10-x86", "win-x86 win any"),
    ] {
        assert_eq!(site.probes(&format!("--rid {machine} --rid-policy portable")).chain(), chain);
    }
}

#[test]
fn the_option_outranks_the_variable_and_each_is_named() {
    let site = Site::of(app_with("9.0.0", "unix"));
    let policy = |options| site.probes_with(&[("HOST_RID_POLICY", "Portable")], options).policy();
    assert_eq!(policy("--rid linux-x64"), "portable: set by HOST_RID_POLICY");
    assert_eq!(policy("--rid linux-x64 --rid-policy distro"), "distro: set by --rid-policy");
}

#[test]
fn an_unknown_policy_stops_a_launch() {
    let site = Site::of(app_with("9.0.0", "unix")).with(Framework::netcore("9.0.1"));
    let choices = "`newest` is not a RID policy: distro, portable or graph";
    site.host("--rid-policy newest").run().exits(129).stderr_has(choices);
    let outcome = site.host("").env("HOST_RID_POLICY", "newest").run();
    outcome.exits(129).stderr_has(choices).stderr_has("HOST_RID_POLICY");
}

#[test]
fn by_the_graph_mint_takes_ubuntus_asset_over_the_portable_one() {
    let asks = ubuntu_and_linux("9.0.0").property("System.Runtime.Loader.UseRidGraph", true);
    for (app, version, options, reason) in [
        (ubuntu_and_linux("7.0.0"), "7.0.2", "", "runtimes before .NET 8 use their RID graph"),
        (asks, "9.0.1", "", "the app sets UseRidGraph"),
        (ubuntu_and_linux("9.0.0"), "9.0.1", "--rid-policy graph", "set by --rid-policy"),
    ] {
        let probes = Site::of(app).with(runtime(version)).probes_with(&AS_MINT, options);
        assert_eq!(probes.policy(), format!("graph: {reason}"));
        assert_eq!(probes.codec(), Some("ubuntu.18.04-x64"));
        assert_eq!(probes.warnings("name"), [""; 0]);
    }
}

#[test]
fn from_dotnet_8_on_the_runtimes_graph_is_not_read_unasked() {
    let site = Site::of(ubuntu_and_linux("8.0.0")).with(runtime("8.0.5"));
    let probes = site.probes_with(&AS_MINT, "");
    assert_eq!(probes.policy(), "distro: the default");
    assert!(!probes.chain().contains("ubuntu"), "{}", probes.chain());
}

#[test]
fn a_machine_that_the_graph_lacks_falls_back_to_its_portable_rid() {
    let site = Site::of(app_with("7.0.0", "unix")).with(runtime("7.0.2"));
    let probes = site.probes_with(&[("DOTNET_RUNTIME_ID", "kiosk.2-x64")], "");
    let portable = Machine::current().portable_rid();
    assert_eq!(probes.chain(), format!("{portable} unix any"));
    let note = format!("kiosk.2-x64 is not in the RID graph, so {portable} stands in");
    assert_eq!(probes.text("rid_note"), note);
}

#[test]
fn another_machines_graph_is_not_known_and_that_is_said_where_it_matters() {
    let site = Site::of(ubuntu_and_linux("6.0.0"));
    assert_eq!(site.probes("--rid linuxmint.19-x64").warnings("name"), ["unknown-graph"]);
    assert_eq!(site.probes("--rid win10-x64").warnings("name"), [""; 0]);
}
