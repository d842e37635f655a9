//! `hostkit runtime` and `hostkit sdk`, against mirrors made here in folders and on loopback.
//!
//! The runtimes are for x64 Linux, and faults are injected through glibc.
#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]

mod apps;
mod archive;
mod cache;
mod faults;
mod hints;
mod install;
mod list;
mod manual;
mod mirror;
mod ownership;
mod packs;
mod real;
mod refusals;
mod rig;
mod uninstall;
mod updates;

const HOST: &str = env!("CARGO_BIN_EXE_host");
const HOSTKIT: &str = env!("CARGO_BIN_EXE_hostkit");
