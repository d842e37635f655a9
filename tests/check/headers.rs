//! Libraries that are for another machine, or are no libraries.

use testapps::{App, Run, cc, json};

use crate::binaries::{self, ELF_ARM64, MACHO_ARM64, MACHO_X64, PE_X64, PE_X86};
use crate::rig::{LIBRARY, Rig, app};

#[test]
fn a_library_for_another_cpu() {
    let rig = Rig::with_library();
    rig.library(LIBRARY, "");
    rig.is_sound("");
    binaries::retarget(&rig.path(LIBRARY), ELF_ARM64);
    // This is the misleading message that the check is there to explain.
    rig.dlopen(LIBRARY).run().exits(1).stdout_has("No such file or directory");
    rig.finds("", "error[wrong-cpu]: libfoo.so is built for arm64, not for x64");
}

#[test]
fn a_library_for_another_system() {
    let rig = Rig::with_library();
    for (bytes, format) in
        [(binaries::pe(PE_X64, &[]), "PE"), (binaries::macho(MACHO_X64, 11, &[]), "Mach-O")]
    {
        rig.write(LIBRARY, bytes);
        rig.finds(
            "",
            &format!(
                "error[wrong-format]: libfoo.so is in {format} format, but linux-x64 loads ELF"
            ),
        );
    }
}

#[test]
fn a_file_that_is_no_library() {
    let rig = Rig::with_library();
    let finds = |cause: &str| {
        rig.finds("", &format!("error[unreadable-library]: libfoo.so cannot be loaded: {cause}"));
    };
    finds("it is empty");
    rig.write(LIBRARY, "version https://git-lfs.example/spec/v1\noid sha256:0\nsize 1\n");
    finds("it is a Git LFS pointer");
    rig.write(LIBRARY, "libfoo.so.1");
    finds("it is not an ELF, PE or Mach-O file");
    rig.library(LIBRARY, "");
    binaries::patch(&rig.path(LIBRARY), |bytes| bytes.truncate(1000));
    finds("it is cut short");
    cc::program("int main(void) { return 0; }", &[], rig.path(LIBRARY));
    rig.dlopen(LIBRARY).run().exits(1);
    finds("it is a program");
}

#[test]
fn glibc_and_musl_do_not_mix() {
    let rig = Rig::with_library();
    rig.library("link/libc.musl-x86_64.so.1", "-nostdlib");
    rig.library(LIBRARY, "-nostdlib link/libc.musl-x86_64.so.1");
    rig.finds("", "error[wrong-libc]: libfoo.so is built for musl, but the machine has glibc");
    rig.is_sound("--rid linux-musl-x64");

    rig.library(LIBRARY, "");
    rig.finds(
        "--rid alpine.3.22-x64",
        "error[wrong-libc]: libfoo.so is built for glibc, but the machine has musl",
    )
    .stdout_has("ship a build for linux-musl-x64");
}

#[test]
fn a_library_that_needs_no_libc_suits_both() {
    let rig = Rig::with_library();
    rig.library(LIBRARY, "-nostdlib");
    rig.is_sound("--rid linux-x64 --rid linux-musl-x64");
}

#[test]
fn windows_libraries() {
    let rig = Rig::new(&app(&[("Foo/1.0.0", &["win/native/foo.dll", "win/native/bar.dll"])]));
    let imports = ["BAR.dll", "VCRUNTIME140.dll", "api-ms-win-crt-heap-l1-1-0.dll"];
    rig.write("app/runtimes/win/native/foo.dll", binaries::pe(PE_X64, &imports));
    rig.write("app/runtimes/win/native/bar.dll", binaries::pe(PE_X64, &[]));
    rig.is_sound("--rid win-x64").stdout_has("App 9.0.0\n  VCRUNTIME140.dll\n\n");

    rig.write("app/runtimes/win/native/bar.dll", binaries::pe(PE_X86, &[]));
    rig.finds("--rid win-x64", "error[wrong-cpu]: bar.dll is built for x86, not for x64");
}

#[test]
fn macos_libraries_thin_and_fat() {
    const FILE: &str = "app/runtimes/osx/native/libfoo.dylib";
    let rig = Rig::new(&app(&[("Foo/1.0.0", &["osx/native/libfoo.dylib"])]));
    rig.write(FILE, binaries::macho(MACHO_X64, 11, &["/opt/lib/libz.1.dylib"]));
    rig.is_sound("--rid osx-x64").stdout_has("/opt/lib/libz.1.dylib");
    rig.finds("--rid osx-arm64", "error[wrong-cpu]: libfoo.dylib is built for x64, not for arm64");

    rig.write(FILE, binaries::fat(&[(MACHO_X64, 11), (MACHO_ARM64, 13)]));
    rig.is_sound("--rid osx-x64").stdout_has("macOS 11.0 or later");
    rig.is_sound("--rid osx-arm64").stdout_has("macOS 13.0 or later");
    rig.finds(
        "--rid osx-x86",
        "error[wrong-cpu]: libfoo.dylib is built for x64 and arm64, not for x86",
    );
}

#[test]
fn builds_for_every_system_may_lie_side_by_side() {
    let assets = json!({ "native": { "libfoo.so": {}, "foo.dll": {} } });
    let rig = Rig::new(&app(&[]).package("Foo/1.0.0", assets));
    rig.library("app/libfoo.so", "");
    rig.write("app/foo.dll", binaries::pe(PE_X64, &[]));
    rig.is_sound("--rid linux-x64 --rid win-x64");
}

#[test]
fn a_self_contained_app_on_the_wrong_machine_is_one_finding() {
    let rig = Rig::new(&App::self_contained("App", "9.0.1"));
    rig.finds(
        "--rid linux-arm64",
        "error[wrong-cpu]: libcoreclr.so is built for x64, not for arm64",
    );
    rig.finds("--rid win-x64", "error[wrong-format]: libcoreclr.so is in ELF format");
}
