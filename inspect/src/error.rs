//! What keeps an app from being checked or pruned. A fault of the app is a finding instead.

use std::io;
use std::path::{Path, PathBuf};

use platform::internal::FileError;
use resolver::{Diagnostic, Excerpt, SourceError};

use crate::image::ImageError;

/// Why an app could not be checked or pruned. [`Diagnostic`] gives the details and the remedy.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Box<Failure>);

#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error(transparent)]
    NoApp(resolver::Error),
    #[error("{} is not an app's .dll, and has none beside it", .0.display())]
    NotAnApp(PathBuf),
    #[error("cannot read {}: {cause}", path.display())]
    UnreadableApp { path: PathBuf, cause: io::Error },
    #[error(transparent)]
    Unresolved(resolver::Error),
    #[error(transparent)]
    Manifest(SourceError),
    #[error("{} names no framework, so it is not a portable app", .0.display())]
    SelfContained(PathBuf),
    #[error("{} is a single-file bundle, so it is not a portable app", .0.display())]
    Bundle(PathBuf),
    #[error(transparent)]
    NoDestination(FileError),
    #[error("{} is inside the app's folder", .0.display())]
    Inside(PathBuf),
    #[error(transparent)]
    Io(FileError),
    #[error(transparent)]
    Image(ImageError),
    #[error("on {rid}, the copy would not get {asset} of {package} as the app does")]
    Changed { rid: String, package: String, asset: String },
}

impl Error {
    /// Whether an argument is at fault: it names no app, no sound image or no place for a copy.
    pub fn is_bad_argument(&self) -> bool {
        use Failure::*;
        matches!(*self.0, NoApp(_) | NotAnApp(_) | UnreadableApp { .. })
            || matches!(*self.0, NoDestination(_) | Inside(_) | Image(_))
            || matches!(&*self.0, Io(error) if error.is_not_empty())
    }

    /// For `map_err`.
    pub(crate) fn io<E>(verb: &'static str, path: &Path) -> impl FnOnce(E) -> Error
    where
        E: Into<io::Error>,
    {
        move |cause| FileError::of(verb, path)(cause.into()).into()
    }

    fn inner(&self) -> Option<&dyn Diagnostic> {
        match &*self.0 {
            Failure::NoApp(error) | Failure::Unresolved(error) => Some(error),
            Failure::Manifest(error) => Some(error),
            Failure::Io(error) => Some(error),
            Failure::Image(error) => Some(error),
            _ => None,
        }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Error {
        Error(Box::new(failure))
    }
}

impl From<ImageError> for Error {
    fn from(error: ImageError) -> Error {
        Failure::Image(error).into()
    }
}

impl From<FileError> for Error {
    fn from(error: FileError) -> Error {
        Failure::Io(error).into()
    }
}

impl Diagnostic for Error {
    fn details(&self) -> Vec<String> {
        self.inner().map(Diagnostic::details).unwrap_or_default()
    }

    fn hint(&self) -> Option<String> {
        let hint = match *self.0 {
            Failure::NotAnApp(_) | Failure::UnreadableApp { .. } => {
                "name the app's .dll, its executable, or the folder that it was published to"
            }
            Failure::SelfContained(_) => {
                "a self-contained app has the assets of one RID only, and needs no pruning"
            }
            Failure::Bundle(_) => "a bundle has the assets of one RID only, and needs no pruning",
            Failure::Inside(_) => "give --out a folder elsewhere",
            Failure::Changed { .. } => {
                "if a link leads out of the app's folder, put the file in its place"
            }
            _ => return self.inner()?.hint(),
        };
        Some(hint.into())
    }

    fn excerpt(&self) -> Option<&Excerpt> {
        self.inner()?.excerpt()
    }
}
