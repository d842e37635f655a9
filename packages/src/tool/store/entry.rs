//! A version's folder in a store, and the shims that lead to it.

use std::path::{Path, PathBuf};

use platform::internal::{Stage, files};

use super::record::Record;
use super::{foreign, shim};
use crate::error::Result;
use crate::nuget::id::{Identity, PackageId};
use crate::observer::Observer;
use crate::tool::error::ToolError;

/// The folder beside the shims that holds the packages.
pub(super) const STORE: &str = ".store";
/// The folder beside the shims that takes what users had put in a version that is removed.
const KEPT: &str = ".kept";

pub(super) struct Entry {
    pub(super) identity: Identity,
    pub(super) folder: PathBuf,
    pub(super) record: Result<Record>,
    pub(super) shims: Vec<PathBuf>,
}

impl Entry {
    /// The versions of `id` in the tool folder `root`, ascending, and those with a shim last.
    /// Usually there is one.
    pub(super) fn all(root: &Path, id: &PackageId) -> Result<Vec<Self>> {
        let (mut entries, parent) = (Vec::new(), root.join(STORE).join(id.lower()));
        for name in files::names(&parent)? {
            let Ok(version) = name.parse() else { continue };
            entries.push(Self::read(
                root,
                Identity { id: id.clone(), version },
                parent.join(name),
            )?);
        }
        entries.sort_by_key(|entry| (!entry.shims.is_empty(), entry.identity.version.clone()));
        Ok(entries)
    }

    fn read(root: &Path, identity: Identity, folder: PathBuf) -> Result<Self> {
        let record = Record::read(&folder);
        let (names, packaged) = match &record {
            Ok(record) => (shim::names(&record.command), Some(record.folder.join("shims"))),
            Err(_) => match Record::command_in(&folder) {
                Some(command) => (shim::names(&command), None),
                // Its command is not known, so any file may be its shim.
                None => (files::names(root)?, None),
            },
        };
        let is_shim = |path: &PathBuf| {
            let leads_here = shim::leads_to(path, &identity)
                || packaged.as_ref().is_some_and(|shims| shim::is_packaged(path, shims));
            leads_here && !shim::was_changed(path, &folder)
        };
        let shims = names.iter().map(|name| root.join(name)).filter(is_shim).collect();
        Ok(Self { identity, folder, record, shims })
    }

    /// Fails if the folder is the user's link, or lies behind one and is another tool folder's
    /// tool. A link may also lead to mere storage.
    pub(super) fn require_own(&self, root: &Path) -> Result<()> {
        let (real, inner) = (files::real_path(&self.folder)?, Path::new(STORE));
        let other = real.ancestors().nth(3).filter(|it| real.starts_with(it.join(inner)));
        let is_lent = match other {
            Some(other) if other != files::real_path(root)? => {
                !Self::read(other, self.identity.clone(), real.clone())?.shims.is_empty()
            }
            _ => false,
        };
        if is_lent || self.folder.is_symlink() {
            let (package, root) = (self.identity.clone(), root.to_owned());
            return Err(ToolError::Linked { package, root, real }.into());
        }
        Ok(())
    }

    /// Removes the folder in one step, once the user's files have been moved out of it.
    pub(super) fn discard(
        &self,
        root: &Path,
        stage: &Stage,
        observer: &dyn Observer,
    ) -> Result<()> {
        let found = if self.folder.is_dir() { foreign::find(&self.folder)? } else { Vec::new() };
        if !found.is_empty() {
            let place = foreign::set_aside(&found, &root.join(KEPT).join(self.identity.folder()))?;
            let files = found.into_iter().map(|leaf| leaf.name).collect();
            observer.warn(&ToolError::SetAside { package: self.identity.clone(), place, files });
        }
        log::debug!("removing {}", self.folder.display());
        Ok(stage.discard(&self.folder)?)
    }
}
