//! The copy of the app that the compiled assemblies go into.

use std::io::ErrorKind;
use std::path::Path;

use platform::internal::{Stage, files};
use walkdir::{DirEntry, WalkDir};

use crate::error::{Error, Result};

/// Copies the folder `app` into `copy`. Links are followed, so that the copy
/// stands alone and nothing is ever written through one.
pub(super) fn copy(app: &Path, copy: &Path) -> Result<()> {
    let entries = WalkDir::new(app).follow_links(true).sort_by_file_name().into_iter();
    for entry in entries.filter_entry(|it| it.depth() == 0 || !Stage::is_named(it.file_name())) {
        let entry = match entry {
            Ok(entry) => entry,
            // A link that leads nowhere.
            Err(error) if error.io_error().is_some_and(|it| it.kind() == ErrorKind::NotFound) => {
                continue;
            }
            Err(error) => {
                let path = error.path().unwrap_or(app).to_owned();
                return Err(Error::io("read", &path)(error.into()));
            }
        };
        let relative = entry.path().strip_prefix(app).unwrap_or(entry.path());
        if entry.file_type().is_dir() {
            copy_folder(&entry, &copy.join(relative))?;
        } else {
            files::copy_file(entry.path(), &copy.join(relative))?;
        }
    }
    Ok(())
}

/// A private folder stays private, and a read-only one can still be filled.
fn copy_folder(entry: &DirEntry, to: &Path) -> Result<()> {
    files::create_folder(to)?;
    let mode = entry.metadata().ok().and_then(|metadata| platform::internal::fs::mode(&metadata));
    let changed = mode.map_or(Ok(()), |mode| platform::internal::fs::set_mode(to, mode | 0o700));
    changed.map_err(Error::io("set the permissions of", to))
}
