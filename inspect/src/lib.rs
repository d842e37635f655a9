//! Finds out why a .NET app will not run, and prunes it to one platform.
//!
//! ```no_run
//! use platform::{Environment, Machine};
//!
//! let machines = [Machine::current(), "linux-musl-arm64".parse()?];
//! let report = corehost_inspect::check("MyApp.dll".as_ref(), &machines, &Environment::current())?;
//! for entry in &report.findings {
//!     println!("{} on {}", entry.finding, entry.rids.join(", "));
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`check`] and [`prune`] read the plan that a launch would follow. They print nothing, and run
//! none of the app's code.

#![forbid(unsafe_code)]

mod app;
mod binary;
mod check;
mod error;
mod folder;
#[doc(hidden)]
pub mod internal;
mod loader;
mod prune;

pub use app::entry_point;
pub use check::{
    Contents, Entry, Finding, Floor, Kind, Pick, Report, Requirements, Severity, Summary, check,
    check_binary, why_unloadable,
};
pub use error::Error;
pub use loader::cache::lookup as cached_libraries;
pub use prune::{Destination, Pruned, prune, without_assets};
