//! Packages that are not installed, and leave nothing behind.

use std::io::Write;

use testapps::{Nupkg, Run};
use zip::CompressionMethod;
use zip::write::SimpleFileOptions;

use crate::rig::Rig;

#[track_caller]
fn refuses(nupkg: Vec<u8>, message: &str) {
    let rig = Rig::new(&[]);
    rig.write("feed/Say.1.0.0.nupkg", nupkg);
    let before = rig.names("");
    rig.install("say").exits(1).stderr_has(message).stderr_has("hint: ");
    rig.has_nothing_installed();
    assert_eq!(Vec::from_iter(rig.names("").into_iter().filter(|name| name != "bin")), before);
}

fn say() -> Nupkg {
    Nupkg::say("1.0.0")
}

#[test]
fn entries_that_leave_the_folder() {
    for name in ["../x", "tools/../../x", "%2e%2e/x", "tools%2F..%2F..%2Fx", r"..\x", "C:/x", "//x"]
    {
        refuses(say().file(name, "").bytes(), "would be written outside the package's folder");
    }
}

#[test]
fn links_and_repeated_entries() {
    let mut zip = say().zip();
    zip.add_symlink("tools/any/any/link", "run.sh", SimpleFileOptions::default()).unwrap();
    refuses(zip.finish().unwrap().into_inner(), "its entry `tools/any/any/link` is a link");
    refuses(
        say().file("tools/any/any/%72un.sh", "").bytes(),
        "two entries for `tools/any/any/run.sh`",
    );
}

#[test]
fn entries_that_would_take_each_others_place() {
    let mut bytes = say().file("tools/any/any/ruX.sh", "").bytes();
    while let Some(name) = bytes.windows(6).position(|window| window == b"ruX.sh") {
        bytes[name + 2] = b'n';
    }
    refuses(bytes, "two of its entries have the same name");
    let nested = say().file("a", "").file("a.txt", "").file("a/b", "");
    refuses(nested.bytes(), "it has `a` both as a file and as a folder");
}

#[test]
fn two_slashes_in_a_row_are_no_reason_to_refuse() {
    let rig = Rig::new(&[say().file("tools/any/any//data.txt", "")]);
    rig.install("say").succeeds();
    assert!(rig.path("bin/.store/say/1.0.0/say/1.0.0/tools/any/any/data.txt").is_file());
}

#[test]
fn an_archive_inside_the_package_is_not_taken_for_its_end() {
    let end = [b"PK\x06\x06\x2c\0\0\0\0\0\0\0", &[9; 64][..], b"PK\x05\x06\0\0\0\0\0\0\x09\0"];
    let mut zip = say().zip();
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    zip.start_file("inner.zip", stored).unwrap();
    zip.write_all(&end.concat()).unwrap();
    let rig = Rig::new(&[]);
    rig.write("feed/Say.1.0.0.nupkg", zip.finish().unwrap().into_inner());
    rig.install("say").succeeds();
    rig.says("Say 1.0.0");
}

#[test]
fn what_only_the_author_can_mend_says_so() {
    let desktop = Nupkg::tool("Say", "1.0.0").file("tools/net472/any/Say.exe", "");
    refuses(desktop.bytes(), "no tools/<tfm>/<rid> folder for .NET; it has tools/net472/any");
    for package in [desktop, say().file("Say.nuspec", "<"), say().settings("any/any", "<")] {
        refuses(package.bytes(), "hint: try another version, or tell the package's author");
    }
}

#[test]
fn another_package_than_was_asked_for() {
    refuses(
        Nupkg::script("Other", "1.0.0", "say").bytes(),
        "its nuspec says that it is Other 1.0.0",
    );
    refuses(Nupkg::new("Say", "1.0.0", "").bytes(), "Say 1.0.0 is not a .NET tool");
    refuses(say().file("Second.nuspec", "").bytes(), "it has 2 nuspec files");
}

#[test]
fn damaged_archives() {
    refuses(b"<html>Sign in</html>".into(), "it is damaged, or is not a package");
    let mut bytes = say().bytes();
    let name = bytes.windows(6).position(|window| window == b"run.sh").unwrap();
    bytes[name + 16] ^= 1;
    refuses(bytes, "it is damaged, or is not a package");
}

