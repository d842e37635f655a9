//! Which assemblies are compiled, against what, and for which machine.

use std::fs;

use testapps::fixtures::{self, NET_3_1, NET_10};
use testapps::sdk::Shape;
use testapps::standin::added_to;
use testapps::{App, Run, files, json, samples};

use crate::rig::{Rig, framework, with_assembly};

#[test]
fn the_copy_runs_under_both_hosts_and_the_app_is_unchanged() {
    let rig = Rig::new(samples::my_app(NET_10));
    let outcome = rig.precompile().run().succeeds().stderr_is("");
    outcome.stdout_has("Precompiled 1 assembly for .NET 10 on linux-x64\nSize: ");
    assert!(added_to(rig.path("out/MyApp.dll")).is_some());
    assert_eq!(added_to(rig.path("app/MyApp.dll")), None);
    assert_eq!(rig.names("out"), rig.names("app"));

    for host in [env!("CARGO_BIN_EXE_host").into(), fixtures::dotnet()] {
        let before = rig.command(&host).arg("app/MyApp.dll").run().succeeds();
        rig.command(&host).arg("out/MyApp.dll").run().succeeds().stdout_is(before.stdout);
    }
}

#[test]
fn what_is_compiled_already_or_will_not_compile_is_copied_and_counted() {
    let app = with_assembly(samples::empty(NET_10), "Stubborn", samples::assembly("Phrases"));
    let app = with_assembly(app, "Ready", framework(NET_10).join("System.Linq.dll"));
    let rig = Rig::new(with_assembly(app, "Text", samples::openapi()));
    rig.precompile()
        .run()
        .succeeds()
        .stdout_has("1 assembly for .NET 10 on linux-x64; 1 already compiled; 2 would not compile")
        .stderr_is(
            "warning: Text.dll is copied as it is: it is not an IL assembly\n\
             warning: Stubborn.dll is copied as it is: it is stubborn\n",
        );
    for name in ["Stubborn.dll", "Ready.dll", "Text.dll"] {
        let read = |folder| fs::read(rig.path(folder).join(name)).unwrap();
        assert!(read("out") == read("app"), "{name} differs");
    }

    let report = rig.precompile_to("app/Empty.dll", "again").arg("--json").run().succeeds().json();
    let expected = json!({
        "rid": "linux-x64",
        "runtime_major": 10,
        "compiler": { "id": "Microsoft.NETCore.App.Crossgen2.linux-x64", "version": "10.0.1" },
        "compiled": ["Empty.dll"],
        "already_compiled": ["Ready.dll"],
        "failed": ["Stubborn.dll", "Text.dll"],
    });
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(&report[field], value, "{field}");
    }
}

/// An app with an assembly for Unix and one for Windows, one that the framework overrides, one that
/// is listed but absent and one that is there but not listed.
fn mixed() -> Rig {
    let path = |rid| format!("runtimes/{rid}/lib/net10.0/Native.dll");
    let asset = |rid| json!({ "rid": rid, "assetType": "runtime" });
    let targets = json!({ path("unix"): asset("unix"), path("win"): asset("win") });
    let il = || samples::assembly("Phrases");
    let app =
        samples::localized(NET_10).package("Native/1.0.0", json!({ "runtimeTargets": targets }));
    let app = app.file(&path("unix"), il()).file(&path("win"), il());
    let rig = Rig::new(with_assembly(with_assembly(app, "System.Linq", il()), "Gone", il()));
    fs::remove_file(rig.path("app/Gone.dll")).unwrap();
    files::copy(il(), rig.path("app/Unlisted.dll"));
    rig
}

#[test]
fn only_what_the_runtime_is_given_is_compiled() {
    let rig = mixed();
    let report = rig.precompile().arg("--json").run().succeeds().stderr_is("").json();
    assert_eq!(
        report["compiled"],
        json!(["Localized.dll", "runtimes/unix/lib/net10.0/Native.dll"])
    );

    let options = added_to(rig.path("out/Localized.dll")).unwrap();
    let refers_to =
        |path: std::path::PathBuf| options.contains(&format!("-r:\"{}\"", path.display()));
    assert!(options.contains("-O\n--targetos:linux\n--targetarch:x64\n"), "{options}");
    assert!(refers_to(framework(NET_10).join("System.Linq.dll")), "{options}");
    assert!(refers_to(rig.path("app/runtimes/unix/lib/net10.0/Native.dll")), "{options}");
    assert!(!options.contains("Gone") && !options.contains("/win/"), "{options}");
}

#[test]
fn another_machine_gets_its_own_assets_and_code() {
    let rig = mixed();
    let report = rig.precompile().args(["--rid", "win-arm64", "--json"]).run().succeeds().json();
    assert_eq!(report["rid"], "win-arm64");
    assert_eq!(added_to(rig.path("out/runtimes/unix/lib/net10.0/Native.dll")), None);
    let options = added_to(rig.path("out/runtimes/win/lib/net10.0/Native.dll")).unwrap();
    assert!(options.contains("--targetos:windows\n--targetarch:arm64\n"), "{options}");
    assert!(options.contains("System.Private.CoreLib.dll"), "{options}");
    assert_eq!(options.matches("/Native.dll").count(), 1, "{options}");
}

#[test]
fn a_self_contained_app_needs_no_install() {
    let rig = Rig::empty();
    let mut command = rig.precompile_to(Shape::SelfContained.published().executable(), "out");
    let report = command.env("DOTNET_ROOT", "/nowhere").arg("--json").run().succeeds().json();
    let has = |list: &str, name: &str| report[list].as_array().unwrap().contains(&json!(name));
    assert!(has("compiled", "Parcel.dll") && has("already_compiled", "System.Private.CoreLib.dll"));
    rig.command(rig.path("out/Parcel")).run().succeeds();
}

#[test]
fn what_cannot_be_precompiled_is_refused_and_nothing_is_written() {
    let refuses = |app: App, args: &[&str], reason: &str| {
        let rig = Rig::new(app);
        rig.precompile().args(args).run().exits(1).stderr_has(reason).stderr_has("hint: ");
        assert_eq!(rig.names(""), ["app", "feed", "home", "tmp"]);
    };
    let empty = || samples::empty(NET_10);
    refuses(samples::empty(NET_3_1), &[], "needs 6 or later");
    refuses(samples::empty("99.0.0"), &[], "cannot find the framework");
    refuses(empty().file("Empty.dll", samples::openapi()), &[], "is not an IL assembly");
    refuses(empty(), &["--rid", "linux-s390x"], "cannot make code for linux-s390x");
    refuses(empty(), &["--rid", "linux-arm"], "64-bit");

    let rig = Rig::empty();
    files::copy_program("/bin/true", rig.path("app/native"));
    rig.in_place("app/native").run().exits(1).stderr_has("a native program needs no precompiling");
    let mut hostkit = rig.command(env!("CARGO_BIN_EXE_hostkit"));
    hostkit.args(["precompile", "app"]).run().exits(2).stderr_has("--in-place|--out");
}
