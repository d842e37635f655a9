//! `hostkit precompile`, with a stand-in for the compiler. `.ci/precompile` runs the real one.
#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]

mod assemblies;
mod bundles;
mod compiler;
mod folders;
mod hints;
mod in_place;
mod manual;
mod output;
mod rig;
