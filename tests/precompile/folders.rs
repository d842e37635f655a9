//! Folders with more than one app's own assemblies: other apps, plug-ins, and data.

use std::fs;

use serde_json::Value;
use testapps::fixtures::{NET_3_1, NET_6, NET_9, NET_10};
use testapps::standin::{self, added_to};
use testapps::{Run, files, json, samples, sdk};

use crate::rig::{Rig, framework, with_assembly};

fn compiled(rig: &Rig) -> Value {
    rig.in_place("app").arg("--json").run().succeeds().stderr_is("").json()["compiled"].take()
}

#[test]
fn each_app_is_compiled_for_its_own_runtime() {
    let rig = Rig::empty();
    standin::publish(rig.path("feed"), "9.0.1");
    samples::inspect(NET_10).write(rig.path("app"));
    samples::my_app(NET_9).write(rig.path("app/helper"));
    rig.in_place("app")
        .run()
        .succeeds()
        .stderr_is("")
        .stdout_has("helper/MyApp.dll runs on .NET 9");
    for (file, version) in [("Empty", "10.0.1"), ("Inspect", "10.0.1"), ("helper/MyApp", "9.0.1")] {
        assert!(added_to(rig.path(&format!("app/{file}.dll"))).unwrap().starts_with(version));
    }
}

#[test]
fn another_app_that_cannot_be_compiled_is_named_and_left() {
    let rig = Rig::empty();
    for (folder, version) in
        [("old", NET_3_1), ("future", "99.0.0"), ("six", NET_6), ("win", NET_10)]
    {
        samples::empty(version).write(rig.path("app").join(folder));
    }
    let manifest = rig.path("app/win/Empty.deps.json");
    let target = files::read_json(&manifest)["runtimeTarget"]["name"].as_str().unwrap().to_owned();
    files::write(&manifest, files::read(&manifest).replace(&target, &format!("{target}/win-x64")));

    let mut outcome = rig.in_place("app").run().succeeds().stdout_has("Precompiled 1 assembly");
    for folder in ["old", "future", "six", "win"] {
        outcome = outcome.stderr_has(format!("{folder}/Empty.dll is not precompiled"));
        assert!(!rig.is_compiled(&format!("app/{folder}/Empty.dll")));
    }
}

#[test]
fn a_program_that_the_app_uses_as_a_library_is_compiled_for_the_app() {
    for version in [NET_6, "7.0.0"] {
        let rig =
            Rig::new(with_assembly(samples::my_app(NET_10), "Empty", samples::assembly("Empty")));
        samples::empty(version).write(rig.path("app"));
        fs::remove_file(rig.path("app/Empty.deps.json")).unwrap();
        assert_eq!(compiled(&rig), json!(["Empty.dll", "MyApp.dll"]));
    }
}

#[test]
fn the_apps_may_all_lie_deeper_but_there_must_be_one() {
    let rig = Rig::empty();
    samples::empty(NET_10).write(rig.path("opt/lib/tool"));
    rig.in_place("opt").arg("--prune").run().succeeds();
    assert!(rig.is_compiled("opt/lib/tool/Empty.dll"));
    rig.in_place("feed").run().exits(2).stderr_has("there is no app in");
}

#[test]
fn a_plug_in_is_compiled_against_its_app_whatever_its_config_asks_for() {
    let rig = Rig::new(samples::plugin_host(NET_10));
    let plugin = samples::plugin(&["linux-x64"]);
    plugin.write(rig.path("app/plugins/a"));
    plugin.reference("Microsoft.NETCore.App", "7.0.0").write(rig.path("app/plugins/b"));
    let expected =
        ["a/Phrases", "a/Plugin", "b/Phrases", "b/Plugin"].map(|it| format!("plugins/{it}.dll"));
    assert_eq!(compiled(&rig).as_array().unwrap()[1..], expected);

    let options = added_to(rig.path("app/plugins/b/Plugin.dll")).unwrap();
    for reference in ["app/PluginHost.dll", "b/Phrases.dll", "System.Private.CoreLib.dll"] {
        assert!(options.contains(reference), "{options}");
    }
    assert!(!options.contains("a/Phrases.dll"), "{options}");
}

#[test]
fn what_the_app_refers_to_is_compiled_wherever_it_lies_but_data_is_not() {
    // Plugin refers to Phrases, which no manifest lists.
    let rig =
        Rig::new(with_assembly(samples::empty(NET_10), "Plugin", samples::assembly("Plugin")));
    let phrases = fs::read(samples::assembly("Phrases")).unwrap();
    for folder in ["lib/v1", "lib/v2", "net472", "refs", "runtimes/win/lib", "wwwroot"] {
        rig.sandbox.write(format!("app/{folder}/Phrases.dll"), &phrases);
    }
    rig.sandbox.write("app/lib/v1/Unreferenced.dll", &phrases);

    let mut desktop = phrases.clone();
    let name = desktop.windows(23).position(|it| it == b"System.Private.CoreLib\0").unwrap();
    desktop[name..][..9].copy_from_slice(b"mscorlib\0");
    rig.sandbox.write("app/desktop/Phrases.dll", desktop);
    let packs = walkdir::WalkDir::new(sdk::root().join("packs")).follow_links(true).into_iter();
    let mut packs = packs.flatten().map(|entry| entry.into_path());
    let reference = packs.find(|path| path.ends_with("ref/net10.0/System.Linq.dll")).unwrap();
    files::copy(reference, rig.path("app/api/Phrases.dll"));

    assert_eq!(
        compiled(&rig),
        json!(["Empty.dll", "Plugin.dll", "lib/v1/Phrases.dll", "lib/v2/Phrases.dll"])
    );
    assert!(added_to(rig.path("app/lib/v2/Phrases.dll")).unwrap().contains("v2/Phrases.dll"));
}

#[test]
fn a_runtime_that_lies_in_the_folder_is_not_the_apps() {
    let rig = Rig::empty();
    let runtime = rig.path("app/dotnet/shared/Microsoft.NETCore.App").join(NET_10);
    files::mirror(framework(NET_10), runtime);
    let mut command = rig.in_place("app");
    let report =
        command.env("DOTNET_ROOT", rig.path("app/dotnet")).arg("--json").run().succeeds().json();
    assert_eq!(
        [&report["compiled"], &report["already_compiled"]],
        [&json!(["Empty.dll"]), &json!([])]
    );
}

#[test]
fn another_major_than_the_one_compiled_for_is_pointed_out() {
    let rig = Rig::new(samples::empty("7.0.0").option("rollForward", "LatestMajor"));
    let outcome = rig.precompile().run().succeeds();
    outcome.stderr_has("Empty.dll asks for .NET 7 but would start on .NET 10 here");

    let old = framework(NET_6).join("System.Linq.dll");
    let rig = Rig::new(with_assembly(samples::empty(NET_10), "Old", old));
    rig.precompile().run().succeeds().stderr_has("Old.dll was compiled for another major version");
}
