//! Errors, traces and other text on their way to the user.

pub mod failure;
mod message;
pub mod report;
pub mod target;
pub mod terminal;
pub mod trace;
