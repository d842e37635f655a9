//! Moving an unpacked archive into a root, around whatever is there.

use std::fs;
use std::path::Path;

use platform::internal::{Stage, files};
use resolver::Install;

use super::Root;
use super::layout::Layout;
use super::receipt::{self, Receipt};
use crate::disk::fingerprint::{Fingerprint, leaves};
use crate::disk::place::place;
use crate::dotnet::error::Caution;
use crate::dotnet::product::{Component, Product};
use crate::error::Result;
use crate::observer::Observer;

impl Root {
    /// Moves in what the root lacks of `tree`, and returns the components among that.
    ///
    /// Each folder arrives in one step, after all that it needs. So whenever this is cut short,
    /// whatever a host can find is whole and works.
    pub(in crate::dotnet) fn receive(
        &self,
        tree: &Path,
        stage: &Stage,
        observer: &dyn Observer,
    ) -> Result<Vec<Component>> {
        let layout = Layout::of_archive(tree)?;
        let absent = Vec::from_iter(layout.versioned.iter().filter(|it| !self.has_folder(it)));
        for folder in &absent {
            let is_used = |other: &&String| match Component::in_folder(folder) {
                Some(Component { product: Product::Sdk, .. }) => other != folder,
                Some(_) => other.starts_with("host/"),
                None => false,
            };
            let staged = files::join(tree, folder);
            if self.linked_place(folder).is_some() {
                copy_link_targets(&staged)?;
            }
            Receipt::issue(&staged, layout.versioned.iter().filter(is_used).cloned().collect())?;
        }
        self.receive_loose(tree, &layout.loose, stage, observer)?;
        for folder in &absent {
            let (from, to) = (files::join(tree, folder), self.join(folder));
            log::debug!("adding {}", to.display());
            // This fails, as it should, unless the folder is empty.
            let _ = fs::remove_dir(&to);
            match files::is_present(&to) {
                true => fill(&from, &to, Component::in_folder(folder), observer)?,
                false => place(&from, &to)?,
            }
        }
        Ok(absent.iter().filter_map(|folder| Component::in_folder(folder)).collect())
    }

    /// Uninstallers leave folders behind, which count for nothing.
    fn has_folder(&self, folder: &str) -> bool {
        match Component::in_folder(folder) {
            Some(component) => self.has(&component),
            None => !files::names(&self.join(folder)).is_ok_and(|names| names.is_empty()),
        }
    }

    /// A loose file is replaced only if it is as hostkit left it, and only from a newer release.
    fn receive_loose(
        &self,
        tree: &Path,
        loose: &[String],
        stage: &Stage,
        observer: &dyn Observer,
    ) -> Result<()> {
        let is_newer = Install::at(tree).host_version() > Install::at(self.path()).host_version();
        let receipt = Receipt::read(self.path())?;
        let mut due = Vec::new();
        for name in loose {
            let path = self.join(name);
            let is_outdated = is_newer && receipt.files.contains(name);
            if !files::is_present(&path) || (is_outdated && receipt.covers(name)) {
                due.push(name);
            } else if is_outdated {
                observer.warn(&Caution::NotReplaced(path));
            }
        }
        if due.is_empty() {
            return Ok(());
        }
        let receipt = receipt.announce(&due, tree, stage)?;
        due.iter().try_for_each(|name| place(&files::join(tree, name), &self.join(name)))?;
        receipt.confirm(stage)
    }
}

/// Completes a folder that has files in it already, and replaces none of them. Hosts pass it over
/// until its key file is there, so that comes last.
fn fill(from: &Path, to: &Path, of: Option<Component>, observer: &dyn Observer) -> Result<()> {
    let key_name = of.map(|component| component.key_name());
    let mut staged = leaves(from)?;
    staged.sort_by_key(|it| (it.name != receipt::NAME, Some(&it.name) == key_name.as_ref()));
    for leaf in staged {
        let path = files::join(to, &leaf.name);
        if leaf.name == receipt::NAME || !files::is_present(&path) {
            place(&leaf.path, &path)?;
        } else if !Fingerprint::of(&leaf.path)?.matches(&path) {
            observer.warn(&Caution::NotReplaced(path));
        }
    }
    Ok(())
}

/// A link out of `folder` would lead nowhere once that lies apart from the rest of the root.
fn copy_link_targets(folder: &Path) -> Result<()> {
    let inside = files::real_path(folder)?;
    for link in leaves(folder)?.into_iter().filter(|leaf| leaf.path.is_symlink()) {
        let target = files::real_path(&link.path)?;
        if target.is_file() && !target.starts_with(&inside) {
            files::remove(&link.path)?;
            files::copy_file(&target, &link.path)?;
        }
    }
    Ok(())
}
