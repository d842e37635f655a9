//! Plumbing that was once public, and so keeps working.

use std::path::{Path, PathBuf};

use platform::{Environment, Machine};

use crate::{Error, Finding, internal};

/// The entry assembly or the bundle behind `app`. A native program has none.
#[deprecated = "use `check`, whose report names the app"]
pub fn entry_point(app: &Path) -> Result<Option<PathBuf>, Error> {
    internal::entry_point(app)
}

/// The first reason for which the code of `app` cannot be loaded on `machine`, if there is one.
#[deprecated = "use `check`"]
pub fn why_unloadable(app: &Path, machine: &Machine, environment: &Environment) -> Option<Finding> {
    internal::why_unloadable(app, machine, environment)
}

/// Checks a native program or library that is in memory, and would lie at `path`.
#[deprecated = "use `check`"]
pub fn check_binary(path: &Path, image: &[u8], machine: &Machine) -> Vec<Finding> {
    internal::check_binary(path, image, machine)
}

/// The files that the bytes of an `ld.so.cache` list under `name`.
#[deprecated = "it served only the fuzzer"]
pub fn cached_libraries(cache: &[u8], name: &str) -> Vec<PathBuf> {
    internal::cached_libraries(cache, name)
}

/// The `text` of a deps.json without the assets for which `is_dropped(library, asset)` holds.
#[deprecated = "use `prune`"]
pub fn without_assets(text: &str, is_dropped: impl Fn(&str, &str) -> bool) -> String {
    internal::without_assets(text, is_dropped)
}
