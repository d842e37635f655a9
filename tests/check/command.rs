//! Options, exit codes and the two forms of the report.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use inspect::Kind;
use testapps::{Run, json};

use crate::binaries::{self, PE_X64};
use crate::rig::{LIBRARY, Rig, app};

#[test]
fn warnings_fail_only_when_strict_and_can_be_ignored() {
    let rig = Rig::new(&app(&[]));
    rig.write(LIBRARY, "");
    rig.check("").succeeds();
    rig.check("--strict").exits(1);
    rig.is_sound("--ignore unlisted-file");
}

#[test]
fn misuse_exits_with_2() {
    let rig = Rig::new(&app(&[]));
    rig.write("debian", "ID=debian");
    for (arguments, message) in [
        ("check app --rid linux-x64 --rid win-x64 --os-release debian", "not from a win-x64"),
        ("check", "<APP>"),
        ("check absent.dll", "cannot read absent.dll"),
        ("check app/App.deps.json", "App.deps.json is not an app's .dll"),
        ("check home", "there is no app in home"),
        ("check app --rid linux", "`linux` is not the RID of a machine"),
        ("check --image absent.tar", "cannot read absent.tar"),
        ("check app --os-release absent", "absent"),
    ] {
        rig.hostkit(arguments).run().exits(2).stdout_is("").stderr_has(message);
    }
}

#[test]
fn quiet_prints_only_what_fails_the_check() {
    Rig::new(&app(&[])).check("--quiet").succeeds().stdout_is("");
    let outcome =
        Rig::with_library().check("--quiet").exits(1).stdout_has("error[unreadable-library]");
    assert!(!outcome.stdout.contains("1 error"), "{outcome}");
}

#[test]
fn an_unknown_name_to_ignore_is_only_warned_of() {
    let outcome = Rig::new(&app(&[])).is_sound("--ignore of-a-later-release");
    outcome.stderr_has("warning: --ignore of-a-later-release has no effect");
}

#[test]
fn a_folder_that_the_runtime_cannot_take_is_the_only_finding() {
    let rig = Rig::new(&app(&[]));
    for name in [&b"a:b"[..], b"a\xffb"].map(OsStr::from_bytes) {
        app(&[]).write(rig.path(name));
        let outcome = rig.hostkit("check").arg(name).run();
        outcome.exits(1).stdout_has("error[unfit-path]").stdout_has(": 1 error\n");
    }
}

#[test]
fn several_rids_give_a_table() {
    let rig = Rig::new(&app(&[
        ("Foo/1.0.0", &["linux-x64/native/libfoo.so", "win-x64/native/foo.dll"]),
        ("Bar.Managed/2.0.0", &["unix/lib/net9.0/Bar.dll"]),
    ]));
    rig.needing(LIBRARY, "libc.so.6", "GLIBC_2.28");
    rig.write("app/runtimes/win-x64/native/foo.dll", binaries::pe(PE_X64, &["KERNEL32.dll"]));
    let outcome = rig
        .check("--rid linux-x64 --rid linux-musl-x64 --rid win-x64 --rid osx-arm64 --rid win-x64");
    insta::assert_snapshot!(outcome, @r"
    exit code: 1
    --- stdout
    error[wrong-libc]: libfoo.so is built for glibc, but the machine has musl
      package: Foo/1.0.0
      file: runtimes/linux-x64/native/libfoo.so
      on: linux-musl-x64
      hint: ship a build for linux-musl-x64, or run the app on a system with glibc

    error[no-native-asset]: libfoo.so is there for linux-x64, win-x64, but not for osx-arm64
      package: Foo/1.0.0
      file: runtimes/linux-x64/native/libfoo.so
      on: osx-arm64
      hint: unless the app does without it there, add a package that has it for osx-arm64

    Package            linux-x64  linux-musl-x64     win-x64  osx-arm64
    Foo/1.0.0          linux-x64  linux-x64 (error)  win-x64  - (error)
    Bar.Managed/2.0.0  unix       unix               -        unix

    linux-x64 must have
      Microsoft.NETCore.App 9.0.0
      GLIBC 2.28 or later, for runtimes/linux-x64/native/libfoo.so
      libc.so.6
      ICU, as globalization is on

    linux-musl-x64 must have
      Microsoft.NETCore.App 9.0.0
      ICU, as globalization is on

    win-x64 must have
      Microsoft.NETCore.App 9.0.0
      KERNEL32.dll

    osx-arm64 must have
      Microsoft.NETCore.App 9.0.0

    App.dll on linux-x64, linux-musl-x64, win-x64, osx-arm64: 2 errors
    ");
}

#[test]
fn json_has_each_finding_once_with_its_rids() {
    let rig = Rig::with_library();
    let report = rig.check("--json --rid linux-x64 --rid debian.12-x64").exits(1).json();
    let finding = json!({
        "name": "unreadable-library",
        "severity": "error",
        "package": "Foo/1.0.0",
        "file": rig.path(LIBRARY),
        "message": "libfoo.so cannot be loaded: it is empty",
        "details": [],
        "hint": "restore the file from its package, or build it again",
        "remedy": "restore the file from its package, or build it again",
        "place": null,
        "effects": [],
        "rids": ["linux-x64", "debian.12-x64"],
    });
    assert_eq!((&report["ok"], &report["findings"]), (&json!(false), &json!([finding])));
    let picks = json!([{ "id": "Foo/1.0.0", "runtime": null, "native": "linux-x64" }]);
    assert_eq!(report["machines"][1]["packages"], picks);
}

#[test]
fn text_from_files_cannot_drive_the_terminal() {
    let rig = Rig::new(&app(&[("Foo\x1b[2J/1.0.0", &["linux/native/lib\x1b[1m.so"])]));
    let outcome = rig.check("--rid linux-x64 --rid win-x64").exits(1).stdout_has(r"Foo\u{1b}[2J");
    assert!(!outcome.stdout.contains('\x1b'), "{outcome}");
}

#[test]
fn json_gives_the_app_and_the_place_of_a_fault_as_print_probes_does() {
    let rig = Rig::new(&app(&[]));
    let manifest = rig.write("app/App.deps.json", "{\n  ?");
    let report = rig.check("--json").exits(1).json();
    assert_eq!(report["app"], json!(rig.path("app/App.dll")));
    assert_eq!(report["findings"][0]["place"], json!({ "file": manifest, "line": 2, "column": 3 }));
}

#[test]
fn the_manual_has_every_kind_of_finding() {
    let manual = include_str!("../../docs/reference/findings.md");
    let is_own = |kind: &Kind| !matches!(kind, Kind::LaunchError(_) | Kind::LaunchWarning(_));
    for name in Kind::all().filter(is_own).map(Kind::name) {
        assert!(manual.contains(&format!("| `{name}` |")), "{name}");
    }
}
