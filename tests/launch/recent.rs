//! The rules that .NET 10 and 11 brought.

use testapps::{App, Run, json};

use crate::rig::{DLL, Rig, rid_assets};

fn ten() -> App {
    App::portable("App", "10.0.0")
}

#[test]
fn a_local_path_may_have_backslashes() {
    let assets = json!({ "runtime": { "lib/Pkg.dll": { "localPath": "sub\\Pkg.dll" } } });
    let rig = Rig::with_runtimes(ten().package("Pkg/1.0.0", assets), &["10.0.1"]);
    assert_eq!(rig.own(rig.run().launch().tpa()), [DLL, "app/sub/Pkg.dll"]);
}

#[test]
fn the_dev_configs_properties_win_where_the_host_is_11() {
    let rig = Rig::with_runtimes(ten().property("Who", "main"), &["10.0.1"]);
    let dev = json!({ "runtimeOptions": { "configProperties": { "Who": "dev" } } });
    rig.write_json("app/App.runtimeconfig.dev.json", &dev);
    assert_eq!(rig.run().launch().property("Who"), Some("main"));
    rig.write("dotnet/host/fxr/11.0.0/libhostfxr.so", "");
    assert_eq!(rig.run().launch().property("Who"), Some("dev"));
}

#[test]
fn set_app_paths_is_known_in_any_letter_case() {
    let app = ten().property("microsoft.netcore.dotnethostpolicy.setapppaths", true);
    let rig = Rig::with_runtimes(app, &["10.0.1"]);
    assert_eq!(rig.own(rig.run().launch().paths("APP_PATHS")), ["app"]);
}

#[test]
fn the_report_on_a_large_app_keeps_to_a_screen() {
    let package = |app: App, index| {
        let paths = ["win-x64", "linux", "osx"]
            .map(|rid| format!("runtimes/{rid}/native/{index}/lib{index}.so"));
        let assets = json!({
            "runtime": { format!("lib/Package{index}.dll"): {} },
            "runtimeTargets": rid_assets(&paths.each_ref().map(String::as_str)),
        });
        app.package(&format!("Package{index}/1.0.0"), assets).property(&format!("Key{index}"), 1)
    };
    let rig = Rig::with_runtimes((0..200).fold(ten(), package), &["10.0.1"]);
    let report = rig.host(&["--print-probes", DLL]).run().succeeds().stdout_has("linux (200): ");
    assert!(report.stdout.lines().count() <= 45, "{report}");
    let whole = rig.host(&["--print-probes", "--verbose", DLL]).run();
    whole.stdout_has("Package199.dll").stdout_has("199/lib199.so").stdout_has("Key99 = 1");
}
