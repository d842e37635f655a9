//! The decoders, the JSON repair, the XML reader, versions, RIDs and os-release.

#![no_main]

use platform::{Machine, Release};
use resolver::Version;
use resolver::source::Source;
use serde_json::Value;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Ok(source) = Source::from_reader("input", input) else { return };
    let text = source.text();
    let _ = source.xml();
    let lenient = source.json::<Value>();
    if let Ok(strict) = serde_json::from_str::<Value>(text) {
        assert_eq!(lenient.unwrap(), strict);
        assert_eq!(source.strict_json().unwrap().trim(), text.trim(), "sound JSON needs no repair");
    }
    if let Ok(version) = text.parse::<Version>() {
        assert_eq!(version.to_string(), text);
    }
    if let Ok(machine) = text.parse::<Machine>() {
        assert_eq!(machine.portable_chain().last().unwrap(), "any");
    }
    if let Some(release) = Release::from_os_release(text) {
        assert!(!release.name().contains(['/', ':', ' ']));
    }
});
