//! Setting the section in any deps.json that can be read changes that member and no other.

#![no_main]

#[allow(dead_code)]
#[path = "../../hostkit/rid/compat/manifest.rs"]
mod manifest;

use resolver::source::Source;
use resolver::source::json::{Members, Skip};
use serde_json::{Value, json};

const KEY: &str = "runtimeCompatibility";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::from_reader("deps.json", bytes) else { return };
    if source.json::<Members<Skip>>().is_err() {
        return;
    }
    let section = json!({ "ol.8": ["ol.8", "rhel.8"] });
    let edited = manifest::with_member(source.text(), KEY, &section);
    assert_eq!(manifest::with_member(&edited, KEY, &section), edited);

    let edited = Source::from_reader("edited", edited.as_bytes()).unwrap();
    let keys = |source: &Source| {
        let members = source.json::<Members<Skip>>().unwrap().0.into_iter();
        members.map(|(key, _)| key.to_string()).filter(|key| key != KEY).collect::<Vec<_>>()
    };
    assert_eq!(keys(&edited), keys(&source));
    // Of a repeated key the host reads the first and `Value` the last, so that is left out.
    if let Ok(mut expected) = source.json::<Value>()
        && expected.get(KEY).is_none()
    {
        expected[KEY] = section;
        assert_eq!(edited.json::<Value>().unwrap(), expected);
    }
});
