//! Rules for files that are absent, out of place or damaged.

mod common_cause;
pub mod damaged;
pub mod missing;
