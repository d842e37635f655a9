//! The sessions in docs/installing.md are what `hostkit` prints.

use serde_json::json;
use testapps::{ASPNETCORE, App, Run, files};

use crate::archive::Archive;
use crate::mirror::RUNTIME;
use crate::rig::Rig;

#[test]
fn the_examples_are_current() {
    let rig = Rig::stocked();
    rig.mirror.put("9.0.4", RUNTIME, "9.0.4", "linux-musl-arm64", &Archive::default());
    rig.mirror.edit_release("10.0.2", |release| {
        release["security"] = json!(true);
        release["cve-list"] = json!([{ "cve-id": "CVE-1" }, { "cve-id": "CVE-2" }]);
    });
    App::portable("Site", "10.0.0").reference(ASPNETCORE, "10.0.0").write(rig.path("home"));
    files::create_dir(rig.path("home/.dotnet"));

    let manual = files::read(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/installing.md"));
    let manual = manual.replace("/home/me", rig.path("home").to_str().unwrap());
    let manual = manual.replace("/srv/mirror", rig.mirror.0.to_str().unwrap());
    let sessions = manual.split("```console\n").skip(1).flat_map(|it| it.split("```").next());
    let steps = Vec::from_iter(sessions.flat_map(|it| it.split("$ hostkit ").skip(1)));
    assert_eq!(steps.len(), 5);
    for (args, output) in steps.iter().flat_map(|step| step.split_once('\n')) {
        let mut hostkit = rig.hostkit(args);
        hostkit.current_dir(rig.path("home")).env("DOTNET_ROOT", rig.path("home/.dotnet"));
        hostkit.run().succeeds().stdout_is(output);
    }
}
