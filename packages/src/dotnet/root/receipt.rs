//! The file that says that hostkit installed a folder, and what it put there.
//!
//! It is written into the folder before that is moved into place, so the two cannot disagree. The
//! root has one too, for the files that belong to no version.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::Duration;

use platform::internal::{Stage, files};
use resolver::internal::source::Source;
use serde::{Deserialize, Serialize};

use crate::disk::fingerprint::{Fingerprint, Leaf, leaves};
use crate::disk::place::place_text;
use crate::error::{Error, Result};

pub(super) const NAME: &str = ".hostkit.json";

/// Copying a root may give its files new times, a little apart and in any order.
const COPYING_TIME: Duration = Duration::from_secs(60);

/// Paths have `/` between their parts.
#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub(super) struct Receipt {
    #[serde(skip)]
    folder: PathBuf,
    /// The versioned folders of the root that came with this one, and must stay while it does.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub(super) uses: BTreeSet<String>,
    /// In a root: the loose files that hostkit put there.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub(super) files: BTreeSet<String>,
    /// What each file was when it was installed. Receipts of earlier releases do not say.
    contents: Option<BTreeMap<String, Fingerprint>>,
    /// In a root: what the files that are being replaced were, should that be cut short.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    former: BTreeMap<String, Fingerprint>,
}

impl Receipt {
    pub(super) fn is_in(folder: &Path) -> bool {
        !folder.is_symlink() && folder.join(NAME).is_file()
    }

    /// The receipt in `folder`, or an empty one.
    pub(super) fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(NAME);
        let receipt = match path.is_file() {
            true => Source::read(&path).and_then(|source| source.json()),
            false => Ok(Self { contents: Some(BTreeMap::new()), ..Self::default() }),
        };
        let receipt =
            receipt.map_err(|error| error.with_hint("replace the file's contents with {}"))?;
        Ok(Self { folder: folder.into(), ..receipt })
    }

    /// Gives a folder that is still being staged its receipt, in place of any that the archive had.
    pub(super) fn issue(folder: &Path, uses: BTreeSet<String>) -> Result<()> {
        let path = folder.join(NAME);
        files::remove(&path)?;
        let mut contents = BTreeMap::new();
        for leaf in leaves(folder)? {
            contents.insert(leaf.name, Fingerprint::of(&leaf.path)?);
        }
        let receipt = Self { uses, contents: Some(contents), ..Self::default() };
        Ok(files::write(&path, receipt.text()?)?)
    }

    /// Whether the file `name` is as hostkit left it.
    pub(super) fn covers(&self, name: &str) -> bool {
        let path = files::join(&self.folder, name);
        let Some(contents) = &self.contents else {
            // All that was installed had been written before its receipt was.
            let time = |path: &Path| path.symlink_metadata().and_then(|it| it.modified()).ok();
            let Some((file, receipt)) = time(&path).zip(time(&self.folder.join(NAME))) else {
                return false;
            };
            return file.duration_since(receipt).unwrap_or_default() <= COPYING_TIME;
        };
        contents.get(name).into_iter().chain(self.former.get(name)).any(|it| it.matches(&path))
    }

    /// The files of a version's folder that are as hostkit left them, and those that are not. The
    /// receipt is in neither list.
    pub(super) fn divide(&self) -> Result<(Vec<Leaf>, Vec<Leaf>)> {
        let all = leaves(&self.folder)?.into_iter().filter(|leaf| leaf.name != NAME);
        Ok(all.partition(|leaf| self.covers(&leaf.name)))
    }

    /// Notes in a root's receipt that the loose files `names` of `tree` are about to be moved in.
    pub(super) fn announce(self, names: &[&String], tree: &Path, stage: &Stage) -> Result<Self> {
        let mut contents = self.contents.clone().unwrap_or_default();
        for name in self.files.iter().filter(|name| self.covers(name)) {
            contents.insert(name.clone(), Fingerprint::of(&files::join(&self.folder, name))?);
        }
        let mut former = BTreeMap::new();
        for &name in names {
            let new = Fingerprint::of(&files::join(tree, name))?;
            former.extend(contents.insert(name.clone(), new).map(|old| (name.clone(), old)));
        }
        let files = contents.keys().cloned().collect();
        let next = Self { files, contents: Some(contents), former, ..self };
        next.save(stage).map(|()| next)
    }

    /// Notes that they have been.
    pub(super) fn confirm(self, stage: &Stage) -> Result<()> {
        if self.former.is_empty() {
            return Ok(());
        }
        Self { former: BTreeMap::new(), ..self }.save(stage)
    }

    pub(super) fn remove(self) -> Result<()> {
        Ok(files::remove(&self.folder.join(NAME))?)
    }

    fn save(&self, stage: &Stage) -> Result<()> {
        Ok(place_text(&self.text()?, &self.folder.join(NAME), stage)?)
    }

    fn text(&self) -> Result<String> {
        let text = serde_json::to_string_pretty(self);
        Ok(text.map_err(|error| Error::io("write", NAME.as_ref())(error.into()))? + "\n")
    }
}
