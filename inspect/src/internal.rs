//! Plumbing for corehost's other crates. It is outside the promise of compatibility: any release
//! may change or remove what is here.

pub use crate::check::{check_binary, why_unloadable};
pub use crate::loader::cache::lookup as cached_libraries;
pub use crate::locate::entry_point;
pub use crate::prune::{prune_folder, prune_in_place, without_assets};
