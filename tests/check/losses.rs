//! Many files that are missing for one reason.

use std::fs;

use serde_json::Map;
use testapps::{App, json};

use crate::rig::{Rig, app};

/// An app with twenty packages, each with one asset whose path `path` makes of its name.
fn with_packages(group: &str, path: fn(&str) -> String) -> App {
    (0..20).map(|index| format!("P{index}")).fold(app(&[]), |app, name| {
        let asset = (path(&name), json!({ "rid": "unix", "assetType": "runtime" }));
        app.package(&format!("{name}/1.0.0"), json!({ group: Map::from_iter([asset]) }))
    })
}

#[test]
fn a_folder_that_is_absent_or_miscased() {
    let rig =
        Rig::new(&with_packages("runtimeTargets", |it| format!("runtimes/unix/lib/{it}.dll")));
    fs::rename(rig.path("app/runtimes"), rig.path("app/Runtimes")).unwrap();
    rig.finds(
        "",
        "error[miscased-file]: 20 files are listed in runtimes, but the folder is spelled Runtimes",
    );
    fs::remove_dir_all(rig.path("app/Runtimes")).unwrap();
    rig.finds("", "error[missing-file]: the folder runtimes is not there, and with it 20 listed")
        .stdout_has("and 17 more");
    let report = rig.check("--json").json();
    let last = &report["findings"][0]["effects"][19];
    assert_eq!(last["file"], json!(rig.path("app/runtimes/unix/lib/P19.dll")));
}

#[test]
fn packages_that_were_never_copied_or_restored() {
    let rig = Rig::new(&with_packages("runtime", |it| format!("lib/{it}.dll")));
    (0..20).for_each(|index| rig.remove(&format!("app/P{index}.dll")));
    rig.finds("", "error[missing-file]: 20 files are listed in App.deps.json, but are not there");

    let paths = json!({ "runtimeOptions": { "additionalProbingPaths": ["/absent/packages"] } });
    rig.write_json("app/App.runtimeconfig.dev.json", &paths);
    rig.finds("", "error[missing-file]: 20 files of the app's packages are not there")
        .stdout_has("probing path /absent/packages\n");
}

#[test]
fn satellite_assemblies() {
    let cultures = ["de", "fr"];
    let assets = cultures.map(|it| (format!("lib/{it}/Foo.resources.dll"), json!({})));
    let rig =
        Rig::new(&app(&[]).package("Foo/1.0.0", json!({ "resources": Map::from_iter(assets) })));
    cultures.iter().for_each(|it| fs::remove_dir_all(rig.path("app").join(it)).unwrap());
    rig.finds("", "warning[missing-file]: 2 satellite assemblies are not there, for de, fr");
}

#[test]
fn one_slip_throughout_a_manifest() {
    let rig = Rig::new(&with_packages("runtime", |it| format!("lib/{it}.dll")));
    rig.edit_manifest(|deps| {
        deps["libraries"] = json!({ "App/1.0.0": deps["libraries"]["App/1.0.0"] })
    });
    rig.finds("", "error[not-in-libraries]: P0/1.0.0").stdout_has("also: P1/1.0.0 is in the");
}
