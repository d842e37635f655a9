//! Runtime identifiers: which ones a machine accepts, and in what order.

mod advice;
mod chain;
mod for_app;
mod rules;

pub(crate) use advice::advise;
pub use chain::RidChain;
pub(crate) use rules::{AppRids, chosen_policy};
