use std::io;
use std::path::{Path, PathBuf};

use resolver::Diagnostic;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{} names no framework, so it is not a portable app", .0.display())]
    SelfContained(PathBuf),
    #[error("{} is not an empty folder", .0.display())]
    Occupied(PathBuf),
    #[error("{} is inside the app's folder", .0.display())]
    Inside(PathBuf),
    #[error("cannot {verb} {}: {cause}", path.display())]
    Io { verb: &'static str, path: PathBuf, cause: io::Error },
    #[error("on {rid}, the copy would not get {asset} of {package} as the app does")]
    Changed { rid: String, package: String, asset: String },
}

impl Error {
    /// For `map_err`.
    pub fn io<E: Into<io::Error>>(verb: &'static str, path: &Path) -> impl FnOnce(E) -> Error {
        move |cause| Error::Io { verb, path: path.into(), cause: cause.into() }
    }
}

impl Diagnostic for Error {
    fn hint(&self) -> Option<String> {
        let hint = match self {
            Error::SelfContained(_) => {
                "a self-contained app has the assets of one RID only, and needs no pruning"
            }
            Error::Occupied(_) => "empty it, or give --out a folder that does not exist yet",
            Error::Inside(_) => "give --out a folder elsewhere",
            Error::Changed { .. } => {
                "if a link leads out of the app's folder, put the file in its place"
            }
            Error::Io { .. } => return None,
        };
        Some(hint.into())
    }
}
