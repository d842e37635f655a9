//! `hostkit tool` and `hostkit assets`, against folders and loopback servers made here.

mod assets;
mod nupkg;

const HOSTKIT: &str = env!("CARGO_BIN_EXE_hostkit");
