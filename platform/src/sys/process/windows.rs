//! `unix.rs` says what each item is for.

use std::ffi::{CStr, OsString, c_char, c_int, c_void};
use std::os::windows::ffi::OsStringExt;
use std::path::PathBuf;

use libloading::os::windows::Library;

#[link(name = "kernel32")]
unsafe extern "system" {
    fn GetModuleHandleExW(flags: u32, address: *const c_void, module: *mut isize) -> c_int;
    fn GetModuleFileNameW(module: isize, buffer: *mut u16, size: u32) -> u32;
}

/// On Windows each import names its library.
pub fn share_system_libraries() {}

/// The file of the program or library that this code was linked into.
pub fn current_module() -> Option<PathBuf> {
    module_of(current_module as *const c_void)
}

/// The file of the library that is loaded under the name `name` and exports `function`.
pub fn loaded_module(name: &CStr, function: &CStr) -> Option<PathBuf> {
    let library = Library::open_already_loaded(name.to_str().ok()?).ok()?;
    // SAFETY: the symbol is used only as an address.
    let address = unsafe { library.get::<*const c_void>(function.to_bytes_with_nul()) };
    module_of(*address.ok()?)
}

fn module_of(address: *const c_void) -> Option<PathBuf> {
    const FROM_ADDRESS: u32 = 4;
    const UNCHANGED_REFCOUNT: u32 = 2;
    let (mut module, mut name) = (0, vec![0; 32_768]);
    // SAFETY: any address may be asked about, and `name` has the stated length.
    let length = unsafe {
        if GetModuleHandleExW(FROM_ADDRESS | UNCHANGED_REFCOUNT, address, &mut module) == 0 {
            return None;
        }
        GetModuleFileNameW(module, name.as_mut_ptr(), name.len() as u32)
    };
    (length > 0).then(|| OsString::from_wide(&name[..length as usize]).into())
}

/// Windows keeps no reliable record of a process's parent.
pub fn parent_executable() -> Option<PathBuf> {
    None
}

/// On Windows the runtime asks its host for nothing that it frees.
pub fn allocated_copy(_: &CStr) -> *mut c_char {
    std::ptr::null_mut()
}
