//! Tools that run from NuGet's cache: those that a manifest pins, and those that are run once.

pub(super) mod cache;
pub(super) mod manifest;
mod resolver_cache;
