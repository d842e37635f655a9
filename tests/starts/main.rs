//! Real runtimes that a container, a service unit or an account keeps from starting.
#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]

mod limits;
mod rig;
mod sandboxes;
mod settings;
