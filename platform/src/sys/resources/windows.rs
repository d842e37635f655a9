use std::io;
use std::path::Path;
use std::time::Duration;

use super::Limit;
pub use super::unrestricted::{denies_affinity, denies_executable_memory, is_noexec};

/// Windows counts processor time in ticks of 16 ms, which is too coarse to judge a start by.
pub fn cpu_time() -> Option<Duration> {
    None
}

pub fn is_busy() -> bool {
    false
}

pub fn limit(_: Limit) -> Option<u64> {
    None
}

/// Never fails on Windows: access is not looked up, and the runtime's pipes need no folder.
pub fn check_writable(_: &Path) -> io::Result<()> {
    Ok(())
}
