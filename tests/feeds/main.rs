//! How packages are found, fetched and verified: NuGet.Config, HTTP, TLS, logins and signatures.
//!
//! Every source is a folder or a loopback server made here, and the tools are shell scripts.
#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]

mod authority;
mod config;
mod http;
mod logins;
mod manual;
mod options;
mod packages;
mod plugins;
#[path = "../tools/rig.rs"]
#[allow(dead_code, reason = "the tests of tools use the rest")]
mod rig;
mod signatures;
mod signer;
mod sources;
mod tls;

const HOSTKIT: &str = env!("CARGO_BIN_EXE_hostkit");
