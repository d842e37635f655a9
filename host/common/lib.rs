//! What `host` and `hostkit` share. Not an API: depend on `corehost-resolver` instead.

#![doc(hidden)]
#![allow(missing_docs)]

pub mod report;
pub mod target;
pub mod terminal;
