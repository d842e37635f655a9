//! `hostkit check` and `hostkit prune`, on apps whose libraries are built and broken for real.

mod binaries;
mod command;
mod coverage;
mod files;
mod headers;
mod loader;
mod picks;
mod prune;
mod published;
mod rig;
mod runtime;
