//! The sessions in docs/installing.md are what `hostkit` prints.

use serde_json::json;
use testapps::{ASPNETCORE, App, files, manual};

use crate::HOSTKIT;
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

    let home = rig.path("home");
    let names = [("/home/me", &home), ("/srv/mirror", &rig.mirror.0)];
    let shell = || {
        let mut shell = rig.shell();
        shell.current_dir(&home).env("DOTNET_ROOT", home.join(".dotnet"));
        shell.env("PATH", format!("{}/.dotnet:{}", home.display(), manual::path_with(HOSTKIT)));
        shell
    };
    for session in manual::examples::<4>("docs/installing.md") {
        session.replay(shell, &names.map(|(shown, path)| (shown, path.to_str().unwrap())));
    }
}
