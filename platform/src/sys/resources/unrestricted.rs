//! The restrictions that are looked for only on Linux.

use std::path::Path;

pub fn is_noexec(_: &Path) -> bool {
    false
}

pub fn denies_executable_memory() -> bool {
    false
}

pub fn denies_affinity() -> bool {
    false
}
