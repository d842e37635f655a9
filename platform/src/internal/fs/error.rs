//! An I/O error with the path that it is about.

use std::fmt;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// A result whose error is a [`FileError`].
pub type Result<T> = std::result::Result<T, FileError>;

/// What could not be done to which file.
#[derive(Debug, thiserror::Error)]
pub struct FileError {
    action: &'static str,
    path: PathBuf,
    /// What the system said.
    #[source]
    pub cause: io::Error,
}

/// The causes that are our rules, and not the system's.
#[derive(Debug, thiserror::Error)]
pub(super) enum Refusal {
    #[error("the folder is not empty")]
    NotEmpty,
    #[error("no shell has expanded its ~")]
    Tilde,
}

impl FileError {
    /// For `map_err`: "cannot `action` `path`".
    pub fn of(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> FileError {
        move |cause| FileError { action, path: path.to_owned(), cause }
    }

    pub(super) fn refused(action: &'static str, path: &Path, refusal: Refusal) -> FileError {
        FileError::of(action, path)(io::Error::other(refusal))
    }

    /// Whether an output folder was refused for what it holds.
    pub fn is_not_empty(&self) -> bool {
        matches!(self.refusal(), Some(Refusal::NotEmpty))
    }

    /// What to do next.
    pub fn hint(&self) -> &'static str {
        use ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        match (self.refusal(), self.cause.kind()) {
            (Some(Refusal::NotEmpty), _) => "name a new folder, or an empty one",
            (Some(Refusal::Tilde), _) => "write out the path of the home folder in place of the ~",
            (None, StorageFull | QuotaExceeded | FileTooLarge) => {
                "make room on the disk, and try again"
            }
            (None, _) => "check the path and its permissions",
        }
    }

    fn refusal(&self) -> Option<&Refusal> {
        self.cause.get_ref()?.downcast_ref()
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let path = self.path.display();
        if self.is_not_empty() {
            write!(f, "{path} is not an empty folder")
        } else {
            write!(f, "cannot {} {path}: {}", self.action, self.cause)
        }
    }
}
