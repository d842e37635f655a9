//! What a .NET host needs from the machine that it runs on.
//!
//! - [`Machine`] and [`Environment`] turn facts about the machine and the process into plain
//!   values, so that the logic above them can be run for any machine.
//! - [`Launch`] loads CoreCLR and runs an app on it, or gives a [`Runtime`] to call methods in.
//! - [`apphost`] binds an executable to an app, as the SDK does.
//!
//! ```
//! use corehost_platform::Machine;
//!
//! println!("this machine is {}", Machine::current().portable_rid());
//! ```
//!
//! To run an app, start from `corehost-resolver`, which makes the [`Launch`]. The deprecated items
//! and the module `internal` serve corehost's other crates. The first keep working, and the second
//! may change in any release.

#![allow(unsafe_code)]

pub mod apphost;
mod deprecated;
mod environment;
#[doc(hidden)]
pub mod internal;
mod launch;
mod machine;
mod metadata;
mod preflight;
mod standby;
mod sys;
mod text;

pub use deprecated::*;
pub use environment::Environment;
pub use launch::{
    BundleMap, Delegate, Launch, LaunchError, Method, MethodError, PluginError, PluginPaths,
    Runtime,
};
pub use machine::arch::Arch;
pub use machine::os::{Os, distro_of};
pub use machine::release::Release;
pub use machine::{InvalidRid, Machine, is_portable_rid, without_arch};
pub use preflight::{Obstacle, Start};
pub use text::{HostChar, HostString};
