//! Replacing a file in one step, so that neither a kill nor a power cut leaves half of one.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::error::{Error, Result};

/// The next contents of a file, kept beside it until they are whole.
///
/// A file has one draft at a time, so whoever holds it may read, change and write the file without
/// losing another's change. The next writer clears away a draft that a killed one left.
pub(crate) struct Draft {
    pub(crate) file: File,
    path: PathBuf,
    target: PathBuf,
}

impl Draft {
    /// Waits for any other writer of `target`, and makes the folders above it.
    pub(crate) fn begin(target: &Path) -> Result<Self> {
        let target = platform::fs::canonicalize(target).unwrap_or_else(|_| target.to_owned());
        let folder = target.parent().unwrap_or(&target);
        fs::create_dir_all(folder).map_err(Error::io("write", &target))?;
        let name = target.file_name().unwrap_or_default().display();
        let path = folder.join(format!(".{name}.draft"));
        let file = claim(&path).map_err(Error::io("write", &target))?;
        Ok(Self { file, path, target })
    }

    /// Puts the draft in the file's place. An existing file keeps its mode and the links to it.
    pub(crate) fn publish(self) -> Result<()> {
        let publish = || {
            if let Ok(metadata) = self.target.metadata() {
                self.file.set_permissions(metadata.permissions())?;
            }
            self.file.sync_all()?;
            fs::rename(&self.path, &self.target)
        };
        publish().map_err(Error::io("write", &self.target))
    }

    /// Publishes `contents`.
    pub(crate) fn finish(mut self, contents: impl AsRef<[u8]>) -> Result<()> {
        self.file.write_all(contents.as_ref()).map_err(Error::io("write", &self.target))?;
        self.publish()
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        // After publishing, a file of this name is the next writer's.
        if is_at(&self.file, &self.path) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// Makes or replaces a file in one step.
pub(crate) fn replace(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    Draft::begin(path)?.finish(contents)
}

/// Creates and locks `path`. A file system without locks still gets whole files from one writer.
fn claim(path: &Path) -> io::Result<File> {
    loop {
        match File::create_new(path) {
            Ok(file) => {
                let _ = file.lock();
                if is_at(&file, path) {
                    return Ok(file);
                }
            }
            Err(error) if error.kind() == ErrorKind::AlreadyExists => outlast(path)?,
            Err(error) => return Err(error),
        }
    }
}

/// Waits until the draft at `path` is published, or removes it if its writer is dead.
fn outlast(path: &Path) -> io::Result<()> {
    let outcome = match platform::fs::open_regular(path) {
        Ok((other, _)) => {
            let _ = other.lock();
            if is_at(&other, path) { fs::remove_file(path) } else { Ok(()) }
        }
        Err(error) if error.kind() == ErrorKind::NotFound && !path.is_symlink() => Ok(()),
        Err(_) => fs::remove_file(path),
    };
    outcome.or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

fn is_at(file: &File, path: &Path) -> bool {
    let own = file.try_clone().and_then(Handle::from_file);
    own.is_ok_and(|own| Handle::from_path(path).is_ok_and(|there| there == own))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files;

    #[test]
    fn writers_take_turns_and_leave_only_the_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("count");
        files::write(&folder.path().join(".count.draft"), "left by a kill").unwrap();
        replace(&path, "").unwrap();
        let append = || {
            let draft = Draft::begin(&path).unwrap();
            draft.finish(fs::read_to_string(&path).unwrap() + "x").unwrap();
        };
        std::thread::scope(|threads| (0..16).for_each(|_| drop(threads.spawn(append))));
        drop(Draft::begin(&path).unwrap());
        assert_eq!(fs::read_to_string(&path).unwrap(), "x".repeat(16));
        assert_eq!(files::names(folder.path()).unwrap(), ["count"]);
    }
}
