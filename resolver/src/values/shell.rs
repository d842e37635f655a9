//! Writing the commands that hints suggest.

use std::borrow::Cow;
use std::ffi::OsStr;

/// `word` as this machine's shell takes it.
pub fn quote(word: &(impl AsRef<OsStr> + ?Sized)) -> Cow<'_, str> {
    let word = word.as_ref().to_string_lossy();
    let is_plain =
        |c: char| c.is_alphanumeric() || std::path::is_separator(c) || "._-+:".contains(c);
    match platform::Os::CURRENT {
        _ if !word.is_empty() && word.chars().all(is_plain) => word,
        platform::Os::Windows => format!("\"{word}\"").into(),
        _ => format!("'{}'", word.replace('\'', r"'\''")).into(),
    }
}
