//! The second floor: one reader for each kind of file. None of them makes a choice.

pub mod bundle;
pub mod config;
pub mod global_json;
pub mod manifest;
pub mod rid_graph;
