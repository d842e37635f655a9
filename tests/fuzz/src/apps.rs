//! The files that describe an app.

use platform::{Arch, Machine, Release};
use resolver::internal::source::Source;
use resolver::{Bundle, GlobalJson, Request, SdkSearch, Version, explain, resolve};
use serde_json::Value;
use walkdir::WalkDir;

use crate::scratch::{Scratch, parts, show, shown};

/// runtimeconfig.json, deps.json and config.json.
pub fn app(input: &[u8]) -> bool {
    let scratch = with_runtime();
    let names = ["App.runtimeconfig.json", "App.deps.json", "App.config.json"];
    for (name, bytes) in names.into_iter().zip(parts::<3>(input)).filter(|it| !it.1.is_empty()) {
        scratch.write(name, bytes);
    }
    resolves(&Request::new(scratch.write("App.dll", ""), scratch.environment()))
}

/// A single-file bundle. One that verifies extracts to its entries and nothing else.
pub fn bundle(input: &[u8]) -> bool {
    let scratch = with_runtime();
    let path = scratch.write("App", input);
    let Some(bundle) = shown(Bundle::open(&path)).flatten() else { return false };
    let environment = scratch.environment().with_var("HOME", scratch.path("home"));
    explain(&Request::new(path, environment)).error.iter().for_each(show);
    if shown(bundle.verify().and_then(|()| bundle.extract(&scratch.path("out/in")))).is_none() {
        return false;
    }
    let files = WalkDir::new(scratch.path("out")).into_iter().flatten();
    let sizes = files.flat_map(|it| it.metadata()).filter(|it| it.is_file()).map(|it| it.len());
    let contents = bundle.entries().iter().map(|entry| bundle.read(entry).unwrap().len() as u64);
    assert_eq!(sizes.sum::<u64>(), contents.sum::<u64>());
    true
}

/// global.json. One that is ignored says why, and a chosen SDK is one that it allows.
pub fn global_json(input: &[u8]) -> bool {
    let scratch = Scratch::new();
    let file = GlobalJson::read(scratch.write("global.json", input));
    file.warnings().iter().for_each(show);
    assert!(!file.state().is_ignored() || !file.warnings().is_empty());
    for version in ["9.0.100", "10.0.102", "10.0.200-rc.1"] {
        scratch.write(format!("sdk/{version}/dotnet.dll"), "");
    }
    let chosen = shown(SdkSearch::of(&Request::new("", scratch.environment())).choose());
    chosen.inspect(|sdk| assert_eq!(file.policy().objection(&sdk.version), None)).is_some()
}

fn with_runtime() -> Scratch {
    let (scratch, framework) = (Scratch::new(), "shared/Microsoft.NETCore.App/9.0.1");
    let manifest = r#"{"runtimeTarget": "t", "libraries": {"R/1": {}}, "targets": {"t": {"R/1":
        {"native": {"libcoreclr.so": {}}, "runtime": {"A.dll": {"assemblyVersion": "1.0"}}}}}}"#;
    scratch.write(format!("{framework}/Microsoft.NETCore.App.deps.json"), manifest);
    scratch.write(format!("{framework}/libcoreclr.so"), "");
    scratch
}

/// `resolve` and `explain` agree, and every path in a list is absolute.
fn resolves(request: &Request) -> bool {
    let (plan, explanation) = (resolve(request), explain(request));
    assert_eq!(plan.as_ref().err().map(|it| it.name()), explanation.error.map(|it| it.name()));
    let Some(plan) = shown(plan) else { return false };
    assert!(plan.properties().eq(explanation.plan.properties()));
    assert!(plan.tpa().chain(plan.native_dirs()).all(|path| path.is_absolute()));
    true
}

/// JSON, XML, a version, a RID or os-release, in any encoding. Sound JSON reads as `serde_json`
/// reads it, a version displays as it was written, and a distro's RIDs are plain words.
pub fn text(input: &[u8]) -> bool {
    let Some(source) = shown(Source::from_reader("input", input)) else { return false };
    let text = source.text();
    shown(source.xml());
    let lenient = shown(source.json::<Value>());
    if let Ok(strict) = serde_json::from_str::<Value>(text) {
        assert_eq!(lenient, Some(strict));
        assert_eq!(source.strict_json().unwrap().trim(), text.trim(), "sound JSON needs no repair");
    }
    if let Ok(version) = text.parse::<Version>() {
        assert_eq!(version.to_string(), text);
    }
    if let Ok(machine) = text.parse::<Machine>() {
        assert_eq!(machine.portable_chain().last().unwrap(), "any");
    }
    if let Some(release) = Release::from_os_release(text) {
        let rid = Machine::running(release, Arch::X64).rid();
        assert!(rid.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c)), "{rid}");
    }
    lenient.is_some()
}

/// Pruning the text of a deps.json agrees with pruning its parsed value.
pub fn pruned_manifest(input: &[u8]) -> bool {
    fn members(value: Option<&mut Value>) -> impl Iterator<Item = &mut Value> {
        value.and_then(Value::as_object_mut).into_iter().flat_map(|object| object.values_mut())
    }
    let is_dropped = |asset: &str| asset.len() % 2 == 1;
    let drop_assets = |assets: Option<&mut Value>| {
        if let Some(Value::Object(assets)) = assets {
            assets.retain(|asset, _| !is_dropped(asset));
        }
    };
    let Ok(source) = Source::from_reader("input", input) else { return false };
    let pruned = inspect::internal::without_assets(source.text(), |_, asset| is_dropped(asset));
    let Ok(mut expected @ Value::Object(_)) = source.json() else { return false };
    for library in members(expected.get_mut("targets")).flat_map(|target| members(Some(target))) {
        drop_assets(library.get_mut("runtimeTargets"));
        members(library.get_mut("subtargets")).for_each(|assets| drop_assets(Some(assets)));
    }
    let pruned = Source::from_reader("pruned", pruned.as_bytes()).unwrap();
    assert_eq!(pruned.json::<Value>().unwrap(), expected);
    true
}
