//! The files of a tool's app.

use std::path::{Path, PathBuf};

/// The file of the app at `entry_point` that ends in `suffix`. A Unix apphost has no extension to
/// drop, even if its name has a dot.
pub(super) fn app_file(entry_point: &Path, suffix: &str) -> PathBuf {
    let has_extension = entry_point.extension().is_some_and(|end| end == "dll" || end == "exe");
    let stem = if has_extension { entry_point.with_extension("") } else { entry_point.into() };
    let mut path = stem.into_os_string();
    path.push(suffix);
    path.into()
}

pub(super) const RUNTIME_CONFIG: &str = ".runtimeconfig.json";
