//! What can go wrong in resolving, as errors and warnings.

pub mod error;
pub mod findings;
pub mod kind;
pub mod unmet;
pub mod warning;
