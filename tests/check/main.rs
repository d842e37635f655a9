//! `hostkit check` and `hostkit prune`, on apps whose libraries are built and broken for real.
#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]

mod assemblies;
mod binaries;
mod bundles;
mod command;
mod coverage;
mod demand;
mod executables;
mod files;
mod headers;
mod hints;
mod image;
mod loader;
mod losses;
mod manual;
mod packages;
mod picks;
mod prune;
mod published;
mod rig;
mod runtime;
mod symbols;
mod verdicts;
