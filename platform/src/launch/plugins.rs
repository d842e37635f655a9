//! The two hostpolicy functions that `AssemblyDependencyResolver` calls.

use std::cell::Cell;
use std::ffi::{CStr, c_void};
use std::io::Write;
use std::path::Path;
use std::sync::OnceLock;

use super::status_of;
use crate::sys::{self, HostChar};

pub(super) type Resolver = Box<dyn Fn(&Path) -> Result<PluginPaths, PluginError> + Send + Sync>;

/// Where a plug-in's files are. Each field is a path list.
#[derive(Clone, Debug)]
pub struct PluginPaths {
    /// Its assemblies.
    pub assemblies: String,
    /// The folders of its native libraries.
    pub native_dirs: String,
    /// The folders that hold its culture folders.
    pub resource_dirs: String,
}

/// Why a plug-in cannot be resolved. The app gets both fields in an exception.
#[derive(Clone, Debug)]
pub struct PluginError {
    /// One of Microsoft's host exit codes.
    pub exit_code: u8,
    /// What went wrong.
    pub message: String,
}

/// Where a thread's errors go, if not to standard error.
pub type Writer = Option<unsafe extern "C" fn(*const HostChar)>;
/// Takes the three lists of a [`PluginPaths`].
pub type Answer = unsafe extern "C" fn(*const HostChar, *const HostChar, *const HostChar);

thread_local! {
    static WRITER: Cell<Writer> = const { Cell::new(None) };
}

static RESOLVER: OnceLock<Resolver> = OnceLock::new();

pub(super) fn install(resolver: Resolver) {
    RESOLVER.get_or_init(|| resolver);
}

pub(super) fn export(name: &CStr) -> Option<*const c_void> {
    match name.to_bytes() {
        b"corehost_set_error_writer" => Some(set_error_writer as _),
        b"corehost_resolve_component_dependencies" => Some(resolve_dependencies as _),
        _ => None,
    }
}

/// `corehost_set_error_writer`.
pub extern "C" fn set_error_writer(writer: Writer) -> Writer {
    WRITER.replace(writer)
}

/// `corehost_resolve_component_dependencies`.
///
/// # Safety
///
/// `assembly` must point to a string that ends in NUL.
pub unsafe extern "C" fn resolve_dependencies(assembly: *const HostChar, answer: Answer) -> i32 {
    // SAFETY: the runtime passes a string that ends in NUL.
    let assembly = unsafe { sys::from_host_string(assembly) };
    let result = match RESOLVER.get() {
        Some(resolve) => resolve(assembly.as_ref()),
        None => Err(PluginError { exit_code: 130, message: "this host serves no plug-ins".into() }),
    };
    match result {
        Ok(PluginPaths { assemblies, native_dirs, resource_dirs }) => {
            let lists = [assemblies, native_dirs, resource_dirs].map(|l| sys::to_host_string(&l));
            // SAFETY: the callback copies the strings before it returns.
            unsafe { answer(lists[0].as_ptr(), lists[1].as_ptr(), lists[2].as_ptr()) };
            0
        }
        Err(PluginError { exit_code, message }) => {
            match WRITER.get() {
                // SAFETY: the caller keeps its writer alive until it has replaced it.
                Some(write) => unsafe { write(sys::to_host_string(&message).as_ptr()) },
                None => drop(writeln!(std::io::stderr(), "{message}")),
            }
            status_of(exit_code)
        }
    }
}
