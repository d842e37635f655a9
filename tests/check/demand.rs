//! Which of the libraries that an app carries it really asks for.

use crate::rig::{NATIVE, Rig, app};

/// An app with one package of these libraries, which all load and export the same.
fn with_builds(names: &[&str]) -> Rig {
    let assets = Vec::from_iter(names.iter().map(|name| format!("linux-x64/native/{name}")));
    let rig = Rig::new(&app(&[("Foo/1.0.0", &Vec::from_iter(assets.iter().map(String::as_str)))]));
    names.iter().for_each(|name| rig.library(&format!("{NATIVE}/{name}"), ""));
    rig.library("link/libabsent.so", "");
    rig.library("link/libc.musl-x86_64.so.1", "-nostdlib");
    rig
}

fn spoil(rig: &Rig, name: &str) {
    rig.library(&format!("{NATIVE}/{name}"), "link/libabsent.so");
}

#[test]
fn one_build_of_a_library_is_enough() {
    let rig = with_builds(&["libfoo.so", "alpine-libfoo.so", "libfoo-jemalloc.so"]);
    rig.library(&format!("{NATIVE}/alpine-libfoo.so"), "-nostdlib link/libc.musl-x86_64.so.1");
    spoil(&rig, "libfoo-jemalloc.so");
    rig.is_sound("");
    rig.is_sound("--rid linux-musl-x64");
    spoil(&rig, "libfoo.so");
    rig.finds("", "error[missing-dependency]: libfoo.so")
        .stdout_has("also: alpine-libfoo.so is built for musl");
}

#[test]
fn a_build_that_no_code_names_cannot_stand_in_for_the_imported_one() {
    let rig = with_builds(&["libwhichrid.so", "libwhichrid-old.so"]);
    spoil(&rig, "libwhichrid.so");
    rig.is_sound("");
    rig.import_from("app/App.dll");
    rig.finds("", "error[missing-dependency]: libwhichrid.so");
}

#[test]
fn beside_an_imported_library_another_only_may_be_loaded() {
    const BACK_END: &str = "libwhichrid_cuda.so";
    let rig = with_builds(&["libwhichrid.so", BACK_END]);
    rig.compile(&format!("{NATIVE}/{BACK_END}"), "int cuda;", "link/libabsent.so");
    rig.finds("", "error[missing-dependency]: libwhichrid_cuda.so");
    rig.import_from("app/App.dll");
    rig.finds("", "warning[missing-dependency]: libwhichrid_cuda.so");
}

#[test]
fn an_import_that_no_package_serves() {
    let rig = with_builds(&[]);
    rig.import_from("app/App.dll");
    rig.finds("", "warning[missing-library]: App.dll imports whichrid, which neither");
    rig.library("app/libwhichrid.so", "link/libabsent.so");
    rig.finds("", "error[missing-dependency]: libwhichrid.so");
    rig.library("app/libwhichrid.so", "");
    rig.is_sound("");
}
