//! Standalone apps in the draft format: their targets, settings, runtime and package caches.

use serde_json::Value;
use testapps::{Framework, Run, json, stub};

use crate::probes::Site;

const COMPILE: &str = ".NETStandardApp,Version=v1.5";
const RUN: &str = ".NETStandardApp,Version=v1.5/osx.10.10-x64";
const FILES: [&str; 5] =
    ["Till.dll", "Money.dll", "Labels.dll", "fr-FR/Labels.resources.dll", "liblabels.dylib"];

/// `libraries` spells the packages' versions another way than `targets` does.
fn manifest() -> Value {
    json!({
        "runtimeTarget": { "name": RUN, "portable": false },
        "compilationOptions": { "allowUnsafe": true, "defines": ["TRACE"] },
        "targets": {
            COMPILE: {
                "Shop/1.0": { "type": "project" },
                "Labels/3.0.0": { "type": "package", "compile": { "ref/dotnet5.4/Labels.dll": {} } },
                "Analyser/1.0.0": { "type": "package", "runtime": { "lib/Analyser.dll": {} } },
            },
            RUN: {
                "Shop/1.0": { "type": "project", "dependencies": { "Unlisted": "1.0.0" } },
                "Till/1.0": { "type": "project" },
                "Money/2.0.0": { "type": "package", "runtime": { "lib/dnxcore50/Money.dll": {} } },
                "Labels/3.0.0": {
                    "type": "package",
                    "dependencies": { "Money": "2.0.0" },
                    "runtime": { "lib/dnxcore50/Labels.dll": {} },
                    "resources": { "lib/dnxcore50/fr-FR/Labels.resources.dll": { "locale": "fr-FR" } },
                    "native": { "runtimes/osx.10.10-x64/native/liblabels.dylib": {} },
                },
            },
        },
        "libraries": {
            "Shop/1.0": { "type": "project" },
            "Money/2.0": { "type": "package", "serviceable": true, "sha512": "bW9uZXk=" },
            "Labels/3.0": { "type": "package", "sha512": "bGFiZWxz" },
        },
    })
}

fn installed(files: &[&str]) -> Site {
    Site::draft(manifest(), files).with(Framework::netcore("9.0.1"))
}

#[test]
fn the_runtime_target_counts_whether_or_not_it_is_named() {
    let mut unnamed = manifest();
    unnamed.as_object_mut().unwrap().shift_remove("runtimeTarget");
    let mut without_compilation = unnamed.clone();
    without_compilation["targets"].as_object_mut().unwrap().shift_remove(COMPILE);
    let trailing_commas = format!("{:#}", manifest()).replace("\"\n", "\",\n");

    let texts = [manifest(), unnamed, without_compilation].map(|it| it.to_string());
    for text in texts.into_iter().chain([trailing_commas]) {
        let probes = Site::draft(text, &FILES).probes("--rid osx.10.10-x64");
        assert_eq!(probes.text("deployment"), "draft");
        let assemblies = ["app/Labels.dll", "app/Money.dll", "app/Shop.dll", "app/Till.dll"];
        assert_eq!(probes.paths("tpa"), assemblies);
        assert_eq!(probes.paths("native_dirs"), ["app"]);
        assert_eq!(probes.paths("resource_dirs"), ["app"]);
        assert!(probes.warnings("name").contains(&"draft-format"));
    }
}

#[test]
fn only_a_serviceable_package_is_patched() {
    let site = installed(&FILES);
    site.sandbox.write("patches/pkgs/Money/2.0.0/lib/dnxcore50/Money.dll", "");
    site.sandbox.write("patches/pkgs/Labels/3.0.0/lib/dnxcore50/Labels.dll", "");
    let probes = site.probes_with(&[("CORE_SERVICING", "patches")], "");
    let patched = "patches/pkgs/Money/2.0.0/lib/dnxcore50/Money.dll";
    assert_eq!(probes.paths("tpa"), ["app/Labels.dll", "app/Shop.dll", "app/Till.dll", patched]);
}

#[test]
fn a_package_cache_supplies_what_the_app_folder_lacks() {
    let site = installed(&["Labels.dll", "fr-FR/Labels.resources.dll"]);
    site.sandbox.write("cache/money/2.0.0/lib/dnxcore50/Money.dll", "");
    site.sandbox.write("cache/Labels/3.0.0/lib/dnxcore50/Labels.dll", "");
    site.sandbox.write("cache/Labels/3.0.0/runtimes/osx.10.10-x64/native/liblabels.dylib", "");
    let probes = site.probes("--additionalprobingpath cache");
    let cached = "cache/money/2.0.0/lib/dnxcore50/Money.dll";
    assert_eq!(probes.paths("tpa"), ["app/Labels.dll", "app/Shop.dll", cached]);
    assert_eq!(probes.paths("native_dirs"), ["cache/Labels/3.0.0/runtimes/osx.10.10-x64/native"]);
}

#[test]
fn config_json_becomes_gc_properties_and_unknown_keys_are_ignored() {
    let site = installed(&FILES);
    let settings = json!({ "gcServer": true, "gcConcurrent": false, "jitLevel": { "of": 3 } });
    site.sandbox.write_json("app/Shop.config.json", &json!({ "runtimeConfig": settings }));
    let launch = site.host("").run().succeeds().stderr_is("").launch();
    assert_eq!(launch.property("System.GC.Server"), Some("true"));
    assert_eq!(launch.property("System.GC.Concurrent"), Some("false"));
    assert_eq!(launch.property("jitLevel"), None);

    site.sandbox.write("app/Shop.config.json", r#"{ "runtimeConfig": { "gcServer": "yes" } }"#);
    site.host("").run().exits(147).stderr_has("Shop.config.json:1:");
}

#[test]
fn the_runtime_is_the_one_beside_the_app_or_else_the_newest() {
    let site =
        installed(&FILES).with(Framework::netcore("10.0.2")).with(Framework::netcore("8.0.9"));
    assert_eq!(site.host("").run().launch().runtime_version(), "10.0.2");

    stub::install(site.sandbox.path("app"));
    assert_eq!(site.host("").run().launch().coreclr, site.sandbox.path("app").join(stub::CORECLR));
}
