//! From manifests to the three path lists.

mod collector;
mod dirs;
mod job;
mod layer;
mod location;
mod places;
mod probe;
mod select;
mod tpa;

pub(crate) use job::{Assets, Job, Purpose};
pub(crate) use layer::Layer;
pub(crate) use location::Location;
pub(crate) use places::Places;
