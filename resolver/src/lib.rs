//! Resolves a .NET app to a launch plan.

#![forbid(unsafe_code)]

mod diagnostic;
mod rid;
#[doc(hidden)]
pub mod source;
#[allow(dead_code)]
mod version;

pub use diagnostic::{Diagnostic, Excerpt};
pub use rid::RidGraph;
pub use source::SourceError;
pub use version::{InvalidVersion, Version};
