//! `host`: stands where `dotnet` or `./MyApp` stands.

// Rust's usual start-up changes signal handling in ways that the app would inherit.
#![no_main]
#![allow(unsafe_code)]

#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
mod interpose;

platform::entry_point!(corehost::main);
