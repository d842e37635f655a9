//! Keys that are ignored, though they look meant.

use crate::values::source::json::Members;
use crate::values::source::{Source, SourceError};

/// The last is read by the SDK itself.
const SDK_KEYS: [&str; 6] =
    ["version", "rollForward", "allowPrerelease", "paths", "errorMessage", "workloadVersion"];
const MOST_REPORTED: usize = 8;

pub(super) fn at_top<T>(source: &Source, document: &Members<T>) -> Vec<SourceError> {
    let has_sdk = document.get("sdk").is_some();
    ignored(source, document, |key| match meant(key, &["sdk"]) {
        Some(meant) => Some(format!("write `{meant}`")),
        // Other tools keep settings here, and one of those may well be a version.
        None if key == "version" && has_sdk => None,
        None => SDK_KEYS.contains(&key).then(|| "move it into the object `sdk`".into()),
    })
}

pub(super) fn in_sdk<T>(source: &Source, sdk: &Members<T>) -> Vec<SourceError> {
    ignored(source, sdk, |key| meant(key, &SDK_KEYS).map(|meant| format!("write `{meant}`")))
}

fn ignored<T>(
    source: &Source,
    object: &Members<T>,
    hint: impl Fn(&str) -> Option<String>,
) -> Vec<SourceError> {
    let error = |key: &str| {
        let hint = hint(key)?;
        Some(source.error_in(key, format!("the key `{key}` is ignored")).with_hint(hint))
    };
    object.0.iter().filter_map(|(key, _)| error(key)).take(MOST_REPORTED).collect()
}

/// The known key that `key` is a slip for.
fn meant(key: &str, known: &[&'static str]) -> Option<&'static str> {
    let is_near = |known: &&str| {
        let slack = 1 + known.len() / 6;
        key.len().abs_diff(known.len()) <= slack
            && strsim::osa_distance(&key.to_lowercase(), &known.to_lowercase()) <= slack
    };
    known.iter().copied().find(is_near).filter(|_| !known.contains(&key))
}