#[test]
fn settings_that_make_no_sense() {
    for (command, message) in [
        (r#"Name="../say" EntryPoint="run.sh" Runner="executable""#, "not a valid command name"),
        (
            r#"Name="a%2F..%2Fb" EntryPoint="run.sh" Runner="executable""#,
            "not a valid command name",
        ),
        (r#"Name="say" EntryPoint="../../../x" Runner="executable""#, "not a plain path"),
        (r#"Name="say" EntryPoint="a&#10;b" Runner="executable""#, "not a plain path"),
        (r#"Name="say" EntryPoint="Run.sh" Runner="executable""#, "lacks its entry point"),
        (r#"Name="say" EntryPoint="run.sh" Runner="node""#, "`node` is not a valid runner"),
        (r#"Name="say" EntryPoint="run.sh""#, "has no `Runner` attribute"),
        (r#"name="say""#, "`name` is in the wrong letter case"),
        (r#"Name="a"/><Command Name="b""#, "there may be only one <Command>"),
        ("Name=say", "DotnetToolSettings.xml in Say 1.0.0:1:"),
    ] {
        refuses(say().settings("any/any", command).bytes(), message);
    }
    refuses(Nupkg::pointer("1.0.0", &["any", "any"]).bytes(), "the RID `any` is listed twice");
    refuses(Nupkg::pointer("1.0.0", &["../x"]).bytes(), "`Say.../x` is not a valid package id");
    refuses(Nupkg::pointer("1.0.0", &["any"]).bytes(), "cannot find version 1.0.0 of Say.any");
    refuses(
        say().file("tools/net8.0/unix/a", "").file("tools/any/unix/a", "").bytes(),
        "no DotnetToolSettings.xml in tools/any/unix",
    );
}

#[test]
fn a_newer_settings_format_is_only_a_warning() {
    let settings = r#"<DotNetCliTool Version="3"><Later/><Commands>
        <Command Name="say" EntryPoint=".\run.sh" Runner="executable"/></Commands></DotNetCliTool>"#;
    let utf16 =
        Vec::from_iter(format!("\u{feff}{settings}").encode_utf16().flat_map(u16::to_le_bytes));
    let rig = Rig::new(&[say().file("tools/any/any/DotnetToolSettings.xml", utf16)]);
    rig.install("say").succeeds().stderr_has("format version `3`");
    rig.says("Say 1.0.0");
}

#[test]
fn a_missing_settings_format_is_only_a_warning() {
    let settings = r#"<DotNetCliTool><Commands>
        <Command Name="say" EntryPoint="run.sh" Runner="executable"/></Commands></DotNetCliTool>"#;
    let rig = Rig::new(&[say().file("tools/any/any/DotnetToolSettings.xml", settings)]);
    rig.install("say").succeeds().stderr_has("have no format version");
    rig.says("Say 1.0.0");
}

#[test]
fn an_id_that_leaves_the_store() {
    Rig::new(&[])
        .hostkit("uninstall -g ../say")
        .run()
        .exits(2)
        .stderr_has("not a valid package id");
}

/// Sets the unpacked size that the zip's directory gives for its last `count` entries.
fn declare_size(mut zip: Vec<u8>, count: usize, size: u32) -> Vec<u8> {
    let records = Vec::from_iter((0..zip.len()).filter(|at| zip[*at..].starts_with(b"PK\x01\x02")));
    for record in records.into_iter().rev().take(count) {
        zip[record + 24..][..4].copy_from_slice(&size.to_le_bytes());
    }
    zip
}

#[test]
fn packages_past_the_limits() {
    let two_more = say().file("a", "a").file("b", "b").bytes();
    refuses(declare_size(two_more, 2, 3 << 30), "larger than the limit of 4 GiB");
    refuses(declare_size(say().file("a", [0; 5000]).bytes(), 1, 10), "it is damaged");

    let mut zip = say().zip();
    (0..100_000)
        .for_each(|n| zip.add_directory(n.to_string(), SimpleFileOptions::default()).unwrap());
    refuses(zip.finish().unwrap().into_inner(), "more than the limit of 100000 entries");
    refuses(say().file("Say.nuspec", "<a>".repeat(200)).bytes(), "deeper than the limit of 128");
}
