//! What a .NET host needs from the machine that it runs on.
//!
//! - [`Machine`] and [`Environment`] turn facts about the machine and the process into plain
//!   values, so that the logic above them can be run for any machine.
//! - [`Launch`] loads CoreCLR and runs an app on it.
//! - [`fs`], [`locations`] and [`entry`] hide what differs between systems about files, installs
//!   and the start of a program.
//!
//! All of corehost's `unsafe` code and all of its OS-specific code lives here.

#![allow(unsafe_code)]

pub mod apphost;
mod arch;
pub mod entry;
mod environment;
pub mod fs;
mod launch;
pub mod locations;
mod machine;
mod os;
mod release;
mod sys;

pub use arch::Arch;
pub use environment::Environment;
pub use launch::{Launch, LaunchError, PluginError, PluginPaths, status_of};
pub use machine::{InvalidRid, Machine, is_portable_rid, without_arch};
pub use os::{CORECLR_NAMES, Os, distro_of};
pub use release::Release;

/// What separates the items of a path list on this machine.
pub const LIST_SEPARATOR: char = sys::LIST_SEPARATOR;
