use std::path::{Path, PathBuf};
use std::{fmt, io};

use super::{MAX_DEPTH, MAX_SIZE};
use crate::values::diagnostic::{Diagnostic, Excerpt};

/// A file that cannot be read or makes no sense.
#[derive(Debug)]
pub struct SourceError(Box<Inner>);

#[derive(Debug)]
struct Inner {
    path: PathBuf,
    problem: Problem,
    excerpt: Option<Excerpt>,
    hint: Option<String>,
}

/// What is wrong with a file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Problem {
    /// It cannot be opened or read.
    #[error("{0}")]
    Io(io::Error),
    /// It is larger than [`MAX_SIZE`].
    #[error("it is larger than the limit of {} MiB", MAX_SIZE >> 20)]
    TooLarge,
    /// It is nested deeper than [`MAX_DEPTH`].
    #[error("it is nested deeper than the limit of {MAX_DEPTH} levels")]
    TooDeep,
    /// It has bytes that are not UTF-8.
    #[error("it is not valid UTF-8, and may have been saved in a legacy code page")]
    NotUtf8,
    /// It has the mark of UTF-16, but is not.
    #[error("it starts as UTF-16, but is cut short or damaged")]
    BrokenUtf16,
    /// It is in UTF-32.
    #[error("it is encoded as UTF-32")]
    Utf32,
    /// Its content is wrong in this way.
    #[error("{0}")]
    Invalid(String),
}

impl SourceError {
    /// An error with no place in the file.
    pub fn new(path: impl Into<PathBuf>, problem: Problem) -> SourceError {
        SourceError(Box::new(Inner { path: path.into(), problem, excerpt: None, hint: None }))
    }

    pub(super) fn at(mut self, excerpt: Excerpt) -> SourceError {
        self.0.excerpt = Some(excerpt);
        self
    }

    /// Says what to do next.
    pub fn with_hint(mut self, hint: impl Into<String>) -> SourceError {
        self.0.hint = Some(hint.into());
        self
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// What is wrong with it.
    pub fn problem(&self) -> &Problem {
        &self.0.problem
    }

    /// Whether there is no such file.
    pub fn is_not_found(&self) -> bool {
        use io::ErrorKind::{NotADirectory, NotFound};
        matches!(self.problem(), Problem::Io(cause) if matches!(cause.kind(), NotFound | NotADirectory))
    }
}

impl fmt::Display for SourceError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "cannot read {}: {}", self.path().display(), self.problem())
    }
}

impl std::error::Error for SourceError {}

impl Diagnostic for SourceError {
    fn hint(&self) -> Option<String> {
        let usual = match self.problem() {
            Problem::NotUtf8 | Problem::BrokenUtf16 | Problem::Utf32 => "save the file as UTF-8",
            Problem::TooLarge | Problem::TooDeep => "check that this is the file that was meant",
            Problem::Invalid(_) => "correct the file, or restore it from its source",
            Problem::Io(_) => "check the path and its permissions",
        };
        Some(self.0.hint.clone().unwrap_or(usual.into()))
    }

    fn excerpt(&self) -> Option<&Excerpt> {
        self.0.excerpt.as_ref()
    }
}
