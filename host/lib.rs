//! What `host`, `hostkit` and the hostfxr library share. Not an API: depend on `corehost-resolver`.

#![doc(hidden)]
#![allow(missing_docs)]

// From the top. A module uses only those below it.
mod entry;

#[allow(unsafe_code)]
mod api;

mod launcher;

#[allow(unsafe_code)]
mod process;

mod common;

pub use common::{report, target, terminal};
pub use entry::main;
