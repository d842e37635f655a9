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
//!
//! [`Install`] and [`SdkSearch`] tell what is installed, and [`Bundle`] reads a single-file app. The
//! deprecated items, the macro `json_object!` and the module `internal` serve corehost's other
//! crates. Only `internal` may change in a later release.

#![forbid(unsafe_code)]

// Four floors, from the top. A module uses only its own floor and those below.
mod plan;

mod choices;

mod readers;

mod values;

mod deprecated;
#[doc(hidden)]
pub mod internal;

pub use choices::app::{Deployment, find_app};
pub use choices::framework::Framework;
pub use choices::install::{Install, InstallOrigin, Runtime};
pub use choices::rid::RidChain;
pub use choices::sdk::{Sdk, SdkSearch};
pub use deprecated::*;
pub use plan::explanation::Explanation;
pub use plan::frameworks::references;
pub use plan::model::Plan;
pub use plan::resolve::{explain, resolve};
pub use platform::{Environment, Machine};
pub use readers::bundle::{Bundle, BundleEntry, BundleEntryKind};
pub use readers::global_json::{GlobalJson, GlobalJsonState};
pub use readers::rid_graph::RidGraph;
pub use values::asset::{Asset, AssetKind, Conflict, Outcome, Owner, Package, Rival};
pub use values::diagnostic::{Diagnostic, Excerpt};
pub use values::errors::error::Error;
pub use values::errors::kind::{ErrorKind, WarningKind};
pub use values::errors::warning::Warning;
pub use values::policy::rid::{InvalidRidPolicy, RidPolicy};
pub use values::policy::roll_forward::{InvalidRollForward, RollForward};
pub use values::policy::sdk::{SdkPolicy, SdkRollForward};
pub use values::reference::Reference;
pub use values::request::Request;
pub use values::source::SourceError;
pub use values::version::{InvalidVersion, Version};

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
