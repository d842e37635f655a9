//! Launches that a waiting process serves, mostly beside Microsoft's host.
//!
//! The pinned runtimes exist for x64 Linux with glibc only.
#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]

// The checks of an ordinary launch, on this suite's rig.
#[path = "../runtime/exits.rs"]
mod exits;
#[path = "../runtime/hooks.rs"]
mod hooks;
#[path = "../runtime/inheritance.rs"]
mod inheritance;
#[allow(dead_code)]
#[path = "../runtime/rig.rs"]
mod ordinary;

mod apps;
mod fitness;
mod handover;
mod kills;
mod rig;
mod terminal;
mod waiting;
