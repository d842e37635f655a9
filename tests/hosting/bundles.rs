//! Single-file apps as the real SDK publishes them.

use std::fs;

use testapps::sdk::Shape;
use testapps::{Run, Sandbox, files, fixtures};

use crate::rig::{HOST, command, our_root};

const HOSTKIT: &str = env!("CARGO_BIN_EXE_hostkit");

#[test]
fn each_runs_as_on_its_own_and_shares_its_extraction() {
    for shape in Shape::BUNDLES {
        let (sandbox, bundle) = (Sandbox::new(), shape.published().executable());
        let host =
            |line| command(&sandbox, HOST, "").arg(&bundle).args(str::split(line, ' ')).run();
        let extracted = || {
            Vec::from_iter(
                walkdir::WalkDir::new(sandbox.path("home/.net"))
                    .into_iter()
                    .flatten()
                    .map(|it| it.into_path()),
            )
        };
        command(&sandbox, HOST, "").arg(&bundle).run().succeeds().stdout_is(shape.output());
        let ours = extracted();
        let line = "properties APP_CONTEXT_BASE_DIRECTORY APP_CONTEXT_DEPS_FILES NATIVE_DLL_SEARCH_DIRECTORIES PLATFORM_RESOURCE_ROOTS";
        host(line).stdout_is(command(&sandbox, &bundle, line).run().stdout);
        assert_eq!(extracted(), ours, "{shape:?}");
        host("relaunch exit 7").exits(7);
    }
}

#[test]
fn each_extracts_to_the_files_that_went_in() {
    let unpacked = Shape::SelfContained.published().folder;
    for shape in Shape::BUNDLES {
        let (sandbox, app) = (Sandbox::new(), shape.published());
        let hostkit =
            |line| command(&sandbox, HOSTKIT, line).arg(app.executable()).run().succeeds();
        hostkit("bundle extract --out out");
        let listing = hostkit("bundle list --json").json();
        let paths =
            listing["entries"].as_array().unwrap().iter().map(|it| it["path"].as_str().unwrap());
        // The app's own files differ between two builds.
        for path in paths.filter(|path| !path.contains("Parcel")) {
            assert!(
                fs::read(sandbox.path("out").join(path)).unwrap()
                    == fs::read(unpacked.join(path)).unwrap(),
                "{path}"
            );
        }
        if shape == Shape::SingleFileAll {
            for host in [HOST.into(), fixtures::dotnet()] {
                command(&sandbox, host, "out/Parcel.dll").run().stdout_is(shape.output());
            }
        }
    }
}

#[test]
fn the_sdk_makes_a_bundle_of_host() {
    let sandbox = Sandbox::new();
    let shape = Shape::SingleFileNative;
    let bundle = shape.publish_around(HOST, sandbox.path("app")).executable();
    let outcome = command(&sandbox, &bundle, "").env("HOST_LOG", "info").run();
    outcome.succeeds().stdout_is(shape.output()).stderr_has("extracting 1 files");
    command(&sandbox, HOST, "app/Parcel").run().stdout_is(shape.output());
}

#[test]
fn an_executable_made_of_host_looks_for_dotnet_where_it_was_published_to() {
    let sandbox = Sandbox::new();
    let template = format!("AppHostSourcePath={HOST}");
    let properties = [&template, "AppHostRelativeDotNet=../runtime"];
    let executable = Shape::Portable.publish(sandbox.path("app"), &properties).executable();
    let run = || command(&sandbox, &executable, "properties FX_DEPS_FILE").run();
    let failed = run().exits(131).stderr_has("AppHostDotNetSearch").stderr_has("../runtime");
    assert!(!failed.stderr.contains("set DOTNET_ROOT"), "{failed}");
    files::mirror(fixtures::dotnet_10_root(), sandbox.path("runtime"));
    run().succeeds().stdout_has(sandbox.path("runtime/shared").to_str().unwrap());
}

#[test]
fn host_runs_the_app_of_microsofts_executable() {
    let (sandbox, app) = (Sandbox::new(), Shape::Portable.published());
    let host = |line: &str| {
        command(&sandbox, HOST, "").arg(app.executable()).args(line.split_whitespace()).run()
    };
    host("").succeeds().stdout_is(Shape::Portable.output());
    host("relaunch exit 7").exits(7);
}

#[test]
fn our_hostfxr_serves_microsofts_executables() {
    let sandbox = Sandbox::new();
    let root = our_root(&sandbox, fixtures::dotnet_10_root());
    files::copy_program(fixtures::dotnet(), root.join("dotnet"));
    let run = |program| command(&sandbox, program, "").env("DOTNET_ROOT", &root).run();
    for shape in [Shape::Portable, Shape::SingleFile, Shape::SingleFileNative, Shape::SingleFileAll]
    {
        run(shape.published().executable()).succeeds().stdout_is(shape.output());
    }
    let mut dotnet = command(&sandbox, root.join("dotnet"), "--fx-version 99.0.0");
    dotnet
        .arg(Shape::Portable.published().assembly())
        .run()
        .exits(150)
        .stderr_has("hostkit runtime install");
}

#[test]
fn a_self_contained_one_that_cannot_be_executed_says_why() {
    let sandbox = Sandbox::new();
    let mut image = fs::read(Shape::SingleFileCompressed.published().executable()).unwrap();
    sandbox.write("Parcel", &image);
    command(&sandbox, HOST, "./Parcel").run().exits(126).stderr_has("chmod +x");
    image[18] = 183;
    sandbox.write("Parcel", &image);
    command(&sandbox, HOST, "./Parcel").run().exits(126).stderr_has("not for linux-x64");
}

#[test]
fn an_app_starts_itself_again_or_is_told_how() {
    let sandbox = Sandbox::new();
    let app = Shape::Portable.published().mirror(sandbox.path("app"));
    files::symlink(HOST, app.executable());
    command(&sandbox, app.executable(), "relaunch exit 7").run().exits(7);
    let mut host = command(&sandbox, HOST, "app/Parcel.dll relaunch worker");
    host.env("DOTNET_ROOT", fixtures::dotnet_10_root()).run().stderr_has("a copy or hard link");
}
