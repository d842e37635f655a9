//! Writing a bundle's files out.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use platform::internal::fs::{check_writable, create_private_dir};
use platform::internal::{FileError, OutputFolder, Stage};

use super::{Bundle, BundleEntry};
use crate::values::errors::error::{Error, Failure};

impl Bundle {
    /// Writes every entry into `dir`, which must be empty or absent. Nothing is written unless the
    /// whole bundle is sound.
    pub fn extract(&self, dir: &Path) -> Result<(), Error> {
        self.verify()?;
        let write_all = || {
            let output = OutputFolder::begin(dir)?;
            for entry in self.entries() {
                let written = self.write(entry, &output.path(), |dir| fs::create_dir_all(dir));
                written.map_err(FileError::of("write to", dir))?;
            }
            output.publish()
        };
        write_all().map_err(|error| {
            let hint = error.hint().into();
            self.unwritten(dir, error.cause).with_remedy(Some(hint))
        })
    }

    /// Brings the folder that hosts share up to date: restores each of `entries` that is missing
    /// from it or has the wrong size.
    pub(crate) fn restore<'a>(
        &self,
        entries: impl Iterator<Item = &'a BundleEntry>,
        dir: &Path,
    ) -> Result<(), Error> {
        let lacking = Vec::from_iter(entries.filter(|entry| !entry.is_whole_in(dir)));
        if lacking.is_empty() {
            Stage::sweep_beside(dir);
            return Ok(());
        }
        self.verify()?;
        log::info!("extracting {} files to {}", lacking.len(), dir.display());
        match self.put_back(&lacking, dir) {
            // On Windows, a file that another host has restored and loaded cannot be replaced.
            Err(cause) if !lacking.iter().all(|entry| entry.is_whole_in(dir)) => {
                Err(self.unwritten(dir, cause))
            }
            _ => Ok(()),
        }
    }

    /// Nothing is synced, since a launch waits for this and the next one checks each size.
    fn put_back(&self, entries: &[&BundleEntry], dir: &Path) -> io::Result<()> {
        create_private_dir(dir.parent().unwrap_or(dir))?;
        let stage = Stage::beside(dir).map_err(|error| error.cause)?;
        let staged = stage.path("files");
        // Whoever held the lock may have been at the same work.
        let lacking = Vec::from_iter(entries.iter().filter(|entry| !entry.is_whole_in(dir)));
        for entry in &lacking {
            self.write(entry, &staged, create_private_dir)?;
        }
        if !dir.exists() && fs::rename(&staged, dir).is_ok() {
            return Ok(());
        }
        for entry in lacking {
            let target = dir.join(&entry.path);
            create_private_dir(target.parent().unwrap_or(dir))?;
            fs::rename(staged.join(&entry.path), target)?;
        }
        Ok(())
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
