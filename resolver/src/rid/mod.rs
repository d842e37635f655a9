//! Runtime identifiers: which ones a machine accepts, and in what order.

mod advice;
mod chain;
mod graph;
mod policy;
mod rules;

pub(crate) use advice::advise;
pub use chain::RidChain;
pub use graph::RidGraph;
pub use policy::{InvalidRidPolicy, RidPolicy};
pub(crate) use rules::{AppRids, chosen_policy};
