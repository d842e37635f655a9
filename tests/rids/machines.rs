//! This machine and described ones: `hostkit rid`, `--rid` and `--os-release`.

use platform::{Arch, Machine};
use testapps::{Framework, Outcome, Run, Sandbox};

use crate::probes::{Probes, Site, app_with};
use crate::{encodings, rid};

fn described(os_release: impl AsRef<[u8]>, args: &str) -> Outcome {
    let sandbox = Sandbox::new();
    sandbox.write("os-release", os_release);
    rid(&sandbox, &format!("--os-release os-release --json {args}")).run()
}

#[test]
fn the_report_gives_the_rid_the_chain_and_the_policy() {
    let report = |args| rid(&Sandbox::new(), args).run().succeeds().stdout;
    insta::assert_snapshot!(report("--rid ubuntu.22.04-x64"), @"
    RID        ubuntu.22.04-x64
    Portable   linux-x64
    RID chain  ubuntu.22.04-x64, ubuntu.22.04, linux-x64, linux, unix-x64, unix, any
    Policy     distro (the default)
    ");
    insta::assert_snapshot!(report("--rid win10-x86 --rid-policy graph"), @"
    RID        win10-x86
    Portable   win-x86
    RID chain  win-x86, win, any
    Policy     graph (set by --rid-policy)
    Note       there is no RID graph, so win-x86 stands in
    ");
}

#[test]
fn both_programs_agree_about_this_machine() {
    let site = Site::of(app_with("9.0.0", "unix")).with(Framework::netcore("9.0.1"));
    let kit = Probes(rid(&site.sandbox, "--json").run().succeeds().json());
    assert_eq!(kit.text("rid"), Machine::current().rid());
    assert_eq!(kit.text("portable_rid"), Machine::current().portable_rid());
    let host = site.probes("");
    assert_eq!((kit.chain(), kit.policy()), (host.chain(), host.policy()));
}

#[test]
fn a_release_is_named_by_its_version_id_as_it_stands() {
    for (version, name) in [("21", "linuxmint.21"), ("21.1", "linuxmint.21.1")] {
        let file = format!("VERSION=\"{version} (V)\"\nID=linuxmint\nVERSION_ID=\"{version}\"\n");
        let chain = Probes(described(file, "--rid linux-x64").succeeds().json()).chain();
        assert_eq!(chain, format!("{name}-x64 {name} linux-x64 linux unix-x64 unix any"));
    }
}

#[test]
fn alpine_means_musl_and_a_rid_adds_the_architecture_or_the_c_library() {
    let rids = |file, args| {
        let report = Probes(described(file, args).succeeds().json());
        format!("{} {}", report.text("rid"), report.text("portable_rid"))
    };
    let (alpine, cpu) = ("ID=alpine\nVERSION_ID=3.21.4\n", Arch::CURRENT);
    assert_eq!(rids(alpine, ""), format!("alpine.3.21-{cpu} linux-musl-{cpu}"));
    assert_eq!(rids(alpine, "--rid linux-arm"), "alpine.3.21-arm linux-musl-arm");
    assert_eq!(rids("ID=void\n", "--rid linux-musl-x64"), "void-x64 linux-musl-x64");
}

#[test]
fn an_os_release_file_is_read_as_people_save_it() {
    for file in encodings("# Made by hand\nNAME=\"Дистрибутив\"\nID='kiosk'\nVERSION_ID=\"2.1\"\n")
    {
        assert_eq!(described(file, "--rid linux-x64").succeeds().json()["rid"], "kiosk.2.1-x64");
    }
}

#[test]
fn a_file_without_an_id_is_plain_linux() {
    assert_eq!(
        described("NAME=Nameless\n", "--rid linux-x64").succeeds().json()["rid"],
        "linux-x64"
    );
}

#[test]
fn a_bad_description_is_refused_with_the_cause() {
    let sandbox = Sandbox::new();
    described("ID=no name\n", "").exits(1).stderr_has("no usable `ID=` line");
    rid(&sandbox, "--os-release absent").run().exits(1).stderr_has("absent");
    rid(&sandbox, "--rid linux").run().exits(2).stderr_has("an OS and an architecture");
    rid(&sandbox, "--rid-policy best").run().exits(2).stderr_has("distro, portable or graph");
    rid(&sandbox, "--rid win-x64 expand win --graph g").run().exits(2);
}

#[test]
fn another_machine_needs_no_runtime() {
    let site = Site::of(app_with("9.0.0", "win-x64 osx linux-musl-arm64 linux-arm64"));
    for (machine, expected) in [
        ("win10-x64", Some("win-x64")),
        ("osx.14-arm64", Some("osx")),
        ("alpine.3.22-arm64", Some("linux-musl-arm64")),
        ("debian.12-arm64", Some("linux-arm64")),
        ("win-arm64", None),
    ] {
        let probes = site.probes(&format!("--rid {machine}"));
        assert_eq!((probes.text("rid"), probes.codec()), (machine, expected));
        let folder = expected.map(|rid| format!("app/runtimes/{rid}/native"));
        assert_eq!(probes.paths("native_dirs"), Vec::from_iter(folder));
    }

    site.sandbox.write("os-release", "ID=alpine\nVERSION_ID=3.22.1\n");
    let probes = site.probes("--os-release os-release --rid linux-arm64");
    assert_eq!(probes.codec(), Some("linux-musl-arm64"));
}

#[test]
fn this_machines_variables_do_not_reach_another() {
    let site = Site::of(app_with("9.0.0", "custom win"));
    let probes = site.probes_with(&[("DOTNET_RUNTIME_ID", "custom")], "--rid win-x64");
    assert_eq!(probes.codec(), Some("win"));
}
