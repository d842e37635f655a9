//! Taking versions out of a root, and nothing that the user added or changed.
//!
//! A marker names the folders before the first is touched, and is the last thing to go. Whoever
//! finds it finishes the removal.

use std::collections::BTreeSet;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use platform::internal::{Stage, files};
use resolver::internal::source::Source;
use walkdir::WalkDir;

use super::Root;
use super::layout::SUPPORT;
use super::receipt::Receipt;
use crate::disk::fingerprint::Leaf;
use crate::disk::place::{conclude, place_text};
use crate::dotnet::error::Caution;
use crate::dotnet::product::{Component, Product};
use crate::error::{Error, Result};
use crate::nuget::nupkg::relative_path;
use crate::observer::Observer;

impl Root {
    pub(super) fn marker(&self) -> PathBuf {
        self.join(".stage/hostkit.pending")
    }

    /// The folders whose removal has begun and not ended.
    fn marked(&self) -> BTreeSet<String> {
        let Ok(marker) = Source::read(&self.marker()) else { return BTreeSet::new() };
        marker.text().lines().filter_map(relative_path).collect()
    }

    /// The versions among those.
    pub(super) fn pending(&self) -> BTreeSet<Component> {
        self.marked().iter().filter_map(|folder| Component::in_folder(folder)).collect()
    }

    /// Removes `leaving`, and what an earlier removal left.
    pub(super) fn remove(
        &self,
        leaving: &[Component],
        stage: Stage,
        observer: &dyn Observer,
    ) -> Result<()> {
        self.mark(self.marked().into_iter().chain(leaving.iter().map(Component::folder)), &stage)?;
        self.clear_out(&stage, observer)?;
        Ok(conclude(stage, &self.marker())?)
    }

    /// Removes the versions that are marked, and all that served only them.
    pub(super) fn clear_out(&self, stage: &Stage, observer: &dyn Observer) -> Result<()> {
        for component in self.pending().iter().rev() {
            if let Err(error) = self.take_out(component, stage, observer) {
                // A version that would not go must not vanish later, under another command.
                let is_whole = |it: &str| Component::in_folder(it).is_some_and(|it| self.has(&it));
                let _ = self.mark(self.marked().into_iter().filter(|it| !is_whole(it)), stage);
                return Err(error);
            }
        }
        let unused = self.unused_support()?;
        if !unused.is_empty() {
            self.mark(self.marked().into_iter().chain(unused.iter().cloned()), stage)?;
        }
        for folder in unused {
            remove_support(&self.join(&folder), stage, observer)?;
        }
        self.marked().iter().for_each(|folder| self.remove_if_empty(folder));
        if self.list().is_empty() { self.remove_loose(observer) } else { Ok(()) }
    }

    fn mark(&self, folders: impl Iterator<Item = String>, stage: &Stage) -> Result<()> {
        let lines = String::from_iter(folders.map(|folder| folder + "\n"));
        Ok(place_text(&lines, &self.marker(), stage)?)
    }

    fn take_out(&self, leaving: &Component, stage: &Stage, observer: &dyn Observer) -> Result<()> {
        if !self.owns(&leaving.folder()) {
            return Ok(());
        }
        let folder = self.join(&leaving.folder());
        let receipt = Receipt::read(&folder)?;
        let (mut ours, theirs) = receipt.divide()?;
        if !theirs.is_empty() || !discard(&folder, stage)? {
            // Without its key file, hosts pass the folder over.
            ours.sort_by_key(|leaf| leaf.name != leaving.key_name());
            remove_one_by_one(&ours, &folder, receipt)?;
        }
        if !theirs.is_empty() {
            let files = theirs.into_iter().map(|leaf| leaf.name).collect();
            observer.warn(&Caution::NotRemoved { folder, files });
        }
        Ok(())
    }

    /// The hosts, packs and templates that hostkit installed and that now serve nothing.
    fn unused_support(&self) -> Result<Vec<String>> {
        let staying = self.list();
        let mut used = BTreeSet::new();
        for installed in &staying {
            used.extend(Receipt::read(&installed.dir)?.uses);
        }
        // What another installer added has no receipt, and may use whatever it found here.
        let foreign = Vec::from_iter(staying.iter().filter(|installed| !installed.is_managed));
        let has_foreign_sdk = foreign.iter().any(|it| it.name == Product::Sdk.name());
        let may_be_used =
            |folder: &str| has_foreign_sdk || (!foreign.is_empty() && folder.starts_with("host/"));
        let mut folders = self.versioned(&SUPPORT);
        folders
            .retain(|folder| !used.contains(folder) && !may_be_used(folder) && self.owns(folder));
        Ok(folders)
    }

    fn remove_loose(&self, observer: &dyn Observer) -> Result<()> {
        let receipt = Receipt::read(self.path())?;
        let mut kept = Vec::new();
        for name in receipt.files.iter().filter_map(|name| relative_path(name)) {
            let path = self.join(&name);
            if receipt.covers(&name) && (path.is_symlink() || !path.is_dir()) {
                files::remove(&path)?;
            }
            match (files::is_present(&path), name.rsplit_once('/')) {
                (true, _) => kept.push(name),
                (false, Some((parent, _))) => self.remove_if_empty(parent),
                (false, None) => {}
            }
        }
        if !kept.is_empty() {
            observer.warn(&Caution::NotRemoved { folder: self.path().into(), files: kept });
        }
        receipt.remove()
    }

    /// Removes `folder` and those above it, as far as they are empty.
    fn remove_if_empty(&self, folder: &str) {
        let above = folder.rmatch_indices('/').map(|(end, _)| &folder[..end]);
        for folder in [folder].into_iter().chain(above) {
            let _ = fs::remove_dir(self.join(folder));
        }
    }
}

/// A host or a pack counts as whole for as long as its folder exists, so all of it stays or none.
fn remove_support(folder: &Path, stage: &Stage, observer: &dyn Observer) -> Result<()> {
    let receipt = Receipt::read(folder)?;
    let (ours, theirs) = receipt.divide()?;
    if !theirs.is_empty() {
        let files = theirs.into_iter().map(|leaf| leaf.name).collect();
        observer.warn(&Caution::KeptWhole { folder: folder.into(), files });
    } else if !discard(folder, stage)? {
        remove_one_by_one(&ours, folder, receipt)?;
    }
    Ok(())
}

/// Removes `folder` in one step, unless it is on another disk or in an earlier layer of an image.
fn discard(folder: &Path, stage: &Stage) -> Result<bool> {
    log::debug!("removing {}", folder.display());
    let bin = stage.path("removed");
    match fs::rename(folder, &bin) {
        Ok(()) => Ok(stage.discard(&bin).map(|()| true)?),
        Err(error) if error.kind() == ErrorKind::CrossesDevices => Ok(false),
        Err(error) => Err(Error::io("remove", folder)(error)),
    }
}

/// The receipt goes last, so that another run can still tell whose the rest is.
fn remove_one_by_one(ours: &[Leaf], folder: &Path, receipt: Receipt) -> Result<()> {
    ours.iter().try_for_each(|leaf| files::remove(&leaf.path))?;
    let entries = WalkDir::new(folder).min_depth(1).contents_first(true).into_iter().flatten();
    for inner in entries.filter(|entry| entry.file_type().is_dir()) {
        let _ = fs::remove_dir(inner.path());
    }
    receipt.remove()
}
