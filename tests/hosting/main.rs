//! In place of Microsoft's whole host, with the real SDK: its commands, its bundles and the C API.
#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]

mod bundles;
mod embedding;
mod parity;
mod rig;
mod routes;
mod sdk;
