//! What a .NET host needs from the machine that it runs on.
//!
//! - [`Machine`] and [`Environment`] turn facts about the machine and the process into plain
//!   values, so that the logic above them can be run for any machine.
//! - [`Launch`] loads CoreCLR and runs an app on it, or gives a [`Runtime`] to call methods in.
//! - [`fs`], [`locations`] and [`entry`] hide what differs between systems about files, installs
//!   and the start of a program.
//!
//! All of corehost's OS-specific code lives here, and all its `unsafe` code but the C API's.

#![allow(unsafe_code)]

pub mod apphost;
pub mod entry;
mod environment;
pub mod fs;
pub mod gui;
pub mod image;
#[doc(hidden)]
pub mod internal;
mod launch;
pub mod locations;
mod machine;
mod metadata;
mod preflight;
mod shell;
mod standby;
mod sys;
mod text;

pub use environment::Environment;
pub use launch::{
    BundleMap, Delegate, Launch, LaunchError, Method, MethodError, PluginError, PluginPaths,
    Runtime, status_of,
};
pub use machine::arch::Arch;
pub use machine::os::{CORECLR_NAMES, Os, distro_of};
pub use machine::release::Release;
pub use machine::{InvalidRid, Machine, is_portable_rid, without_arch};
pub use preflight::{Obstacle, Start};
pub use text::{HostChar, HostString};

/// What separates the items of a path list on this machine.
pub const LIST_SEPARATOR: char = sys::LIST_SEPARATOR;
