//! Calls into the coreclr library. Its strings are UTF-8 on every system.

use std::ffi::{CStr, CString, OsStr, c_char, c_int, c_uint, c_void};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::ptr::{NonNull, null_mut};

use libloading::Library;

use super::error::{Failure, LaunchError};
use super::{c_string, path_string};
use crate::sys;

type Text = *const c_char;
type Handle = *mut c_void;
type HResult = c_int;

type SetErrorWriter = unsafe extern "system" fn(Option<unsafe extern "C" fn(Text)>) -> HResult;
type Initialize = unsafe extern "system" fn(
    executable: Text,
    domain_name: Text,
    count: c_int,
    keys: *const Text,
    values: *const Text,
    handle: *mut Handle,
    domain: *mut c_uint,
) -> HResult;
type CreateDelegate =
    unsafe extern "system" fn(Handle, c_uint, Text, Text, Text, *mut *mut c_void) -> HResult;
type ExecuteAssembly =
    unsafe extern "system" fn(Handle, c_uint, c_int, *const Text, Text, *mut c_int) -> HResult;
type Shutdown = unsafe extern "system" fn(Handle, c_uint, *mut c_int) -> HResult;

/// The loaded library. It is never unloaded: its threads and signal handlers outlive `Main`.
pub struct CoreClr {
    library: &'static Library,
    path: PathBuf,
}

/// A runtime that has started.
pub struct Runtime {
    coreclr: CoreClr,
    handle: Handle,
    domain: c_uint,
}

// SAFETY: the handle only names the runtime, whose functions may be called from any thread.
unsafe impl Send for Runtime {}
// SAFETY: as above.
unsafe impl Sync for Runtime {}

impl CoreClr {
    pub fn load(path: &Path) -> Result<CoreClr, LaunchError> {
        log::info!("loading {}", path.display());
        // SAFETY: running the code in this library is what the caller asked for.
        let library = unsafe { sys::load_library(path) };
        let library = library.map_err(|cause| LaunchError::loading(path, &cause))?;
        Ok(CoreClr { library: Box::leak(Box::new(library)), path: path.into() })
    }

    /// # Safety
    ///
    /// `F` must be the type of the function `name`.
    unsafe fn function<F: Copy>(&self, name: &CStr) -> Result<F, LaunchError> {
        // SAFETY: the caller vouches for the type, and the library stays loaded.
        let symbol = unsafe { self.library.get::<F>(name.to_bytes_with_nul()) };
        symbol.map(|symbol| *symbol).map_err(|cause| LaunchError::loading(&self.path, &cause))
    }

    pub fn initialize(
        self,
        executable: &Path,
        properties: &[(CString, CString)],
    ) -> Result<Runtime, LaunchError> {
        // SAFETY: these are the signatures in coreclrhost.h.
        let (initialize, set_error_writer) = unsafe {
            let writer = self.function::<SetErrorWriter>(c"coreclr_set_error_writer");
            (self.function::<Initialize>(c"coreclr_initialize")?, writer)
        };
        // Runtimes before 8 have no writer.
        if let Ok(set_error_writer) = set_error_writer {
            // SAFETY: the writer is a function of this program, so it outlives the runtime.
            unsafe { set_error_writer(Some(write_error)) };
        }

        let executable = path_string(executable);
        let (keys, values): (Vec<_>, Vec<_>) =
            properties.iter().map(|(key, value)| (key.as_ptr(), value.as_ptr())).unzip();
        let (mut handle, mut domain) = (null_mut(), 0);
        // SAFETY: every string outlives the call, and both arrays have `keys.len()` items.
        let result = unsafe {
            initialize(
                executable.as_ptr(),
                c"clrhost".as_ptr(),
                keys.len() as c_int,
                keys.as_ptr(),
                values.as_ptr(),
                &mut handle,
                &mut domain,
            )
        };
        if result < 0 {
            return Err(LaunchError::starting(self.path, result, properties));
        }
        Ok(Runtime { coreclr: self, handle, domain })
    }
}

impl Runtime {
    /// The native entry point of a static managed method, if there is one of that name.
    pub fn method(&self, assembly: &CStr, class: &CStr, name: &CStr) -> Option<NonNull<c_void>> {
        let [assembly, class, name] = [assembly, class, name].map(CStr::as_ptr);
        let mut method = null_mut();
        // SAFETY: that is the signature in coreclrhost.h, and the handle is this library's.
        let result = unsafe {
            let create =
                self.coreclr.function::<CreateDelegate>(c"coreclr_create_delegate").ok()?;
            create(self.handle, self.domain, assembly, class, name, &mut method)
        };
        NonNull::new(method).filter(|_| result >= 0)
    }

    /// Runs `Main`, then shuts the runtime down.
    pub fn execute(&self, assembly: &Path, args: &[impl AsRef<OsStr>]) -> Result<i32, LaunchError> {
        // SAFETY: these are the signatures in coreclrhost.h.
        let (execute, shutdown) = unsafe {
            let execute = self.coreclr.function::<ExecuteAssembly>(c"coreclr_execute_assembly")?;
            (execute, self.coreclr.function::<Shutdown>(c"coreclr_shutdown_2")?)
        };
        let path = path_string(assembly);
        let args: Vec<_> =
            args.iter().map(|arg| c_string(sys::argument_bytes(arg.as_ref()))).collect();
        let argv: Vec<_> = args.iter().map(|arg| arg.as_ptr()).collect();
        let (argc, mut returned) = (argv.len() as c_int, 0);
        log::info!("running {}", assembly.display());
        // SAFETY: the handle is this library's, and every string outlives the call.
        let result = unsafe {
            execute(self.handle, self.domain, argc, argv.as_ptr(), path.as_ptr(), &mut returned)
        };
        if result < 0 {
            return Err(Failure::Execute { assembly: assembly.into(), result }.into());
        }

        // A foreground thread or an exit handler may still change the code, so this one counts.
        let mut latched = returned;
        // SAFETY: the handle is this library's, and is not used again.
        let result = unsafe { shutdown(self.handle, self.domain, &mut latched) };
        if result < 0 {
            log::warn!("the runtime did not shut down cleanly (HRESULT {result:#010x})");
            return Ok(returned);
        }
        Ok(latched)
    }
}

unsafe extern "C" fn write_error(line: Text) {
    // SAFETY: the runtime passes a string that ends in NUL.
    let line = unsafe { CStr::from_ptr(line) };
    let _ = writeln!(std::io::stderr(), "{}", line.to_string_lossy());
}
