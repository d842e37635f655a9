//! Assemblies that the runtime refuses, and apps that were published for another platform.

use testapps::{Run, files, fixtures, json, samples};

use crate::binaries::{self, PE_X64};
use crate::rig::{Rig, app};

/// Sets flags in the CLI header of an assembly.
fn set_flags(rig: &Rig, path: &str, flags: u32) {
    binaries::patch(&rig.path(path), |bytes| {
        let header = bytes.windows(8).position(|it| it == b"\x48\0\0\0\x02\0\x05\0").unwrap();
        bytes[header + 16..][..4].copy_from_slice(&flags.to_le_bytes());
    });
}

const IL_ONLY: u32 = 1;
const X86: u32 = 2;
const PREFERS_X86: u32 = X86 | 0x20000;

#[test]
fn the_verdict_on_an_entry_assembly_is_the_real_runtimes() {
    const APP: &str = "app/Empty.dll";
    type Edit = fn(&Rig);
    let cases: [(Edit, &str); 7] = [
        (|_| {}, "no problems found"),
        (|rig| set_flags(rig, APP, IL_ONLY | PREFERS_X86), "no problems found"),
        (|rig| set_flags(rig, APP, IL_ONLY | X86), "error[wrong-cpu]: Empty.dll is built for x86"),
        (
            |rig| drop(rig.write(APP, "")),
            "error[unreadable-assembly]: Empty.dll cannot be loaded: it is empty",
        ),
        (|rig| binaries::patch(&rig.path(APP), |it| it.truncate(1000)), "it is cut short"),
        (|rig| drop(rig.write(APP, "version https://git-lfs.example")), "git lfs pull"),
        (
            |rig| drop(rig.write(APP, binaries::pe(PE_X64, &[]))),
            "a native PE file, not an assembly",
        ),
    ];
    for (edit, expected) in cases {
        let rig = Rig::new(&samples::empty(fixtures::NET_10));
        edit(&rig);
        let run = rig.command(fixtures::dotnet()).arg(APP).output().unwrap();
        let check = rig.hostkit("check app").env("DOTNET_ROOT", fixtures::dotnet_root()).run();
        check.stdout_has(expected).exits((!run.status.success()).into());
    }
}

#[test]
fn an_assembly_that_nothing_refers_to_is_an_error_only_if_it_is_damaged() {
    let rig = Rig::new(&app(&[]).package("Foo/1.0.0", json!({ "runtime": { "Foo.dll": {} } })));
    set_flags(&rig, "app/Foo.dll", IL_ONLY | X86);
    rig.finds("", "warning[wrong-cpu]: Foo.dll is built for x86, not for x64");
    rig.is_sound("--rid win-x86");
    rig.write("app/Foo.dll", binaries::pe(PE_X64, &[]));
    rig.is_sound("");
    rig.write("app/Foo.dll", "");
    rig.finds("", "error[unreadable-assembly]: Foo.dll");
}

fn published_for(rid: &str, assets: serde_json::Value) -> Rig {
    let rig = Rig::new(&app(&[]).package("Foo/1.0.0", assets));
    let manifest = rig.path("app/App.deps.json");
    files::write(&manifest, files::read(&manifest).replace("=v9.0", &format!("=v9.0/{rid}")));
    rig
}

#[test]
fn output_for_another_rid_is_one_finding() {
    let rig = published_for(
        "win-x64",
        json!({
            "runtime": { "runtimes/win/lib/net8.0/Foo.dll": {} },
            "native": { "runtimes/win-x64/native/a.dll": {}, "runtimes/win-x64/native/b.dll": {} },
        }),
    );
    rig.write("app/a.dll", binaries::pe(PE_X64, &[]));
    rig.write("app/b.dll", binaries::pe(PE_X64, &[]));
    rig.finds("", "error[wrong-rid]: the app was published for win-x64, not for linux-x64")
        .stdout_has("it has that platform's Foo.dll, a.dll, b.dll");
    rig.is_sound("--rid win-x64");
}

#[test]
fn a_rid_that_no_file_is_tied_to_is_a_warning_and_a_kindred_one_nothing() {
    let assets =
        |rid: &str| json!({ "runtime": { format!("runtimes/{rid}/lib/net8.0/Foo.dll"): {} } });
    published_for("osx-arm64", assets("unix")).finds("", "warning[wrong-rid]");
    published_for("ubuntu.22.04-x64", assets("linux")).is_sound("--rid linux-x64 --rid alpine-x64");
    published_for("win10-x64", assets("win7")).is_sound("--rid win-x64");
}
