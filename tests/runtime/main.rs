//! Real apps on the real CoreCLR, mostly beside Microsoft's host.
//!
//! The pinned runtimes exist for x64 Linux with glibc only.
#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]

mod apphost;
mod draft;
mod embedding;
mod exits;
mod hooks;
mod inheritance;
mod native;
mod plugins;
mod profile;
mod published;
mod rig;
mod samples;
mod shapes;
