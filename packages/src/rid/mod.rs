//! The RID files that a build writes, made without MSBuild.
//!
//! - [`generate`] turns `RuntimeGroup` items into runtime.json and runtime.compatibility.json.
//! - [`declare_compatibility`] copies a project's `RuntimeCompatibility` into its deps.json.

mod compat;
mod generate;
mod group;
mod manifest;
mod msbuild;
mod project;
mod props;

pub use compat::{Compatibility, declare_compatibility};
pub use generate::{Generated, Mode, generate};
