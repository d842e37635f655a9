//! The crate's error. Each module describes its own faults, and this type carries any of them.

use std::path::Path;
use std::{fmt, io};

use platform::internal::FileError;
use resolver::source::SourceError;
use resolver::{Diagnostic, Excerpt};

/// A result whose error is an [`Error`] unless stated.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed. [`Diagnostic`] gives the details and the next step.
#[derive(Debug)]
pub struct Error(Box<dyn Fault>);

/// The hint for a flaw inside a package, which the user cannot correct.
pub(crate) const AUTHORS_FAULT: &str = "try another version, or tell the package's author";

pub(crate) trait Fault: Diagnostic + fmt::Debug + Send + Sync + 'static {
    /// Whether this, met while asking a source, is that source's failure and not this machine's.
    fn blames_source(&self) -> bool {
        false
    }

    /// Whether the source could not be reached at all, so that other requests would fail too.
    fn is_outage(&self) -> bool {
        false
    }
}

impl<F: Fault> From<F> for Error {
    fn from(fault: F) -> Self {
        Self(Box::new(fault))
    }
}

impl Error {
    /// For `map_err`: "cannot `action` `path`".
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| FileError::of(action, path)(cause).into()
    }

    pub(crate) fn blames_source(&self) -> bool {
        self.0.blames_source()
    }

    pub(crate) fn is_outage(&self) -> bool {
        self.0.is_outage()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl std::error::Error for Error {}

impl Diagnostic for Error {
    fn details(&self) -> Vec<String> {
        self.0.details()
    }

    fn hint(&self) -> Option<String> {
        self.0.hint()
    }

    fn excerpt(&self) -> Option<&Excerpt> {
        self.0.excerpt()
    }
}

impl Fault for SourceError {
    fn blames_source(&self) -> bool {
        true
    }
}

impl Fault for FileError {}

/// Text that is not the id, version, range or name that it should be.
#[derive(Debug, Clone, thiserror::Error)]
#[error("`{text}` is not a valid {what}: {rule}")]
pub struct ParseError {
    text: String,
    what: &'static str,
    rule: &'static str,
}

impl ParseError {
    pub(crate) fn new(text: &str, what: &'static str, rule: &'static str) -> Self {
        let text = match text.char_indices().nth(120) {
            Some((cut, _)) => format!("{}...", &text[..cut]),
            None => text.to_owned(),
        };
        Self { text, what, rule }
    }
}

impl Fault for ParseError {}

impl Diagnostic for ParseError {}

/// Joins items for a message, and counts those past the first few.
pub(crate) fn list<T: fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    const MOST: usize = 12;
    let mut items = items.into_iter();
    let shown: Vec<_> = items.by_ref().take(MOST).map(|item| item.to_string()).collect();
    match items.count() {
        0 if shown.is_empty() => "none".to_owned(),
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
