//! The crate's error. Each module describes its own faults, and this type carries any of them.

use std::path::Path;
use std::{fmt, io};

use platform::internal::FileError;
use resolver::internal::source::SourceError;
use resolver::{Diagnostic, Excerpt};

/// A result whose error is an [`Error`] unless stated.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed. [`Diagnostic`] gives the details and the next step.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    blames_source: bool,
    is_outage: bool,
    fault: Box<dyn Described>,
}

/// What an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or folder could not be read or written. The error's source is the [`io::Error`].
    Io,
    /// An id, a version, a range or a variable is not what it should be.
    InvalidInput,
    /// A configuration file, a manifest or a feed's answer could not be read or understood.
    Document,
    /// A server could not be reached, or refused a request.
    Network,
    /// The sources are set up wrongly, or do not have the package.
    Feed,
    /// A package or a release archive is damaged or unsafe.
    Package,
    /// A package's signature is missing, broken or not trusted.
    Signature,
    /// A tool cannot be installed, run or packed.
    Tool,
    /// A runtime or an SDK cannot be installed or removed.
    Dotnet,
    /// An app's frameworks or files could not be resolved.
    App,
    /// An app cannot be precompiled.
    Precompile,
    /// Generated files no longer agree with their source.
    Stale,
}

/// The hint for a flaw inside a package, which the user cannot correct.
pub(crate) const AUTHORS_FAULT: &str = "try another version, or tell the package's author";

trait Described: Diagnostic + std::error::Error + Send + Sync {}

impl<F: Fault> Described for F {}

pub(crate) trait Fault: Diagnostic + std::error::Error + Send + Sync + 'static {
    const KIND: ErrorKind;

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
        let (blames_source, is_outage) = (fault.blames_source(), fault.is_outage());
        Self { kind: F::KIND, blames_source, is_outage, fault: Box::new(fault) }
    }
}

impl Error {
    /// What the error is about.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// For `map_err`: "cannot `action` `path`".
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| FileError::of(action, path)(cause).into()
    }

    pub(crate) fn blames_source(&self) -> bool {
        self.blames_source
    }

    pub(crate) fn is_outage(&self) -> bool {
        self.is_outage
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.fault, f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.fault.source()
    }
}

impl Diagnostic for Error {
    fn details(&self) -> Vec<String> {
        self.fault.details()
    }

    fn hint(&self) -> Option<String> {
        self.fault.hint()
    }

    fn excerpt(&self) -> Option<&Excerpt> {
        self.fault.excerpt()
    }
}

impl Fault for SourceError {
    const KIND: ErrorKind = ErrorKind::Document;

    fn blames_source(&self) -> bool {
        true
    }
}

impl Fault for FileError {
    const KIND: ErrorKind = ErrorKind::Io;
}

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

impl Fault for ParseError {
    const KIND: ErrorKind = ErrorKind::InvalidInput;
}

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

#[cfg(test)]
mod tests {
    use std::error::Error as _;

    use super::*;

    #[test]
    fn an_io_error_has_its_kind_and_its_cause() {
        let error = Error::io("read", "a".as_ref())(io::ErrorKind::NotFound.into());
        assert_eq!(error.kind(), ErrorKind::Io);
        let cause = error.source().unwrap().downcast_ref::<io::Error>().unwrap();
        assert_eq!(cause.kind(), io::ErrorKind::NotFound);
    }
}
