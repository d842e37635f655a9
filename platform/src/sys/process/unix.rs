use std::ffi::{CStr, c_char, c_int, c_void};
use std::path::PathBuf;

use crate::Os;

/// Puts the libraries that Microsoft's executables link into the global scope. Native packages
/// call into them without linking them: SQLite's needs libm.
///
/// CoreCLR has loaded them all by now, so linking them into the host would only slow it down.
pub fn share_system_libraries() {
    let share = |name: &CStr, flags: c_int| {
        // SAFETY: these are the system's own libraries, and the handle is never closed.
        unsafe { libc::dlopen(name.as_ptr(), libc::RTLD_LAZY | libc::RTLD_GLOBAL | flags) };
    };
    if Os::CURRENT == Os::MacOs {
        // There each import names its library.
        return;
    }
    share(c"libm.so.6", 0);
    let split_off = [c"libdl.so.2", c"libpthread.so.0"].into_iter().filter(|_| is_libc_split());
    for name in [c"libstdc++.so.6", c"libgcc_s.so.1"].into_iter().chain(split_off) {
        share(name, libc::RTLD_NOLOAD);
    }
    // SAFETY: the call has no preconditions. It clears what a failure above would leave behind.
    unsafe { libc::dlerror() };
}

/// Whether libdl and libpthread hold anything, which they do only in glibc before 2.34.
fn is_libc_split() -> bool {
    // SAFETY: the symbol is only looked for. It came with 2.34, when the three were merged.
    Os::CURRENT == Os::Linux
        && unsafe { libc::dlsym(libc::RTLD_DEFAULT, c"_Fork".as_ptr()) }.is_null()
}

/// The file of the program or library that this code was linked into.
pub fn current_module() -> Option<PathBuf> {
    module_of(current_module as *const c_void)
}

/// The file of the library that is loaded under the name `name` and exports `function`.
pub fn loaded_module(name: &CStr, function: &CStr) -> Option<PathBuf> {
    // SAFETY: nothing new is loaded, and the handle is not used after it is closed.
    unsafe {
        let library = libc::dlopen(name.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD);
        let library = Some(library).filter(|library| !library.is_null())?;
        let path = module_of(libc::dlsym(library, function.as_ptr()));
        libc::dlclose(library);
        path
    }
}

fn module_of(address: *const c_void) -> Option<PathBuf> {
    // SAFETY: `dladdr` takes any address, and on success points `dli_fname` at the loader's string.
    unsafe {
        let mut info: libc::Dl_info = std::mem::zeroed();
        let is_known = libc::dladdr(address, &mut info) != 0 && !info.dli_fname.is_null();
        is_known.then(|| crate::sys::from_host_string(info.dli_fname).into())
    }
}

/// The program that the parent process runs, where the system tells.
pub fn parent_executable() -> Option<PathBuf> {
    std::fs::read_link(format!("/proc/{}/exe", std::os::unix::process::parent_id())).ok()
}

/// A copy of `text` for the caller to `free`.
pub fn allocated_copy(text: &CStr) -> *mut c_char {
    // SAFETY: the string ends in NUL.
    unsafe { libc::strdup(text.as_ptr()) }
}
