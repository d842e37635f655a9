//! `host`: stands where `dotnet` or `./MyApp` stands.

// Rust's usual start-up changes signal handling in ways that the app would inherit.
#![no_main]
#![allow(unsafe_code)]

platform::entry_point!(corehost::main);
