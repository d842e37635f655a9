//! Apps in the draft manifest format, which Microsoft's host cannot run.

use std::thread;

use testapps::fixtures::NET_10;
use testapps::{Run, Sandbox, cc, files, json, samples};

use crate::rig::Rig;

const TARGET: &str = ".NETStandardApp,Version=v1.5";

/// `sample` as MyApp.dll, with a native library in two subtargets. It names no framework.
fn draft_app(sample: &str) -> Rig {
    let sandbox = Sandbox::new();
    let app = sandbox.path("app/MyApp.dll");
    files::copy(samples::assembly(sample), &app);

    let mut native = json!({});
    for rid in ["unix", "linux-x64"] {
        let path = format!("runtimes/{rid}/native/libwhichrid.so");
        let flag = format!("-DRID=\"{rid}\"");
        cc::shared_library(samples::WHICHRID_C, &[&flag], sandbox.path("app").join(&path));
        native[path] = json!({ "rid": rid });
    }
    let deps = json!({
        "runtimeTarget": { "name": TARGET, "portable": true },
        "targets": {
            TARGET: {
                "MyApp/1.0": { "type": "project" },
                "WhichRid/1.0.0": { "type": "package", "subtargets": { "native": native } },
            },
        },
        "libraries": {
            "MyApp/1.0": { "type": "project" },
            "WhichRid/1.0.0": { "type": "package", "sha512": "" },
        },
    });
    sandbox.write_json("app/MyApp.deps.json", &deps);
    Rig { sandbox, app }
}

#[test]
fn a_draft_app_runs_on_the_newest_runtime_with_its_subtarget() {
    let expected = format!("Hello from .NET {NET_10}\nNative library: linux-x64\n");
    draft_app("MyApp").host().run().succeeds().stdout_is(expected);
}

#[test]
fn config_json_sets_the_gc_mode() {
    let rig = draft_app("Inspect");
    rig.host().arg("gc").run().succeeds().stdout_is("workstation\nconcurrent\n");

    let settings = json!({ "gcServer": true, "gcConcurrent": false, "notInventedYet": [1] });
    rig.sandbox.write_json("app/MyApp.config.json", &json!({ "runtimeConfig": settings }));

    // With one CPU the runtime uses the workstation GC whatever it is told.
    let one_cpu = thread::available_parallelism().unwrap().get() == 1;
    let flavour = if one_cpu { "workstation" } else { "server" };
    rig.host().arg("gc").run().succeeds().stdout_is(format!("{flavour}\nblocking\n"));
    rig.host().args(["properties", "System.GC.Server"]).run().stdout_is("System.GC.Server=true\n");
}
