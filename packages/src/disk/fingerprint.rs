//! Telling whether a file is still the one that was installed.

use std::io::{self, BufRead, BufReader};
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use flate2::Crc;
use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use crate::error::{Error, Result};

/// The size and CRC-32 of a file, or the target of a link. It shows an edit, not a forgery, and a
/// zip states it for each entry.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub(crate) struct Fingerprint(String);

impl Fingerprint {
    pub(crate) fn new(size: u64, crc: u32) -> Self {
        Self(format!("{size} {crc:08x}"))
    }

    pub(crate) fn of(path: &Path) -> Result<Self> {
        if let Ok(target) = path.read_link() {
            return Ok(Self(format!("-> {}", target.display())));
        }
        let read = || -> io::Result<Self> {
            let (file, size) = platform::internal::fs::open_regular(path)?;
            let (mut file, mut crc) = (BufReader::with_capacity(64 << 10, file), Crc::new());
            while let bytes @ [_, ..] = file.fill_buf()? {
                let length = bytes.len();
                crc.update(bytes);
                file.consume(length);
            }
            Ok(Self::new(size, crc.sum()))
        };
        read().map_err(Error::io("read", path))
    }

    /// What cannot be read does not match.
    pub(crate) fn matches(&self, path: &Path) -> bool {
        let has_other_size = path
            .symlink_metadata()
            .is_ok_and(|it| it.is_file() && !self.0.starts_with(&format!("{} ", it.len())));
        !has_other_size && Self::of(path).is_ok_and(|found| found == *self)
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }
}

/// Anything below a folder that is not a folder itself.
pub(crate) struct Leaf {
    /// From that folder, with `/` between the parts.
    pub(crate) name: String,
    pub(crate) path: PathBuf,
}

/// The leaves below `folder`, by name. Links are not followed.
pub(crate) fn leaves(folder: &Path) -> Result<Vec<Leaf>> {
    let mut leaves = Vec::new();
    for entry in WalkDir::new(folder).min_depth(1).sort_by_file_name() {
        let entry = entry.map_err(|error| Error::io("list", folder)(error.into()))?;
        if !entry.file_type().is_dir() {
            let name = entry.path().strip_prefix(folder).unwrap_or(entry.path());
            let name = name.to_string_lossy().replace(MAIN_SEPARATOR, "/");
            leaves.push(Leaf { name, path: entry.into_path() });
        }
    }
    Ok(leaves)
}
