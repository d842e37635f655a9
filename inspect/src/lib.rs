//! Finds out why a .NET app will not run, and prunes it to one platform.
//!
//! Start with [`check`], which gives a [`Report`] of [`Finding`]s, or with [`prune`]. Both read the
//! plan that a launch would follow. They print nothing, and run none of the app's code.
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
mod folder;
#[doc(hidden)]
pub mod internal;
mod loader;
mod locate;
mod prune;

pub use check::{
    Contents, Entry, Finding, Floor, Kind, Pick, Report, Requirements, Severity, Summary, check,
};
pub use deprecated::*;
pub use error::Error;
pub use platform::{Environment, Machine};
pub use prune::{Destination, Pruned, prune};
