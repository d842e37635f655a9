//! Quoting, as the first releases offered it.

use std::borrow::Cow;
use std::ffi::OsStr;

use platform::internal::Shell;

/// `word` as the user's shell takes it.
#[deprecated = "this served corehost's own hints; use a crate that is made for quoting"]
pub fn quote(word: &(impl AsRef<OsStr> + ?Sized)) -> Cow<'_, str> {
    Shell::current().quote(word.as_ref())
}
