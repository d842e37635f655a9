//! The one folder that reading an image writes to, and the limit on what goes into it.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use platform::internal::FileError;
use tempfile::{NamedTempFile, TempDir};

use super::content::Content;
use super::error::ImageError;

const MOST_BYTES: u64 = 64 << 30;
pub const BUFFER_SIZE: usize = 256 << 10;

#[derive(Debug)]
pub struct Scratch {
    dir: TempDir,
    left: Cell<u64>,
}

impl Scratch {
    pub fn new() -> Result<Scratch, ImageError> {
        // The resolver resolves links, and its paths must still start with this one.
        let parent = crate::folder::real(&std::env::temp_dir());
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let dir = builder.prefix("corehost-image-").tempdir_in(&parent);
        Ok(Scratch { dir: dir.map_err(failed(&parent))?, left: MOST_BYTES.into() })
    }

    /// A new folder, which goes when the scratch folder does.
    pub fn folder(&self) -> Result<PathBuf, ImageError> {
        Ok(TempDir::new_in(&self.dir).map_err(failed(self.dir.path()))?.keep())
    }

    /// Keeps all that `reader` gives. The file has no name by then, so a run that is killed leaves
    /// nothing large behind.
    pub fn keep(&self, what: &str, reader: impl Read) -> Result<Content, ImageError> {
        let named = NamedTempFile::new_in(&self.dir).map_err(failed(self.dir.path()))?;
        self.fill(what, reader, named.as_file())?;
        Content::open(named.path()).map_err(failed(named.path()))
    }

    pub fn fill(&self, what: &str, mut from: impl Read, mut to: &File) -> Result<(), ImageError> {
        let mut buffer = vec![0; BUFFER_SIZE];
        loop {
            let count = match from.read(&mut buffer) {
                Ok(0) => return Ok(()),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                outcome => outcome.map_err(ImageError::decoding(what))?,
            };
            let left = self.left.get().checked_sub(count as u64);
            self.left.set(left.ok_or(ImageError::Limit("64 GiB when unpacked"))?);
            to.write_all(&buffer[..count]).map_err(failed(self.dir.path()))?;
        }
    }
}

/// For `map_err`.
pub fn failed(path: &Path) -> impl FnOnce(io::Error) -> ImageError {
    move |cause| ImageError::Scratch(FileError::of("write to", path)(cause))
}
