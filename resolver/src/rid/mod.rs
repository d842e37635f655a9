//! Runtime identifiers: which ones a machine accepts, and in what order.

mod graph;

pub use graph::RidGraph;
