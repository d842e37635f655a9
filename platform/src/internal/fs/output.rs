//! Filling a folder that the user named, which must be absent or empty.
//!
//! An absent folder arrives whole, by one rename. An empty one is kept, because it may be a mount
//! point or someone's working directory, and gets one rename for each entry. If a kill falls among
//! those, the stage that it leaves lets the next run in, and that adds what is missing. Nothing in
//! the folder is ever removed or replaced.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use super::error::{FileError, Refusal, Result};
use super::stage::{self, Stage};
use super::{Mapped, files};

/// The contents of an output folder, out of sight until they are whole.
#[derive(Debug)]
pub struct OutputFolder {
    stage: Stage,
    target: PathBuf,
    /// As the user spelt it.
    named: PathBuf,
    /// Whether the folder may hold part of this very output.
    is_resumed: bool,
}

impl OutputFolder {
    /// Fails as [`OutputFolder::begin`] would for what `out` holds, and writes nothing.
    pub fn check(out: &Path) -> Result<()> {
        let target = files::real_path(out)?;
        if has_stage(&target) { Ok(()) } else { require_vacant(&target, out) }
    }

    /// Claims `out`, after any other run that is filling it.
    pub fn begin(out: &Path) -> Result<OutputFolder> {
        OutputFolder::check(out)?;
        let target = files::real_path(out)?;
        let is_resumed = has_stage(&target);
        let stage = if target.is_dir() && !files::is_present(&stage::folder_beside(&target)) {
            Stage::inside(&target)?
        } else {
            Stage::beside(&target)?
        };
        let output = OutputFolder { stage, target, named: out.to_owned(), is_resumed };
        if !is_resumed {
            // Whoever held the lock may have filled it.
            require_vacant(&output.target, out)?;
        }
        files::create_folder(&output.path())?;
        Ok(output)
    }

    /// The folder to fill. Its own permissions count only if `out` is new.
    pub fn path(&self) -> PathBuf {
        self.stage.path("out")
    }

    /// A folder on the same disk that is no part of the output.
    pub fn scratch(&self) -> PathBuf {
        self.stage.path("")
    }

    /// Moves the contents into place.
    pub fn publish(mut self) -> Result<()> {
        let staged = self.path();
        // This leaves only quick renames for a kill to fall between.
        files::sync_tree(&staged)?;
        let outcome = if files::is_present(&self.target) {
            self.move_entries(&staged)
        } else {
            files::rename(&staged, &self.target)
        };
        // The next run need not be let in, unless a failure has left part of the output.
        self.is_resumed &= outcome.as_ref().is_err_and(|error| !error.is_not_empty());
        outcome?;
        files::sync(self.target.parent().unwrap_or(&self.target))
    }

    fn move_entries(&mut self, staged: &Path) -> Result<()> {
        let present = entries(&self.target).map_err(FileError::of("list", &self.named))?;
        let is_ours = |name: &OsString| is_same(&staged.join(name), &self.target.join(name));
        if !present.iter().all(is_ours) {
            return Err(FileError::refused("write to", &self.named, Refusal::NotEmpty));
        }
        let mut missing = entries(staged).map_err(FileError::of("list", staged))?;
        missing.retain(|name| present.binary_search(name).is_err());
        files::let_owner_write(staged);
        for (count, name) in missing.iter().enumerate() {
            if let Err(error) = files::rename(&staged.join(name), &self.target.join(name)) {
                let take_back = |name| files::rename(&self.target.join(name), &staged.join(name));
                self.is_resumed |= missing[..count].iter().try_for_each(take_back).is_err();
                return Err(error);
            }
        }
        files::sync(&self.target)
    }
}

impl Drop for OutputFolder {
    fn drop(&mut self) {
        if self.is_resumed && entries(&self.target).is_ok_and(|names| !names.is_empty()) {
            self.stage.leave_trace();
        }
    }
}

fn has_stage(target: &Path) -> bool {
    [stage::folder_beside(target), target.join(stage::SUFFIX)].iter().any(|it| it.is_dir())
}

fn require_vacant(target: &Path, named: &Path) -> Result<()> {
    match entries(target) {
        Ok(names) if names.is_empty() => Ok(()),
        Err(_) if !files::is_present(target) => Ok(()),
        Err(error) if target.is_dir() => Err(FileError::of("list", named)(error)),
        _ => Err(FileError::refused("write to", named, Refusal::NotEmpty)),
    }
}

/// The sorted names in a folder, but for its own stage.
fn entries(folder: &Path) -> io::Result<Vec<OsString>> {
    let mut names = Vec::new();
    for entry in folder.read_dir()? {
        names.push(entry?.file_name());
    }
    names.retain(|name| name != stage::SUFFIX);
    names.sort();
    Ok(names)
}

/// Whether two files, links or folders have the same contents.
fn is_same(a: &Path, b: &Path) -> bool {
    let compare = || -> io::Result<bool> {
        let (kind, other) = (a.symlink_metadata()?.file_type(), b.symlink_metadata()?.file_type());
        if kind.is_symlink() || other.is_symlink() {
            Ok(a.read_link()? == b.read_link()?)
        } else if kind.is_dir() {
            let names = entries(a)?;
            Ok(names == entries(b)? && names.iter().all(|it| is_same(&a.join(it), &b.join(it))))
        } else {
            Ok(*Mapped::open(a)? == *Mapped::open(b)?)
        }
    };
    compare().unwrap_or(false)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fill(out: &Path) -> Result<()> {
        let output = OutputFolder::begin(out)?;
        files::write(&output.path().join("a"), "1")?;
        files::write(&output.path().join("b"), "2")?;
        output.publish()
    }

    fn killed_after_moving(contents: &str) -> tempfile::TempDir {
        let out = tempfile::tempdir().unwrap();
        files::create_folder(&out.path().join(stage::SUFFIX)).unwrap();
        files::write(&out.path().join("a"), contents).unwrap();
        out
    }

    #[test]
    fn the_next_run_adds_what_a_kill_left_out() {
        let out = killed_after_moving("1");
        fill(out.path()).unwrap();
        assert_eq!(files::names(out.path()).unwrap(), ["a", "b"]);
        assert!(fill(out.path()).unwrap_err().is_not_empty());
    }

    #[test]
    fn a_run_that_gives_up_leaves_the_job_for_the_next() {
        let out = killed_after_moving("1");
        drop(OutputFolder::begin(out.path()).unwrap());
        fill(out.path()).unwrap();
    }

    #[test]
    fn what_the_user_changed_after_a_kill_is_kept() {
        let out = killed_after_moving("mine");
        assert!(fill(out.path()).unwrap_err().is_not_empty());
        assert_eq!(files::names(out.path()).unwrap(), ["a"]);
        assert_eq!(std::fs::read(out.path().join("a")).unwrap(), b"mine");
    }
}
