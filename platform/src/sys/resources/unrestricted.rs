//! The restrictions that are looked for only on Linux.

use std::path::Path;

/// Whether `path` is on a file system that is mounted noexec. That is told only on Linux.
pub fn is_noexec(_: &Path) -> bool {
    false
}

pub fn denies_executable_memory() -> bool {
    false
}

pub fn denies_affinity() -> bool {
    false
}
