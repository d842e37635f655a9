//! Reaching the user of a program that has no console.

use std::ffi::c_int;
use std::io;
use std::os::windows::io::AsRawHandle;

use libloading::os::windows as loader;

use super::to_host_string;

pub fn has_standard_error() -> bool {
    !io::stderr().as_raw_handle().is_null()
}

/// Waits until the user has closed the dialog.
pub fn show_error(title: &str, text: &str) {
    type MessageBoxW = unsafe extern "system" fn(isize, *const u16, *const u16, u32) -> c_int;
    const MB_ICONERROR: u32 = 0x10;

    let [title, text] = [title, text].map(to_host_string);
    // SAFETY: the library is the system's, that is the function's signature, and both strings end
    // in NUL. It is loaded only now, since importing it would slow down every launch.
    unsafe {
        let flags = loader::LOAD_LIBRARY_SEARCH_SYSTEM32;
        if let Ok(user) = loader::Library::load_with_flags("user32.dll", flags)
            && let Ok(show) = user.get::<MessageBoxW>(b"MessageBoxW\0")
        {
            show(0, text.as_ptr(), title.as_ptr(), MB_ICONERROR);
        }
    }
}
