//! What the archives hold, and what their programs ask of a machine.

use std::path::{Path, PathBuf};
use std::process::Command;

use testapps::{Outcome, Run};

use crate::target::Target;

fn binaries(target: Target) -> [PathBuf; 3] {
    [target.program("host"), target.program("hostkit"), target.our_hostfxr()]
}

fn elf_headers(file: &Path) -> Outcome {
    Command::new("readelf")
        .args(["--wide", "--segments", "--version-info"])
        .arg(file)
        .run()
        .succeeds()
}

pub fn pe_headers(file: &Path) -> Outcome {
    Command::new("x86_64-w64-mingw32-objdump").arg("--private-headers").arg(file).run().succeeds()
}

#[test]
fn each_has_the_manuals_and_licences() {
    for target in [Target::X64, Target::Arm64, Target::Musl, Target::Windows] {
        for file in ["man/man1/host.1", "doc/corehost/LICENSE-MIT", "doc/corehost/docs/host.md"] {
            assert!(target.archive().join("share").join(file).is_file(), "{file}");
        }
    }
}

#[test]
fn glibc_2_27_is_enough() {
    for file in [Target::X64, Target::Arm64].into_iter().flat_map(binaries) {
        let headers = elf_headers(&file).stdout;
        let minor = |version: &str| version.split(['.', ' ']).next()?.parse::<u32>().ok();
        let newest = headers.split("Name: GLIBC_2.").filter_map(minor).max();
        assert!(newest.is_some_and(|minor| minor <= 27), "{file:?} needs 2.{newest:?}");
    }
}

#[test]
fn musl_is_linked_dynamically_with_microsofts_stack() {
    for name in ["host", "hostkit"] {
        elf_headers(&Target::Musl.program(name))
            .stdout_has("/lib/ld-musl-x86_64.so.1")
            .stdout_has("0x180000 RW");
    }
}

#[test]
fn windows_needs_no_redistributable() {
    let system = "advapi32 bcrypt bcryptprimitives crypt32 kernel32 ktmw32 msvcrt ntdll oleaut32 userenv ws2_32";
    for file in binaries(Target::Windows) {
        let headers = pe_headers(&file).stdout_has("DLL Name: ").stdout.to_lowercase();
        for import in headers.lines().filter_map(|line| line.trim().strip_prefix("dll name: ")) {
            let is_system = system.split(' ').any(|name| import == format!("{name}.dll"));
            assert!(
                is_system || import.starts_with("api-ms-win-core-"),
                "{file:?} imports {import}"
            );
        }
    }
}

#[test]
fn windows_gets_microsofts_stack_and_a_manifest() {
    let stack = |file: &Path| {
        let headers = pe_headers(file).stdout;
        headers.lines().find(|line| line.starts_with("SizeOfStackReserve")).unwrap().to_owned()
    };
    let host = Target::Windows.program("host");
    assert_eq!(stack(&host), stack(&Target::Windows.root().join("dotnet.exe")));

    // Type 24 is RT_MANIFEST.
    pe_headers(&host).stdout_has("Entry: ID: 0x000018");
    let image = String::from_utf8_lossy(&std::fs::read(host).unwrap()).into_owned();
    assert!(image.contains(include_str!("../../host/windows/manifest.xml")));
}
