//! Resolves a .NET app to a launch plan: its frameworks, RID chain, assets and properties.
//!
//! ```no_run
//! use corehost_resolver::{Environment, Request, resolve};
//!
//! let plan = resolve(&Request::new("MyApp.dll", Environment::current()))?;
//! println!("{} assemblies", plan.tpa().count());
//! let exit_code = plan.into_launch()?.run(&["an argument"])?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`resolve`] gives a [`Plan`]. [`explain`] takes the same path and keeps the reason for each
//! choice. Both read files, but print nothing and read no process state: the variables and the
//! machine are part of the [`Request`].

#![forbid(unsafe_code)]

mod app;
mod assets;
mod config;
mod diagnostic;
mod error;
mod explanation;
mod framework;
mod install;
mod manifest;
mod path_list;
mod plan;
mod plugin;
mod properties;
mod request;
mod resolve;
mod rid;
#[doc(hidden)]
pub mod source;
mod version;
mod warning;

pub use app::{Deployment, assembly_for, find_app};
pub use diagnostic::{Diagnostic, Excerpt};
pub use error::Error;
pub use explanation::{Asset, AssetKind, Conflict, Explanation, Outcome, Owner, Package, Rival};
pub use framework::{Framework, InvalidRollForward, RollForward, framework_exists_for};
pub use install::{Install, InstallOrigin, Runtime};
pub use plan::Plan;
pub use platform::{Environment, Machine};
pub use request::Request;
pub use resolve::{explain, resolve};
pub use rid::{InvalidRidPolicy, RidChain, RidGraph, RidPolicy};
pub use source::SourceError;
pub use version::{InvalidVersion, Version};
pub use warning::Warning;

/// Property tests try the same cases on every run.
#[cfg(test)]
fn seeded() -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}
