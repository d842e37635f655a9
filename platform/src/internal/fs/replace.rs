//! Making or replacing one file, so that neither a kill nor a power cut leaves half of it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::error::{FileError, Result};
use super::files;
use super::stage::Stage;

/// The next contents of a file, out of sight until they are whole.
///
/// A file has one replacement at a time, so whoever holds it may read, change and write the file
/// without losing another's change.
#[derive(Debug)]
pub struct Replacement {
    /// Where to write the contents.
    pub file: File,
    stage: Stage,
    target: PathBuf,
}

impl Replacement {
    /// Waits for any other writer of `target`. If that is a link, what it leads to is replaced.
    pub fn begin(target: &Path) -> Result<Replacement> {
        let target = destination(target).map_err(FileError::of("write", target))?;
        let stage = Stage::beside(&target)?;
        let file = File::create(stage.path("new")).map_err(FileError::of("write", &target))?;
        Ok(Replacement { file, stage, target })
    }

    /// Puts the new file in place, with the permissions and the owner of the old one.
    pub fn publish(self) -> Result<()> {
        let Replacement { file, stage, target } = self;
        let staged = stage.path("new");
        // Some file systems report a full disk only now.
        file.sync_all().map_err(FileError::of("write", &target))?;
        drop(file);
        if let Ok(old) = target.metadata() {
            crate::sys::copy_owner(&old, &staged);
            let kept = fs::set_permissions(&staged, old.permissions());
            kept.map_err(FileError::of("write", &target))?;
        }
        files::rename(&staged, &target)
    }

    /// Publishes `contents`.
    pub fn finish(mut self, contents: impl AsRef<[u8]>) -> Result<()> {
        self.file.write_all(contents.as_ref()).map_err(FileError::of("write", &self.target))?;
        self.publish()
    }

    /// Clears what a killed writer of `target` left, for a run that has nothing to write.
    pub fn sweep(target: &Path) {
        if let Ok(target) = destination(target) {
            Stage::sweep_beside(&target);
        }
    }
}

/// Makes or replaces a file in one step.
pub fn replace(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    Replacement::begin(path)?.finish(contents)
}

/// The file that writing to `path` would change, even if that does not exist yet.
fn destination(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match path.read_link() {
            Ok(target) => path = path.with_file_name(target),
            Err(_) if path.exists() && !path.is_file() => {
                return Err(io::Error::other("it is not a regular file"));
            }
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its links form a loop"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn writers_take_turns_and_leave_only_the_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("count");
        files::create_folder(&folder.path().join(".count.hostkit-stage/hostkit/left")).unwrap();
        replace(&path, "").unwrap();
        let append = || {
            let next = Replacement::begin(&path).unwrap();
            next.finish(fs::read_to_string(&path).unwrap() + "x").unwrap();
        };
        std::thread::scope(|threads| (0..16).for_each(|_| drop(threads.spawn(append))));
        drop(Replacement::begin(&path).unwrap());
        assert_eq!(fs::read_to_string(&path).unwrap(), "x".repeat(16));
        assert_eq!(files::names(folder.path()).unwrap(), ["count"]);
    }

    #[test]
    fn giving_up_takes_back_the_folders_that_were_made() {
        let folder = tempfile::tempdir().unwrap();
        drop(Replacement::begin(&folder.path().join("a/b/file")).unwrap());
        assert!(files::names(folder.path()).unwrap().is_empty());
    }

    #[test]
    fn no_folder_is_named_after_an_unexpanded_home() {
        let folder = tempfile::tempdir().unwrap();
        let error = replace(&folder.path().join("~/a/file"), "").unwrap_err();
        assert!(error.to_string().contains("no shell has expanded"), "{error}");
        assert!(files::names(folder.path()).unwrap().is_empty());
    }

    #[cfg(unix)]
    #[test]
    fn a_link_stays_though_it_leads_nowhere_yet() {
        let folder = tempfile::tempdir().unwrap();
        let link = folder.path().join("link");
        crate::internal::fs::symlink("real".as_ref(), &link).unwrap();
        replace(&link, "text").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(folder.path().join("real")).unwrap(), "text");
    }
}
