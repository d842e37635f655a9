//! Any text as a deps.json to prune. Editing the text must agree with editing the parsed value.

#![no_main]

#[path = "../../../host/hostkit/prune/manifest.rs"]
mod manifest;

use resolver::source::Source;
use serde_json::Value;

fn parse(text: &str) -> Option<Value> {
    Source::from_reader("input", text.as_bytes()).ok()?.json().ok()
}

fn members(value: Option<&mut Value>) -> impl Iterator<Item = &mut Value> {
    value.and_then(Value::as_object_mut).into_iter().flat_map(|object| object.values_mut())
}

fn is_dropped(asset: &str) -> bool {
    asset.len() % 2 == 1
}

fn drop_assets(assets: Option<&mut Value>) {
    if let Some(Value::Object(assets)) = assets {
        assets.retain(|asset, _| !is_dropped(asset));
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Ok(source) = Source::from_reader("input", data) else { return };
    let pruned = manifest::without_assets(source.text(), |_, asset| is_dropped(asset));
    let Ok(mut expected @ Value::Object(_)) = source.json() else { return };
    for library in members(expected.get_mut("targets")).flat_map(|target| members(Some(target))) {
        drop_assets(library.get_mut("runtimeTargets"));
        members(library.get_mut("subtargets")).for_each(|assets| drop_assets(Some(assets)));
    }
    assert_eq!(parse(&pruned), Some(expected));
});
