//! The file that says that hostkit installed a folder.
//!
//! It is written into the folder before that is moved into place, so the two cannot disagree. The
//! root has one too, for the files that belong to no version.

use std::collections::BTreeSet;
use std::path::Path;

use platform::internal::{files, replace};
use resolver::source::Source;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

const NAME: &str = ".hostkit.json";

/// Paths are from the root, with `/` between their parts.
#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Receipt {
    /// The versioned folders that came with this one, and must stay while it does.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub(crate) uses: BTreeSet<String>,
    /// In a root: the loose files that hostkit put there.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub(crate) files: BTreeSet<String>,
}

impl Receipt {
    pub(crate) fn is_in(folder: &Path) -> bool {
        !folder.is_symlink() && folder.join(NAME).is_file()
    }

    /// The receipt in `folder`, or an empty one.
    pub(crate) fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(NAME);
        if !path.is_file() {
            return Ok(Self::default());
        }
        let receipt = Source::read(&path).and_then(|source| source.json());
        Ok(receipt.map_err(|error| error.with_hint("replace the file's contents with {}"))?)
    }

    /// Writes it into a folder that is still being staged, over any that the archive had.
    pub(crate) fn stage(&self, folder: &Path) -> Result<()> {
        let path = folder.join(NAME);
        files::remove(&path)?;
        Ok(files::write(&path, self.text(&path)?)?)
    }

    pub(crate) fn replace(&self, folder: &Path) -> Result<()> {
        let path = folder.join(NAME);
        Ok(replace(&path, self.text(&path)?)?)
    }

    pub(crate) fn remove(folder: &Path) -> Result<()> {
        Ok(files::remove(&folder.join(NAME))?)
    }

    fn text(&self, path: &Path) -> Result<String> {
        let text = serde_json::to_string_pretty(self);
        Ok(text.map_err(|error| Error::io("write", path)(error.into()))? + "\n")
    }
}
