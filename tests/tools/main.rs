//! `hostkit tool` and `hostkit assets`, against folders and loopback servers made here.
//!
//! The tools are shell scripts and x64 Linux apps, and faults are injected through glibc.
#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]

mod assets;
mod faults;
mod hints;
mod local;
mod manual;
mod ownership;
mod pack;
mod precompiled;
mod real;
mod refusals;
mod repairs;
mod rig;
mod sdk;
mod selection;
mod spelling;
mod store;
mod unpacking;

const HOSTKIT: &str = env!("CARGO_BIN_EXE_hostkit");
