//! Awkward paths, and text from a manifest that must stay text.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use serde_json::json;
use testapps::{Run, files};

use crate::rig::{DLL, HOST, MANIFEST, Rig, app, rid_assets};

#[test]
fn spaces_and_other_scripts_are_fine() {
    let rig = Rig::new(app());
    let dll = app().write(rig.path("my äpp; 名 (1)"));
    assert_eq!(rig.host(&[]).arg(&dll).run().launch().tpa()[0], dll);
}

#[test]
fn a_path_that_coreclr_cannot_take_is_named() {
    let rig = Rig::new(app());
    let run =
        |folder: &[u8]| rig.host(&[]).arg(app().write(rig.path(OsStr::from_bytes(folder)))).run();
    run(b"a:b").exits(137).stderr_has("a:b/App.dll, because it contains ':'");
    run(b"caf\xe9").exits(137).stderr_has("not valid UTF-8");
}

#[test]
fn a_manifest_cannot_add_to_a_list() {
    for (kind, path) in [
        ("runtime", "runtimes/unix/A.dll:/etc/B.dll"),
        ("native", "runtimes/unix/x:/etc/lib.so"),
        ("runtime", "runtimes/unix/A\0.dll"),
    ] {
        let rig = Rig::new(app().package("P/1", json!({})));
        files::edit_json(rig.path(MANIFEST), |manifest| {
            let target = manifest["targets"].as_object_mut().unwrap().values_mut().next().unwrap();
            target["P/1"]["runtimeTargets"][path] = json!({ "rid": "unix", "assetType": kind });
        });
        rig.run().exits(137).stdout_is("");
        assert!(!rig.probes()["properties"].to_string().contains("runtimes/unix"));
    }
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    let odd = "\u{1b}[31m\u{9b}\u{202e}\r";
    let assets = json!({ "runtimeTargets": rid_assets(&[&format!("runtimes/{odd}/lib/A.dll"), &format!("runtimes/unix/lib/{odd}.dll")]) });
    let rig = Rig::new(app().package(&format!("P{odd}/1"), assets).property(odd, odd));
    for args in [&["--print-probes", DLL][..], &["--print-probes", "--json", DLL], &[DLL]] {
        let outcome = rig.host(args).env("HOST_LOG", "debug").run().succeeds();
        let shown = if args.len() == 1 { outcome.stderr } else { outcome.stdout + &outcome.stderr };
        assert!(
            shown.contains("[31m") && !shown.contains(['\u{1b}', '\u{9b}', '\u{202e}', '\r']),
            "{shown}"
        );
    }
}

#[test]
fn a_deleted_working_directory_matters_only_to_relative_paths() {
    let rig = Rig::new(app());
    let run = |app: &OsStr| {
        let script = "mkdir gone && cd gone && rmdir ../gone && exec \"$0\" \"$1\"";
        rig.program("sh").args(["-c", script, HOST]).arg(app).run()
    };
    assert_eq!(run(rig.path(DLL).as_ref()).launch().assembly, rig.path(DLL));
    run("App.dll".as_ref()).exits(145).stderr_has("the working directory no longer exists");
}
