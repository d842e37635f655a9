//! Finds out why a .NET app will not run, and prunes it to one platform.
//!
//! Start with [`check`], which gives a [`Report`] of [`Finding`]s. [`check_image`] does the same
//! for a container [`Image`], and [`prune`] copies an app. All read the plan that a launch would
//! follow. They print nothing, and run none of the app's code.
//!
//! ```no_run
//! use corehost_inspect::{Environment, Machine, check};
//!
//! let machines = [Machine::current(), "linux-musl-arm64".parse()?];
//! for entry in check("MyApp.dll".as_ref(), &machines, &Environment::current())?.findings {
//!     println!("{} on {}", entry.finding, entry.rids.join(", "));
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod binary;
mod check;
mod deprecated;
mod error;
mod file_system;
mod folder;
mod image;
#[doc(hidden)]
pub mod internal;
mod loader;
mod locate;
mod prune;

pub use check::{
    Contents, Entry, Finding, Floor, Image, Kind, Pick, Report, Requirements, Severity, Summary,
    check, check_image,
};
pub use deprecated::*;
pub use error::Error;
pub use platform::{Environment, Machine};
pub use prune::{Destination, Pruned, prune};
