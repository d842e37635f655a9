//! `--print-probes`.

use serde_json::json;
use testapps::{App, Run, files};

use crate::rig::{DLL, HOST, Rig, app, rid_assets};

fn rich_app() -> App {
    let natives = [
        "runtimes/unix/native/libzip.so",
        "runtimes/any/native/libzip.so",
        "runtimes/win/native/zip.dll",
    ];
    app()
        .package("Zip/2.0.0", json!({ "runtime": { "lib/Zip.dll": {} }, "runtimeTargets": rid_assets(&natives) }))
        .package("Registry/1.0.0", json!({ "runtimeTargets": rid_assets(&["runtimes/win/lib/Registry.dll"]) }))
        .package("Old/1.0.0", json!({ "runtime": { "lib/System.Runtime.dll": {} }, "resources": { "lib/de/Old.resources.dll": {} } }))
        .property("System.GC.Server", true)
}

#[test]
fn the_text_explains_each_choice() {
    let rig = Rig::new(rich_app());
    let text =
        rig.host(&["--print-probes", DLL]).env("DOTNET_RUNTIME_ID", "some.1-x64").run().succeeds();
    let text = rig.redact(text.stdout).replace(platform::Arch::CURRENT.name(), "x64");
    insta::assert_snapshot!(text);
}

#[test]
fn a_draft_package_is_shown_with_its_one_rid() {
    let subtargets = json!({
        "runtime": { "any/P.dll": { "rid": "any" } },
        "native": { "unix/libp.so": { "rid": "unix" } },
    });
    let rig = Rig::new(App::new("App").package("P/1", json!({ "subtargets": subtargets })));
    let text = rig.host(&["--print-probes", DLL]).run().succeeds();
    text.stdout_has("runtime   nothing for unix").stdout_has("takes the newest runtime");
}

#[test]
fn verbose_lists_the_frameworks_assemblies() {
    let rig = Rig::new(rich_app());
    let text = rig.host(&["--print-probes", DLL, "--verbose"]).run();
    text.stdout_has("9.0.1/System.Runtime.dll").stdout_has("(9.0.0.0 over no version)");
}

#[test]
fn the_json_is_what_a_launch_passes() {
    let rig = Rig::new(rich_app());
    let (report, mut launch) = (rig.probes(), rig.run().launch());
    assert_eq!(report["tpa"], json!(launch.tpa()));
    assert_eq!(report["native_dirs"], json!(launch.native_dirs()));
    assert_eq!(report["resource_dirs"], json!(launch.resource_dirs()));
    launch.properties.remove("HOST_RUNTIME_CONTRACT");
    assert_eq!(report["properties"], json!(launch.properties));
    assert_eq!(
        report["packages"][1]["subtargets"],
        json!({ "native": { "chosen": "unix", "passed_over": ["any", "win"] } })
    );
    assert_eq!((&report["warnings"], &report["error"]), (&json!([]), &json!(null)));
}

#[test]
fn the_json_fields_are_a_promise() {
    let report = Rig::new(rich_app()).probes();
    let keys = |pointer| {
        let keys = report.pointer(pointer).unwrap().as_object().unwrap().keys();
        format!("{pointer}: {}", keys.cloned().collect::<Vec<_>>().join(" "))
    };
    let objects = [
        "",
        "/install",
        "/frameworks/0",
        "/packages/0",
        "/packages/0/assets/0",
        "/conflicts/0",
        "/conflicts/0/winner",
    ];
    insta::assert_snapshot!(objects.map(keys).join("\n"));
}

#[test]
fn a_launch_that_would_fail_is_explained_as_far_as_it_goes() {
    let rig = Rig::with_runtimes(rich_app(), &["8.0.0"]);
    let text = rig.host(&["--print-probes", DLL]).run().exits(150);
    text.stdout_has("unix: runtimes/unix/native/libzip.so").stderr_has("cannot find the framework");
    let error = &rig.probes()["error"];
    assert_eq!((&error["name"], &error["exit_code"]), (&json!("framework-not-found"), &json!(150)));
    rig.host(&["--print-probes", "Missing.dll"]).run().exits(145).stdout_has("RID chain");
}

#[test]
fn the_app_may_be_a_folder_or_go_without_saying() {
    let rig = Rig::new(app());
    let shown = rig.path(DLL).display().to_string();
    rig.host(&["--print-probes", "app"]).run().succeeds().stdout_has(&shown);
    rig.host(&["--print-probes"]).current_dir(rig.path("app")).run().succeeds().stdout_has(&shown);
    rig.host(&["--print-probes"]).run().exits(129).stderr_has("there is no app in");

    files::copy_program(HOST, rig.path("app/host"));
    rig.program(rig.path("app/host")).arg("--print-probes").run().succeeds().stdout_has(&shown);
    App::portable("Second", "9.0.0").write(rig.path("app"));
    rig.host(&["--print-probes", "app"]).run().exits(129).stderr_has("Second.dll");
}

#[test]
fn a_reader_that_goes_away_ends_it_quietly() {
    let rig = Rig::new(app().property("Long", "x".repeat(1 << 20)));
    for trap in ["", "trap '' PIPE;"] {
        let script = format!("{trap} \"$0\" --print-probes {DLL} | head -c 3");
        rig.program("sh").args(["-c", &script, HOST]).run().stdout_is("App").stderr_is("");
    }
}
