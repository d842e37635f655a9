//! Rules for the app's assemblies.

pub mod missing_assembly;
pub mod startup_hook;
pub mod unreadable_assembly;
pub mod windows_only;
