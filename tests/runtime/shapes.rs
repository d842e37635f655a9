//! Folders as the real SDK publishes them, under `host` and under their own executables.

use std::fs;
use std::process::Command;

use testapps::sdk::{Published, Shape};
use testapps::{Outcome, Run, Sandbox, fixtures};

use crate::rig::{HOST, Rig};

const CONSOLE: [Shape; 3] = [Shape::Portable, Shape::RidSpecific, Shape::SelfContained];

/// Asserts that `host` and the app's own executable agree, and returns the outcome under `host`.
#[track_caller]
fn compare(app: &Published, run: impl Fn(Command) -> Outcome) -> Outcome {
    let rig = Rig::around(app.assembly());
    let own = run(rig.command(app.executable()));
    run(rig.host()).exits(own.code).stdout_is(own.stdout).stderr_is(own.stderr)
}

#[test]
fn each_folder_runs_as_under_its_own_executable() {
    for shape in Shape::FOLDERS {
        compare(&shape.published(), |mut app| app.run()).succeeds().stdout_is(shape.output());
    }
}

#[test]
fn faults_and_exit_codes_are_the_apps() {
    for app in CONSOLE.map(Shape::published) {
        compare(&app, |mut app| app.arg("catch-null").run()).stdout_is("caught\n");
        compare(&app, |mut app| app.args(["exit", "7"]).run()).exits(7);
    }
}

#[test]
fn the_properties_are_microsofts() {
    let names = [
        "APP_CONTEXT_BASE_DIRECTORY",
        "APP_CONTEXT_DEPS_FILES",
        "FX_DEPS_FILE",
        "NATIVE_DLL_SEARCH_DIRECTORIES",
        "PLATFORM_RESOURCE_ROOTS",
        "RUNTIME_IDENTIFIER",
        "System.Globalization.Invariant",
    ];
    for app in CONSOLE.map(Shape::published) {
        compare(&app, |mut app| app.arg("properties").args(names).run())
            .stdout_has("RUNTIME_IDENTIFIER=linux-x64\n");
    }
}

#[test]
fn a_self_contained_folder_needs_no_install() {
    let shape = Shape::SelfContained;
    let outcome = Sandbox::new().command(HOST).arg(shape.published().assembly()).run();
    outcome.succeeds().stdout_is(shape.output());
}

#[test]
fn the_sdk_makes_the_apps_executable_of_host() {
    let sandbox = Sandbox::new();
    let app = Shape::Portable.publish_around(HOST, sandbox.path("app"));
    // The SDK wrote the assembly's name into it, so its own name does not matter.
    let program = app.folder.join("renamed");
    fs::rename(app.executable(), &program).unwrap();
    let command = || {
        let mut command = sandbox.command(&program);
        command.env("DOTNET_ROOT", fixtures::dotnet_root());
        command
    };

    command().run().succeeds().stdout_is(Shape::Portable.output()).stderr_is("");
    command().args(["relaunch", "--help"]).run().succeeds().stdout_has("Arguments: --help\n");
    // Microsoft's apphost would ignore this variable.
    command().env("HOST_LOG", "info").run().succeeds().stderr_has("Parcel.dll");
}
