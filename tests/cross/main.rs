//! The release archives, run from x64 Linux. `.ci/cross` unpacks them and starts these tests.

mod apps;
mod archives;
mod stub;
mod target;
mod windows;

use std::env;
use std::path::PathBuf;

/// A folder that `.ci/cross` names in `variable`.
fn provided(variable: &str) -> PathBuf {
    env::var_os(variable).unwrap_or_else(|| panic!("{variable} is not set: run .ci/cross")).into()
}
