//! Needed libraries and symbol versions. The system's loader is asked too, and must agree.

use testapps::{Outcome, Run};

use crate::binaries::{self, ELF_ARM64};
use crate::rig::{LIBRARY, NATIVE, Rig, app};

const NOT_FOUND: &str =
    "error[missing-dependency]: libfoo.so needs libbar.so.1, which the loader will not find";

#[track_caller]
fn loads(rig: &Rig) {
    rig.dlopen(LIBRARY).run().succeeds();
    rig.is_sound("");
}

#[track_caller]
fn fails(rig: &Rig, heading: &str) -> Outcome {
    rig.dlopen(LIBRARY).run().exits(1);
    rig.finds("", heading)
}

#[test]
fn a_dependency_that_is_nowhere() {
    let rig = Rig::with_library();
    rig.library("link/libbar.so.1", "");
    rig.library(LIBRARY, "link/libbar.so.1");
    fails(&rig, NOT_FOUND).stdout_has("install the system package that has libbar.so.1");
    rig.is_sound("--rid linux-x64").stdout_has("libbar.so.1, libc.so.6\n");

    let path = rig.path("link");
    rig.dlopen(LIBRARY).env("LD_LIBRARY_PATH", &path).run().succeeds();
    rig.hostkit("check app --strict").env("LD_LIBRARY_PATH", &path).run().succeeds();
}

#[test]
fn the_systems_libraries_are_found() {
    let rig = Rig::with_library();
    rig.library(LIBRARY, "-lm");
    loads(&rig);
}

#[test]
fn a_dependency_in_another_package_is_pointed_out_with_a_runpath_that_works() {
    const BAR: &str = "app/runtimes/linux/native/libbar.so.1";
    let rig = Rig::new(&app(&[
        ("Foo/1.0.0", &["linux-x64/native/libfoo.so"]),
        ("Bar/2.0.0", &["linux/native/libbar.so.1"]),
    ]));
    rig.library(BAR, "");
    rig.library(LIBRARY, BAR);
    let flag = "-Wl,-rpath,'$ORIGIN/../../linux/native'";
    fails(&rig, NOT_FOUND)
        .stdout_has("the app has it at runtimes/linux/native/libbar.so.1, from Bar/2.0.0")
        .stdout_has(flag);
    rig.finds("--rid linux-x64", NOT_FOUND);

    rig.library(LIBRARY, &format!("{BAR} {}", flag.replace('\'', "")));
    loads(&rig);
}

/// An app with one package, which has these libraries beside `libfoo.so`.
fn with_neighbours(names: &[&str]) -> Rig {
    let assets = ["libfoo.so"].iter().chain(names).map(|name| format!("linux-x64/native/{name}"));
    let assets = Vec::from_iter(assets);
    Rig::new(&app(&[("Foo/1.0.0", &Vec::from_iter(assets.iter().map(String::as_str)))]))
}

#[test]
fn lying_in_the_same_folder_is_not_enough() {
    let (rig, bar) = (with_neighbours(&["libbar.so.1"]), format!("{NATIVE}/libbar.so.1"));
    rig.library(&bar, "");
    rig.library(LIBRARY, &bar);
    fails(&rig, NOT_FOUND).stdout_has("-Wl,-rpath,'$ORIGIN'");
}

#[test]
fn a_dependency_that_lost_its_version_suffix() {
    let (rig, bar) = (with_neighbours(&["libbar.so"]), format!("{NATIVE}/libbar.so"));
    rig.library(&bar, "-Wl,-soname,libbar.so.1");
    rig.library(LIBRARY, &format!("{bar} -Wl,-rpath,$ORIGIN"));
    fails(&rig, NOT_FOUND).stdout_has("name that file libbar.so.1");
}

#[test]
fn rpath_serves_the_dependencies_of_dependencies_and_runpath_does_not() {
    let rig = with_neighbours(&["libbar.so", "libbaz.so"]);
    let [bar, baz] = ["bar", "baz"].map(|name| format!("{NATIVE}/lib{name}.so"));
    rig.library(&baz, "");
    rig.library(&bar, &baz);
    rig.library(LIBRARY, &format!("{bar} -Wl,-rpath,$ORIGIN,--disable-new-dtags"));
    loads(&rig);
    rig.library(LIBRARY, &format!("{bar} -Wl,-rpath,$ORIGIN,--enable-new-dtags"));
    fails(&rig, "error[missing-dependency]: libbar.so needs libbaz.so");
}

#[test]
fn a_dependency_that_is_damaged_or_for_another_cpu() {
    let rig = Rig::with_library();
    rig.library("app/libbar.so.1", "");
    rig.library(LIBRARY, "app/libbar.so.1 -Wl,-rpath,$ORIGIN/../../..");
    loads(&rig);
    binaries::retarget(&rig.path("app/libbar.so.1"), ELF_ARM64);
    fails(&rig, NOT_FOUND).stdout_has("  libbar.so.1 is for another CPU");
    rig.write("app/libbar.so.1", "");
    fails(&rig, "error[unreadable-library]: libbar.so.1 cannot be loaded: it is empty")
        .stdout_has("file: libbar.so.1");
}

#[test]
fn a_glibc_newer_than_this_machines_is_named_with_this_machines() {
    let rig = Rig::with_library();
    rig.needing(LIBRARY, "libm.so.6", "GLIBC_2.999");
    fails(&rig, "error[version-too-new]: libfoo.so needs GLIBC_2.999, but /")
        .stdout_has("libc.so.6 has only up to GLIBC_2.");
    rig.is_sound("--rid linux-x64")
        .stdout_has("GLIBC 2.999 or later, for runtimes/linux-x64/native/libfoo.so");
}

