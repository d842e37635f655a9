//! What this process uses, and what is left for it, on Windows.

use std::time::Duration;

/// Windows counts processor time in ticks of 16 ms, which is too coarse to judge a start by.
pub fn cpu_time() -> Option<Duration> {
    None
}

pub fn is_busy() -> bool {
    false
}
