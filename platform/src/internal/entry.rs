//! Entering a program without Rust's start-up code.
//!
//! Before an ordinary `main`, Rust ignores SIGPIPE, installs a SIGSEGV handler on a small signal
//! stack and reopens closed standard streams. An app and its children would inherit all of that.

pub use crate::sys::{
    arguments, current_module, hand_over, invoked_path, loaded_module, parent_executable,
};

/// Defines the C `main` of a `#![no_main]` program, which calls a `fn(Vec<OsString>) -> i32`.
#[macro_export]
macro_rules! entry_point {
    ($run:path) => {
        // SAFETY: under `#![no_main]` nothing else defines this symbol.
        #[unsafe(export_name = "main")]
        unsafe extern "C" fn c_main(argc: i32, argv: *const *const ::std::ffi::c_char) -> i32 {
            // SAFETY: these are the values that the C runtime passed to `main`.
            $run(unsafe { $crate::internal::entry::arguments(argc, argv) })
        }
    };
}
