//! The native functions that the host binds for managed code, ahead of any search for a library.

use std::cell::Cell;
use std::ffi::{CStr, CString, c_char, c_void};
use std::path::{Path, PathBuf};
use std::ptr::NonNull;
use std::sync::OnceLock;

use libloading::Library;

use super::{path_string, plugins};
use crate::sys;

#[derive(Default)]
pub(super) struct Imports {
    pub plugins: Option<plugins::Resolver>,
    pub process_path: Option<CString>,
    pub hostfxr_exports: Option<Exports>,
    pub hostfxr: Option<Finder>,
}

type Exports = fn(&CStr) -> Option<NonNull<c_void>>;
type Finder = Box<dyn Fn() -> Option<PathBuf> + Send + Sync>;

static IMPORTS: OnceLock<Imports> = OnceLock::new();
static HOSTFXR_PATH: OnceLock<CString> = OnceLock::new();

thread_local! {
    /// Whether this thread wants the install's own hostfxr, for a function that the host lacks.
    static WANTS_THE_FILE: Cell<bool> = const { Cell::new(false) };
}

impl Imports {
    pub fn install(mut self) {
        self.plugins.take().into_iter().for_each(plugins::install);
        IMPORTS.get_or_init(|| self);
    }

    fn bind(&self, library: &CStr, function: &CStr) -> Option<*const c_void> {
        let name = library.to_str().ok()?;
        let name = name.strip_prefix("lib").unwrap_or(name);
        let stem = [".dll", ".so", ".dylib"].iter().find_map(|end| name.strip_suffix(end));
        match stem.unwrap_or(name) {
            "System.Native" if function == c"SystemNative_GetProcessPath" => {
                self.process_path.is_some().then_some(process_path as _)
            }
            "hostpolicy" => plugins::export(function),
            "hostfxr" => match self.hostfxr_exports.and_then(|exports| exports(function)) {
                Some(own) => Some(own.as_ptr()),
                None => self.in_hostfxr(function),
            },
            _ => None,
        }
    }

    fn in_hostfxr(&self, function: &CStr) -> Option<*const c_void> {
        static LIBRARY: OnceLock<Option<Library>> = OnceLock::new();
        let load = || {
            let path = self.hostfxr.as_ref()?()?;
            WANTS_THE_FILE.set(true);
            // SAFETY: the app asked for this library, which belongs to the install that runs it.
            let library = unsafe { sys::load_library(&path) };
            WANTS_THE_FILE.set(false);
            library.ok()
        };
        let library = LIBRARY.get_or_init(load).as_ref()?;
        // SAFETY: the symbol is used only as an address, and the library stays loaded.
        unsafe { library.get(function.to_bytes_with_nul()) }.ok().map(|symbol| *symbol)
    }
}

/// Whether the library that `dlopen` is asked for is one that the running host stands for: any
/// hostfxr or hostpolicy. A path to a file that is not there stays an error.
pub fn is_host_library(name: &CStr) -> bool {
    let path = name.to_bytes();
    let file = path.rsplit(|&byte| byte == b'/').next().unwrap_or(path);
    if !matches!(file, b"libhostfxr.so" | b"libhostpolicy.so") {
        return HOSTFXR_PATH.get().is_some_and(|told| **told == *name);
    }
    if IMPORTS.get().is_none() || WANTS_THE_FILE.get() {
        return false;
    }
    file == path || name.to_str().is_ok_and(|path| Path::new(path).exists())
}

/// The path at which the running host says that its hostfxr is: the install's, since callers find
/// the install from it, or else this program.
pub fn hostfxr_path() -> Option<&'static CStr> {
    let installed = IMPORTS.get()?.hostfxr.as_ref().and_then(|find| find());
    let path = installed.or_else(|| sys::current_exe().ok())?;
    Some(HOSTFXR_PATH.get_or_init(|| path_string(&path)))
}

/// The runtime asks this before it binds any P/Invoke. Null means "bind it as usual".
pub(super) unsafe extern "system" fn pinvoke_override(
    library: *const c_char,
    function: *const c_char,
) -> *const c_void {
    // SAFETY: the runtime passes strings that end in NUL.
    let (library, function) = unsafe { (CStr::from_ptr(library), CStr::from_ptr(function)) };
    IMPORTS.get().and_then(|imports| imports.bind(library, function)).unwrap_or_default()
}

extern "C" fn process_path() -> *mut c_char {
    let path = IMPORTS.get().and_then(|imports| imports.process_path.as_deref());
    path.map(sys::allocated_copy).unwrap_or_default()
}
