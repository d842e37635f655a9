//! runtimeconfig.json, and the properties that the runtime gets.

use serde_json::json;
use testapps::{App, Framework, NETCORE, Run};

use crate::rig::{CONFIG, DLL, Rig, app};

const DEV: &str = "app/App.runtimeconfig.dev.json";

fn names(rig: &Rig) -> String {
    rig.run().launch().properties.into_keys().collect::<Vec<_>>().join(" ")
}

#[test]
fn each_runtime_gets_the_properties_that_it_knows() {
    let on = |version| names(&Rig::with_runtimes(App::portable("App", version), &[version]));
    let common = "APP_CONTEXT_BASE_DIRECTORY APP_CONTEXT_DEPS_FILES FX_DEPS_FILE \
                  NATIVE_DLL_SEARCH_DIRECTORIES PLATFORM_RESOURCE_ROOTS PROBING_DIRECTORIES \
                  TRUSTED_PLATFORM_ASSEMBLIES";
    for (version, more) in [
        ("3.1.0", "AppDomainCompatSwitch FX_PRODUCT_VERSION JIT_PATH"),
        ("5.0.0", "RUNTIME_IDENTIFIER"),
        ("6.0.0", "PINVOKE_OVERRIDE RUNTIME_IDENTIFIER"),
        ("8.0.0", "HOST_RUNTIME_CONTRACT RUNTIME_IDENTIFIER"),
        ("11.0.0", "HOST_RUNTIME_CONTRACT RUNTIME_IDENTIFIER"),
    ] {
        let mut expected: Vec<_> = common.split(' ').chain(more.split(' ')).collect();
        expected.sort_unstable();
        assert_eq!(on(version), expected.join(" "), "{version}");
    }
}

#[test]
fn the_app_beats_its_dev_file_and_that_the_framework() {
    let rig = Rig::with_runtimes(app().property("A", "app").property("N", 1.5), &[]);
    rig.install(
        ["A", "B", "C"]
            .into_iter()
            .fold(Framework::netcore("9.0.1"), |it, key| it.property(key, "fx")),
    );
    rig.write_json(
        DEV,
        &json!({ "runtimeOptions": { "configProperties": { "A": "dev", "B": true } } }),
    );
    let launch = rig.run().launch();
    assert_eq!(
        ["A", "B", "C", "N"].map(|key| launch.property(key).unwrap()),
        ["app", "true", "fx", "1.5"]
    );
}

#[test]
fn the_dev_file_may_name_the_framework() {
    let rig = Rig::new(app());
    rig.write(CONFIG, r#"{ "runtimeOptions": null }"#);
    rig.write_json(
        DEV,
        &json!({ "runtimeOptions": { "framework": { "name": NETCORE, "version": "9.0.0" } } }),
    );
    assert_eq!(rig.run().launch().runtime_version(), "9.0.1");
}

#[test]
fn a_broken_dev_file_is_only_a_warning() {
    let rig = Rig::new(app());
    rig.write(DEV, "{");
    rig.run().succeeds().stderr_has("warning: cannot read").stderr_has("dev.json");
}

#[test]
fn startup_hooks_from_the_variable_come_first() {
    let rig = Rig::new(app().property("STARTUP_HOOKS", "/b.dll"));
    let launch = rig.host(&[DLL]).env("DOTNET_STARTUP_HOOKS", "/a.dll").run().launch();
    assert_eq!(launch.property("STARTUP_HOOKS"), Some("/a.dll:/b.dll"));
}

#[test]
fn app_paths_are_set_on_request() {
    let rig = Rig::new(app().property("Microsoft.NETCore.DotNetHostPolicy.SetAppPaths", true));
    assert_eq!(rig.own(rig.run().launch().paths("APP_PATHS")), ["app"]);
}

#[test]
fn the_hosts_own_properties_cannot_be_set() {
    for name in ["TRUSTED_PLATFORM_ASSEMBLIES", "RUNTIME_IDENTIFIER", "HOST_RUNTIME_CONTRACT"] {
        Rig::new(app().property(name, "x")).run().exits(161).stderr_has(name);
    }
}

#[test]
fn a_missing_config_is_reported_as_that() {
    let rig = Rig::new(app());
    rig.remove(CONFIG);
    rig.run().exits(131).stderr_has("App.runtimeconfig.json is missing");
    rig.write(CONFIG, r#"{ "runtimeOptions": {} }"#);
    rig.run().exits(131).stderr_has("names no framework");
}

#[test]
fn a_config_that_contradicts_itself_is_refused() {
    let twice = App::new("App").reference(NETCORE, "9.0.0").reference(NETCORE, "9.0.1");
    Rig::new(twice).run().exits(147).stderr_has("names this framework twice");
    Rig::new(app().option("includedFrameworks", json!([]))).run().exits(147);
}
