//! Plumbing for corehost's other crates. It is outside the promise of compatibility: any release
//! may change or remove what is here.

pub use crate::dotnet::internal::*;
pub use crate::tool::launch::start_tool;
pub use crate::tool::locate::path_or_command;

/// Precompiling in place, and with options.
pub mod precompile {
    pub use crate::precompile::job::*;
}

/// What `hostkit cache` shows and cleans.
pub mod cache {
    pub use crate::cache::{Caches, Item, Kind};
}
