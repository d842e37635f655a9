//! Resolves a .NET app to a launch plan.

#![forbid(unsafe_code)]

mod diagnostic;
#[doc(hidden)]
pub mod source;

pub use diagnostic::{Diagnostic, Excerpt};
