//! `host` as the app's own executable.

use std::fs;
use std::path::Path;

use testapps::fixtures::NET_10;
use testapps::{Run, files, samples};

use crate::rig::{HOST, Rig};

/// What the SDK looks for in an apphost, to overwrite it with the app's path.
const PLACEHOLDER: &[u8] = b"c3ab8ff13720e8ad9047dd39466b3c8974e592c2fa383d4a3960714caef0c4f2";

#[track_caller]
fn assert_runs_my_app(rig: &Rig, program: &Path) {
    let outcome = rig.command(program).arg("--help").run();
    outcome.succeeds().stdout_has("Native library: linux-x64\nArguments: --help\n");
}

#[test]
fn a_copy_runs_the_app_of_its_name() {
    for rig in Rig::each_runtime(samples::my_app) {
        let program = rig.sandbox.path("app/MyApp");
        files::copy_program(HOST, &program);
        assert_runs_my_app(&rig, &program);
    }
}

#[test]
fn a_link_runs_the_app_of_its_name() {
    for rig in Rig::each_runtime(samples::my_app) {
        let program = rig.sandbox.path("app/MyApp");
        files::symlink(HOST, &program);
        assert_runs_my_app(&rig, &program);
    }
}

#[test]
fn a_further_link_works_from_elsewhere() {
    for make_executable in [files::symlink, files::copy_program] {
        let rig = Rig::new(samples::my_app(NET_10));
        make_executable(HOST, rig.sandbox.path("app/MyApp"));
        let link = rig.sandbox.path("bin/another-name");
        files::symlink("../app/MyApp", &link);
        assert_runs_my_app(&rig, &link);
    }
}

#[test]
fn a_link_is_found_through_path() {
    let rig = Rig::new(samples::my_app(NET_10));
    files::symlink(HOST, rig.sandbox.path("app/MyApp"));
    files::symlink("../app/MyApp", rig.sandbox.path("bin/my-app"));
    let outcome = rig.command("my-app").env("PATH", rig.sandbox.path("bin")).run();
    outcome.succeeds().stdout_has("Native library: linux-x64\n");
}

#[test]
fn the_placeholder_binds_the_host_to_an_app_elsewhere() {
    let mut image = fs::read(HOST).unwrap();
    let windows = image.windows(PLACEHOLDER.len()).enumerate();
    let offsets: Vec<_> =
        windows.filter(|(_, bytes)| *bytes == PLACEHOLDER).map(|(at, _)| at).collect();
    let [offset] = offsets[..] else {
        panic!("the placeholder is at {offsets:?}, not in one place")
    };
    let path = b"../app/MyApp.dll\0";
    image[offset..][..path.len()].copy_from_slice(path);

    let rig = Rig::new(samples::my_app(NET_10));
    let program = rig.sandbox.path("bin/bound");
    files::copy_program(rig.sandbox.write("image", image), &program);
    assert_runs_my_app(&rig, &program);

    fs::remove_file(&rig.app).unwrap();
    rig.command(program).run().exits(154).stderr_has("MyApp.dll");
}
