//! Real apps, as their authors published them.

use std::path::Path;

use testapps::sdk::Shape;
use testapps::{Outcome, Run, Sandbox, fixtures, samples};

use crate::rig::{Rig, files_in};

fn hostkit(sandbox: &Sandbox, command: &str, app: &Path, options: &str) -> Outcome {
    let mut hostkit = sandbox.command(env!("CARGO_BIN_EXE_hostkit"));
    hostkit.env("DOTNET_ROOT", fixtures::dotnet_root()).arg(command).arg(app);
    hostkit.args(options.split_whitespace()).run()
}

#[test]
fn real_apps_raise_no_alarm() {
    let sandbox = Sandbox::new();
    for app in [fixtures::nswag(9), fixtures::autorest(), fixtures::azmcp()] {
        hostkit(&sandbox, "check", &app, "--strict").succeeds();
    }
    for app in [fixtures::nswag(10), fixtures::autorest()] {
        let options = "--strict --rid linux-musl-arm64 --rid win-x64 --rid osx-arm64";
        hostkit(&sandbox, "check", &app, options).succeeds();
    }
}

#[test]
fn a_self_contained_app_needs_what_its_runtime_does_but_not_lttng() {
    let outcome = hostkit(&Sandbox::new(), "check", &fixtures::azmcp(), "--rid linux-x64 --strict");
    let outcome = outcome.succeeds().stdout_has("GLIBC 2.16 or later").stdout_has("libstdc++.so.6");
    assert!(!outcome.stdout.contains("lttng"), "{outcome}");
}

#[test]
fn a_self_contained_app_for_another_machine_is_to_be_published_again() {
    hostkit(&Sandbox::new(), "check", &fixtures::azmcp(), "--rid linux-musl-x64")
        .exits(1)
        .stdout_has("hint: publish the app for linux-musl-x64")
        .stdout_has(": 1 error\n");
}

#[test]
fn a_pruned_real_app_runs_under_microsofts_host() {
    let sandbox = Sandbox::new();
    hostkit(&sandbox, "prune", &fixtures::autorest(), "--rid linux-x64 --out out")
        .succeeds()
        .stdout_has("Left out 4 files");
    let kept = files_in(sandbox.path("out/runtimes"));
    assert_eq!(kept, [Path::new("unix/lib/netcoreapp3.0/System.Drawing.Common.dll")]);

    let help = |app: &Path| sandbox.command(fixtures::dotnet()).arg(app).arg("--help").run();
    let (before, after) =
        (help(&fixtures::autorest()), help(&sandbox.path("out/AutoRest.CSharp.dll")));
    assert_eq!((after.code, after.stdout), (before.code, before.stdout));
    hostkit(&sandbox, "check", Path::new("out"), "--strict").succeeds();
}

#[test]
fn microsofts_host_still_gets_its_own_choice_where_ours_differs() {
    for version in [fixtures::NET_9, fixtures::NET_3_1] {
        let rig =
            Rig::new(&samples::my_app_for(version, &["nixos-x64", "linux-x64", "unix", "win-x64"]));
        rig.hostkit("prune app --rid nixos-x64 --out out").run().succeeds();
        assert!(
            rig.path("out/runtimes/nixos-x64").exists()
                && !rig.path("out/runtimes/win-x64").exists()
        );
        rig.command(fixtures::dotnet())
            .arg("out/MyApp.dll")
            .run()
            .succeeds()
            .stdout_has("linux-x64");
    }
}

#[test]
fn every_shape_that_the_sdk_publishes_is_sound() {
    for shape in [&Shape::FOLDERS[..], &Shape::BUNDLES].concat() {
        let app = shape.published();
        for path in [app.executable(), app.folder] {
            hostkit(&Sandbox::new(), "check", &path, "--strict").succeeds();
        }
    }
}