#[test]
fn cpp_versions_are_compared_with_the_library_that_would_be_loaded() {
    for (needed, present) in
        [("GLIBCXX_3.4.30", "GLIBCXX_3.4.9"), ("CXXABI_1.3.13", "CXXABI_1.3.7")]
    {
        let (rig, provider) =
            (with_neighbours(&["libstdc++.so.7"]), format!("{NATIVE}/libstdc++.so.7"));
        rig.needing(LIBRARY, "libstdc++.so.7", needed);
        rig.versioned(&provider, needed);
        loads(&rig);
        rig.versioned(&provider, present);
        fails(&rig, &format!("error[version-too-new]: libfoo.so needs {needed}"))
            .stdout_has(format!("libstdc++.so.7 has only up to {present}"));
    }
}

#[test]
fn another_machine_needs_the_highest_version_of_any_library() {
    let rig = with_neighbours(&["libbar.so", "libbaz.so"]);
    rig.needing(LIBRARY, "libc.so.6", "GLIBC_2.9");
    rig.needing(&format!("{NATIVE}/libbar.so"), "libc.so.6", "GLIBC_2.28");
    rig.needing(&format!("{NATIVE}/libbaz.so"), "libstdc++.so.6", "GLIBCXX_3.4.21");
    let report = rig.check("--rid linux-x64 --json").succeeds().json();
    let expected = testapps::json!({
        "frameworks": [{ "name": "Microsoft.NETCore.App", "version": "9.0.0" }],
        "versions": {
            "GLIBC": { "version": "2.28", "file": "runtimes/linux-x64/native/libbar.so" },
            "GLIBCXX": { "version": "3.4.21", "file": "runtimes/linux-x64/native/libbaz.so" },
        },
        "libraries": ["libc.so.6", "libstdc++.so.6"],
        "icu": true,
        "openssl": false,
    });
    assert_eq!(report["machines"][0]["requires"], expected);
}

#[test]
fn none_of_a_librarys_code_runs() {
    let rig = Rig::with_library();
    let source = "#include <stdio.h>\n__attribute__((constructor)) void mark(void) { fopen(\"ran\", \"w\"); }";
    rig.compile(LIBRARY, source, "");
    rig.is_sound("");
    assert!(!rig.path("ran").exists());
    rig.dlopen(LIBRARY).run().succeeds();
    assert!(rig.path("ran").exists());
}

#[test]
fn a_library_that_was_copied_beside_the_app_is_examined_too() {
    let rig = Rig::new(&app(&[]));
    rig.library("link/libbar.so.1", "");
    rig.library("app/libfoo.so", "link/libbar.so.1");
    rig.write("app/foo.dll", "for another system");
    rig.dlopen("app/libfoo.so").run().exits(1);
    rig.finds("", "warning[missing-dependency]: libfoo.so needs libbar.so.1");
    rig.finds("--rid linux-arm64", "warning[wrong-cpu]: libfoo.so is built for x64");
    rig.is_sound("--rid win-x64");
    // Without a manifest, all that is in the folder is the app's.
    rig.remove("app/App.deps.json");
    rig.finds("", "error[missing-dependency]: libfoo.so needs libbar.so.1");
}

#[test]
fn the_hosts_cpp_library_wins_over_one_that_the_app_carries() {
    let rig = with_neighbours(&["libstdc++.so.6"]);
    rig.needing(LIBRARY, "libstdc++.so.6", "GLIBCXX_3.4.999");
    rig.versioned(&format!("{NATIVE}/libstdc++.so.6"), "GLIBCXX_3.4.999");
    rig.finds("", "error[version-too-new]: libfoo.so needs GLIBCXX_3.4.999, but /");
}

#[test]
fn a_release_with_a_known_glibc_is_held_to_it() {
    let rig = Rig::with_library();
    rig.needing(LIBRARY, "libc.so.6", "GLIBC_2.38");
    rig.is_sound("--rid debian.13-x64 --rid ubuntu.24.04-x64 --rid arch-x64");
    rig.finds("--rid debian.12-x64", "error[version-too-new]: libfoo.so needs GLIBC_2.38")
        .stdout_has("but debian.12-x64 has only up to GLIBC_2.36");
    rig.finds("--rid almalinux.8.10-x64", "error[version-too-new]").stdout_has("GLIBC_2.28");
}

#[test]
fn what_is_missing_for_one_library_or_for_several_is_one_finding() {
    let rig = with_neighbours(&["libother.so"]);
    ["link/liba.so", "link/libb.so"].iter().for_each(|library| rig.library(library, ""));
    rig.library(LIBRARY, "link/liba.so link/libb.so");
    rig.library(&format!("{NATIVE}/libother.so"), "link/liba.so link/libb.so");
    fails(&rig, "error[missing-dependency]: libfoo.so needs liba.so, libb.so, which the loader")
        .stdout_has("affects: runtimes/linux-x64/native/libother.so");
}

#[test]
fn a_chosen_dependency_for_another_cpu_is_one_finding() {
    let (rig, bar) = (with_neighbours(&["libbar.so"]), format!("{NATIVE}/libbar.so"));
    rig.library(&bar, "");
    rig.library(LIBRARY, &format!("{bar} -Wl,-rpath,$ORIGIN"));
    binaries::retarget(&rig.path(&bar), ELF_ARM64);
    fails(&rig, "error[wrong-cpu]: libbar.so is built for arm64");
}
