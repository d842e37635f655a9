//! Rules for native libraries and programs.

pub mod candidates;
pub mod libraries;
mod load_error;
mod load_faults;
mod missing_entry_point;
pub mod missing_library;
pub mod no_native_asset;
pub mod other_os;
pub mod program;
pub mod substitutes;
mod usage;
