//! The files that a check reads: this machine's, or those of a container image.

use std::io;
use std::ops::Deref;
use std::path::{Path, PathBuf};

use platform::internal::files;
use platform::internal::fs::Mapped;

/// The bytes of a file, which are read only as far as they are looked at.
pub type Bytes = Box<dyn Deref<Target = [u8]>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileType {
    File,
    Folder,
    Other,
}

/// Files as the user who runs the app finds them.
pub trait FileSystem {
    fn is_image(&self) -> bool;

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf>;

    fn read(&self, path: &Path) -> io::Result<Bytes>;

    /// What `path` leads to, if the user can get there.
    fn file_type(&self, path: &Path) -> Option<FileType>;

    fn read_link(&self, path: &Path) -> Option<PathBuf>;

    /// The folder on the way to `path` that the user may not enter.
    fn closed_folder(&self, path: &Path) -> Option<PathBuf>;

    fn is_executable(&self, path: &Path) -> bool;

    fn exists(&self, path: &Path) -> bool {
        self.file_type(path).is_some()
    }

    fn is_file(&self, path: &Path) -> bool {
        self.file_type(path) == Some(FileType::File)
    }

    /// One spelling for the many paths that `$ORIGIN` and links give a file.
    fn real(&self, path: &Path) -> PathBuf {
        self.canonicalize(path).unwrap_or_else(|_| path.into())
    }
}

/// This machine's files, for this user.
pub struct Local;

impl FileSystem for Local {
    fn is_image(&self) -> bool {
        false
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        platform::internal::fs::canonicalize(path)
    }

    fn read(&self, path: &Path) -> io::Result<Bytes> {
        Ok(Box::new(Mapped::open(path)?))
    }

    fn file_type(&self, path: &Path) -> Option<FileType> {
        Some(match path.metadata().ok()? {
            metadata if metadata.is_file() => FileType::File,
            metadata if metadata.is_dir() => FileType::Folder,
            _ => FileType::Other,
        })
    }

    fn read_link(&self, path: &Path) -> Option<PathBuf> {
        path.read_link().ok()
    }

    fn closed_folder(&self, path: &Path) -> Option<PathBuf> {
        platform::internal::fs::closed_folder(path).map(Into::into)
    }

    fn is_executable(&self, path: &Path) -> bool {
        files::is_executable(path)
    }
}
