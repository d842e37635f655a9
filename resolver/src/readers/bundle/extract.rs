//! Writing a bundle's files out.
//!
//! Files are written beside the folder and renamed into it, so that a kill, or another host at
//! work on the same folder, never leaves one that is only partly there.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::Path;

use platform::fs::{check_writable, create_private_dir};

use super::{Bundle, BundleEntry};
use crate::values::errors::error::{Error, Failure};

impl Bundle {
    /// Writes every entry into `dir`, which must be empty or absent. Nothing is written unless the
    /// whole bundle is sound.
    pub fn extract(&self, dir: &Path) -> Result<(), Error> {
        self.verify()?;
        let write_all = || {
            // Made first, because `absent/../full` cannot be listed until `absent` is there.
            fs::create_dir_all(dir)?;
            if fs::read_dir(dir)?.next().is_some() {
                return Err(io::Error::other("the folder is not empty"));
            }
            let write = |entry| self.write(entry, dir, |dir| fs::create_dir_all(dir));
            self.entries().iter().try_for_each(write)
        };
        let hint = Some("name an empty folder that can be written to".into());
        write_all().map_err(|cause| self.unwritten(dir, cause).with_remedy(hint))
    }

    /// Brings the folder that hosts share up to date: restores each of `entries` that is missing
    /// from it or has the wrong size.
    pub(crate) fn restore<'a>(
        &self,
        entries: impl Iterator<Item = &'a BundleEntry>,
        dir: &Path,
    ) -> Result<(), Error> {
        let is_whole = |entry: &BundleEntry| entry.is_whole_in(dir);
        let lacking: Vec<_> = entries.filter(|entry| !is_whole(entry)).collect();
        if lacking.is_empty() {
            return Ok(());
        }
        self.verify()?;
        log::info!("extracting {} files to {}", lacking.len(), dir.display());
        // Containers that share a home folder have the same process ids.
        let stage = dir.with_file_name(format!("{:x}", RandomState::new().hash_one(0)));
        let written = lacking.iter().try_for_each(|it| self.write(it, &stage, create_private_dir));
        let result = written.and_then(|()| publish(&lacking, &stage, dir));
        let _ = fs::remove_dir_all(stage);
        // On Windows, a file that another launch has restored and loaded cannot be replaced.
        let result =
            result.or_else(|cause| lacking.into_iter().all(is_whole).then_some(()).ok_or(cause));
        result.map_err(|cause| self.unwritten(dir, cause))
    }

    /// The error that [`Bundle::restore`] would give for want of a folder to write to.
    pub(crate) fn can_restore<'a>(
        &self,
        mut entries: impl Iterator<Item = &'a BundleEntry>,
        dir: &Path,
    ) -> Result<(), Error> {
        let nearest = dir.ancestors().skip(1).find(|folder| folder.exists());
        match nearest.filter(|_| !entries.all(|entry| entry.is_whole_in(dir))) {
            Some(folder) => check_writable(folder).map_err(|cause| self.unwritten(dir, cause)),
            None => Ok(()),
        }
    }

    fn write(
        &self,
        entry: &BundleEntry,
        dir: &Path,
        create_dir: fn(&Path) -> io::Result<()>,
    ) -> io::Result<()> {
        let path = dir.join(&entry.path);
        create_dir(path.parent().unwrap_or(dir))?;
        io::copy(&mut self.content(entry), &mut File::create_new(path)?).map(drop)
    }

    fn unwritten(&self, dir: &Path, cause: io::Error) -> Error {
        Failure::Extraction { bundle: self.path.clone(), dir: dir.into(), cause }.into()
    }
}

impl BundleEntry {
    fn is_whole_in(&self, dir: &Path) -> bool {
        dir.join(&self.path).metadata().is_ok_and(|it| it.is_file() && it.len() == self.size)
    }
}

/// Moves the whole folder if there is none yet, and else each file.
fn publish(entries: &[&BundleEntry], stage: &Path, dir: &Path) -> io::Result<()> {
    if !dir.exists() && fs::rename(stage, dir).is_ok() {
        return Ok(());
    }
    entries.iter().try_for_each(|entry| {
        let target = dir.join(&entry.path);
        create_private_dir(target.parent().unwrap_or(dir))?;
        fs::rename(stage.join(&entry.path), target)
    })
}
