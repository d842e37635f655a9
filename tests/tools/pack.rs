//! `hostkit tool pack`.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::read_to_string;
use std::time::SystemTime;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use testapps::{App, Run};
use zip::ZipArchive;

use crate::rig::Rig;

const PACK: &str = "pack --id Say --version 1.0 -o feed";

/// The entries of a package in `feed`, then the settings and the package type.
fn describe(rig: &Rig, file: &str) -> String {
    let mut zip = ZipArchive::new(File::open(rig.path("feed").join(file)).unwrap()).unwrap();
    let names = Vec::from_iter(zip.file_names().map(String::from));
    let mut read = |end| {
        let name = names.iter().find(|name| name.ends_with(end)).unwrap();
        read_to_string(zip.by_name(name).unwrap()).unwrap()
    };
    let (settings, nuspec) = (read("Settings.xml"), read(".nuspec"));
    let package_type = nuspec.lines().find(|line| line.contains("<packageType ")).unwrap();
    format!("{}\n\n{settings}{}\n", names.join("\n"), package_type.trim())
}

#[test]
fn a_portable_app_becomes_a_classic_package_without_its_apphost() {
    let rig = Rig::new(&[]);
    App::portable("My.App", "8.0.0").write(rig.path("app"));
    rig.write("app/My.App", "apphost");
    rig.tool(&format!("{PACK} app")).succeeds().stdout_is("feed/Say.1.0.0.nupkg\n");
    insta::assert_snapshot!(describe(&rig, "Say.1.0.0.nupkg"), @r#"
    _rels/.rels
    Say.nuspec
    tools/net8.0/any/DotnetToolSettings.xml
    tools/net8.0/any/My.App.deps.json
    tools/net8.0/any/My.App.dll
    tools/net8.0/any/My.App.runtimeconfig.json
    [Content_Types].xml
    package/services/metadata/core-properties/0cf3ba86b7b0502c9111dba72a497687.psmdcp

    <?xml version="1.0" encoding="utf-8"?>
    <DotNetCliTool Version="1">
      <Commands>
        <Command Name="say" EntryPoint="My.App.dll" Runner="dotnet" />
      </Commands>
    </DotNetCliTool>
    <packageType name="DotnetTool" />
    "#);
}

#[test]
fn rid_packages_are_packed_one_at_a_time_and_then_their_pointer() {
    let rig = Rig::new(&[]);
    rig.write("linux/say", "#!/bin/sh\necho native");
    App::portable("Say", "9.0.0").write(rig.path("win"));
    rig.write("win/Say.exe", "apphost");
    App::portable("Say", "9.0.0").write(rig.path("portable"));
    for rid in ["linux-x64@1.0.1=linux", "win-x64=win", "any=portable"] {
        rig.tool(&format!("{PACK} --no-pointer --rid {rid}")).succeeds();
    }
    let pointer = format!("{PACK} --rid win-x64 --rid linux-x64@1.0.1 --rid any");
    rig.tool(&pointer).succeeds().stderr_has("SDK ignores the version of a RID package");

    let all =
        rig.names("feed").into_iter().map(|file| format!("# {file}\n{}", describe(&rig, &file)));
    let all = String::from_iter(all);
    let essence = all.lines().filter(|line| {
        ["# ", "Settings.xml", "Tool ", "Name=", "Id=", "packageType"]
            .iter()
            .any(|it| line.contains(it))
    });
    insta::assert_snapshot!(Vec::from_iter(essence).join("\n"), @r#"
    # Say.1.0.0.nupkg
    tools/any/any/DotnetToolSettings.xml
    <DotNetCliTool Version="2">
        <Command Name="say" />
        <RuntimeIdentifierPackage RuntimeIdentifier="any" Id="Say.any" />
        <RuntimeIdentifierPackage RuntimeIdentifier="linux-x64" Id="Say.linux-x64" Version="1.0.1" />
        <RuntimeIdentifierPackage RuntimeIdentifier="win-x64" Id="Say.win-x64" />
    <packageType name="DotnetTool" />
    # Say.any.1.0.0.nupkg
    tools/net9.0/any/DotnetToolSettings.xml
    <DotNetCliTool Version="1">
        <Command Name="say" EntryPoint="Say.dll" Runner="dotnet" />
    <packageType name="DotnetToolRidPackage" />
    # Say.linux-x64.1.0.1.nupkg
    tools/any/linux-x64/DotnetToolSettings.xml
    <DotNetCliTool Version="2">
        <Command Name="say" EntryPoint="say" Runner="executable" />
    <packageType name="DotnetToolRidPackage" />
    # Say.win-x64.1.0.0.nupkg
    tools/net9.0/win-x64/DotnetToolSettings.xml
    <DotNetCliTool Version="2">
        <Command Name="say" EntryPoint="Say.exe" Runner="executable" />
    <packageType name="DotnetToolRidPackage" />
    "#);
    rig.install("say").succeeds();
    rig.says("native");
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    let pack = |names: [&str; 2], time: SystemTime| {
        let rig = Rig::new(&[]);
        for name in names {
            File::open(rig.write(format!("app/{name}"), name)).unwrap().set_modified(time).unwrap();
        }
        // The second run finds the first one's packages in its input.
        [(); 2].map(|()| {
            rig.tool("pack --id Say --version 1.0 --rid linux-x64=app -o app").succeeds();
            fs::read(rig.path("app/Say.linux-x64.1.0.0.nupkg")).unwrap()
        })
    };
    let old = pack(["say", "lib/b"], SystemTime::UNIX_EPOCH);
    let new = pack(["lib/b", "say"], SystemTime::now());
    assert!(old.iter().chain(&new).all(|bytes| *bytes == old[0]));
}

#[test]
fn what_cannot_be_packed_is_explained() {
    let rig = Rig::new(&[]);
    App::self_contained("Say", "9.0.1").write(rig.path("contained"));
    App::portable("A", "9.0.0").write(rig.path("two"));
    App::portable("B", "9.0.0").write(rig.path("two"));
    rig.write("library/Lib.dll", "");
    rig.write(r"odd/a\b", "");
    for (args, code, message) in [
        ("contained", 1, "--rid RID=FOLDER"),
        ("two", 1, "it has several apps: A, B"),
        ("two --entry-point C.dll", 1, "does not have the entry point `C.dll`"),
        ("library", 1, "no program named `say`"),
        ("library --entry-point Lib", 1, "`Lib.dll` has no runtimeconfig.json"),
        ("odd", 1, "would not survive unpacking"),
        ("absent", 1, "cannot read absent"),
        ("--rid Linux-X64=two", 2, "not a valid RID"),
        ("--rid any --rid any", 2, "--rid any is given twice"),
        ("--rid any --no-pointer", 2, "nothing to pack for any"),
    ] {
        rig.tool(&format!("{PACK} {args}")).exits(code).stderr_has(message);
    }
    assert_eq!(rig.names("feed"), [""; 0]);
}

/// Paths with the characters that zip names, URLs and XML treat specially. The last letter of a
/// part keeps files and folders apart.
fn payloads() -> impl Strategy<Value = BTreeMap<String, Vec<u8>>> {
    let part = "(%2F|%25|%2e|[aA. %+#&<'é工]){0,4}";
    let path = proptest::string::string_regex(&format!("({part}d/){{0,2}}{part}f")).unwrap();
    prop::collection::btree_map(path, prop::collection::vec(any::<u8>(), 0..200), 0..8)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn what_is_packed_is_what_is_installed(
        payload in payloads(),
        id in "[a-zA-Zé_]{1,4}([.-][a-z0-9]{1,3}){0,2}",
        version in r"[1-9]\.[0-9]\.[0-9](\.[1-9])?(-[a-zA-Z]{1,3})?",
        command in "[a-z工][a-z &'.-]{0,4}[a-z]",
        rid in "any|linux-x64|unix",
        description in r"\PC{0,20}",
    ) {
        let rig = Rig::new(&[]);
        for (path, contents) in &payload {
            rig.write(format!("app/{path}"), contents);
        }
        rig.write("app/run & go.sh", "#!/bin/sh\necho ran");
        let mut pack = rig.hostkit(&format!("pack --id {id} --version {version} --rid {rid}=app -o feed"));
        pack.args(["--command", &command, "--entry-point", "run & go.sh"]);
        pack.arg(format!("--description={description}")).run().succeeds();
        rig.install(&format!("{id} --prerelease")).succeeds();

        let shim = rig.path("bin").join(&command);
        rig.command(&shim).run().stdout_is("ran\n");
        let installed = shim.canonicalize().unwrap().with_file_name("");
        let mut diff = rig.command("/usr/bin/diff");
        diff.args(["-r", "-x", "DotnetToolSettings.xml", "app"]).arg(installed).run().succeeds();
    }
}

#[test]
fn an_empty_folder_name_is_misuse() {
    let outcome = Rig::new(&[]).tool("pack --id Say --version 1.0 --rid linux-x64=");
    outcome.exits(2).stderr_has("write --rid linux-x64=FOLDER");
}

#[test]
fn the_apphost_of_another_system_is_not_the_entry_point() {
    for (rid, apphost) in [("linux-x64", "Say.exe"), ("win-x64", "Say")] {
        let rig = Rig::new(&[]);
        App::portable("Say", "9.0.0").write(rig.path("app"));
        rig.write(format!("app/{apphost}"), "apphost");
        rig.tool(&format!("{PACK} --rid {rid}=app")).succeeds();
        let package = describe(&rig, &format!("Say.{rid}.1.0.0.nupkg"));
        assert!(package.contains(r#"EntryPoint="Say.dll" Runner="dotnet""#), "{package}");
    }
}

#[test]
fn a_rid_that_the_sdk_would_never_choose_is_a_warning() {
    let pack =
        |rid| Rig::new(&[]).tool(&format!("pack --id Say --version 1.0 --rid {rid}")).succeeds();
    pack("debian.12-x64").stderr_has("never chooses the package for debian.12-x64");
    pack("linux-musl-x64 --rid win --rid any").stderr_is("");
}
