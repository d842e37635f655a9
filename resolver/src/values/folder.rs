//! Listing folders.

use std::fs;
use std::path::{Path, PathBuf};

use crate::values::version::Version;

/// The subfolders of `dir` that are named after a version, ascending.
pub(crate) fn versions_in(dir: &Path) -> Vec<(Version, PathBuf)> {
    let mut versions: Vec<(Version, _)> = names_in(dir)
        .into_iter()
        .filter_map(|name| Some((name.parse().ok()?, dir.join(name))))
        .collect();
    versions.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    versions
}

/// The names in a folder, in order. One that cannot be read holds nothing.
pub(crate) fn names_in(dir: impl AsRef<Path>) -> Vec<String> {
    let entries = fs::read_dir(dir).into_iter().flatten().flatten();
    let mut names: Vec<_> = entries.filter_map(|it| it.file_name().into_string().ok()).collect();
    names.sort_unstable();
    names
}
