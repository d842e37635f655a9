//! Servicing, stores, probing paths and additional deps.

use platform::Arch;
use serde_json::json;
use testapps::{App, NETCORE, Outcome, Run};

use crate::rig::{DLL, Rig, app};

const CACHED: &str = "pkg/1.0.0/lib/Pkg.dll";

fn packaged(app: App) -> App {
    app.package("Pkg/1.0.0", json!({ "runtime": { "lib/Pkg.dll": {} } }))
}

/// An app whose package is only in `caches`.
fn cached_in(app: App, caches: &[&str]) -> Rig {
    let rig = Rig::new(packaged(app));
    rig.remove("app/Pkg.dll");
    caches.iter().for_each(|cache| drop(rig.write(format!("{cache}/{CACHED}"), "")));
    rig
}

fn source(rig: &Rig, outcome: Outcome) -> String {
    let path = rig.own(outcome.launch().tpa()).remove(1);
    path.strip_suffix(&format!("/{CACHED}")).unwrap_or(&path).into()
}

#[test]
fn places_are_tried_in_order() {
    let arch = Arch::CURRENT;
    let [shared, own] = ["shared", "dotnet/store"].map(|store| format!("{store}/{arch}/net9.0"));
    let places = ["servicing/pkgs", &shared, &own, "option", "config", "dev"];
    let rig = cached_in(app().option("additionalProbingPaths", "config"), &places);
    rig.write_json(
        "app/App.runtimeconfig.dev.json",
        &json!({ "runtimeOptions": { "additionalProbingPaths": ["absent", "dev"] } }),
    );
    let run = || {
        let mut host = rig.host(&["--additionalprobingpath", "option", DLL]);
        host.env("CORE_SERVICING", "servicing").env("DOTNET_SHARED_STORE", "shared").run()
    };
    for place in places {
        assert_eq!(source(&rig, run()), place);
        rig.remove(&format!("{place}/{CACHED}"));
    }
    run()
        .exits(140)
        .stderr_has("cannot find lib/Pkg.dll of Pkg/1.0.0")
        .stderr_has(format!("dev/{CACHED}"));
}

#[test]
fn only_servicing_comes_before_the_app() {
    let rig = cached_in(app(), &["servicing/pkgs", "cache"]);
    rig.write("app/Pkg.dll", "");
    assert_eq!(
        source(&rig, rig.host(&["--additionalprobingpath", "cache", DLL]).run()),
        "app/Pkg.dll"
    );
    assert_eq!(
        source(&rig, rig.host(&[DLL]).env("CORE_SERVICING", "servicing").run()),
        "servicing/pkgs"
    );
}

#[test]
fn a_probing_path_may_stand_for_the_architecture_and_framework() {
    let cache = format!("store/{}/net9.0", Arch::CURRENT);
    let rig =
        cached_in(app().option("additionalProbingPaths", json!(["store/|arch|/|tfm|"])), &[&cache]);
    assert_eq!(source(&rig, rig.run()), cache);
}

#[test]
fn additional_deps_come_from_files_and_from_the_nearest_lower_patch() {
    let rig = Rig::new(app());
    for (name, folder) in [("File", "."), ("Old", "9.0.0"), ("Near", "9.0.1"), ("High", "9.0.2")] {
        App::new(name).write(rig.path(format!("more/shared/{NETCORE}/{folder}")));
        rig.write(format!("app/{name}.dll"), "");
    }
    let list = format!("absent.deps.json:more/shared/{NETCORE}/File.deps.json:more");
    let launch = rig.host(&[DLL]).env("DOTNET_ADDITIONAL_DEPS", &list).run().launch();
    assert_eq!(rig.own(launch.tpa()), [DLL, "app/File.dll", "app/Near.dll"]);

    rig.remove("app/Near.dll");
    rig.host(&["--additional-deps", "more", DLL]).run().exits(140).stderr_has("Near.dll");
}
