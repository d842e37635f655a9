//! nethost's one function, which finds a hostfxr.

use std::ffi::CString;
use std::path::PathBuf;

use platform::internal::{entry, status_of};
use platform::{Environment, HostChar, HostString, Os};
use resolver::Install;

use super::edge::{self, BUFFER_TOO_SMALL, Text, fill, guarded, path};
use crate::common::failure::BAD_ARGUMENTS;

const NOT_FOUND: u8 = 131;

/// `get_hostfxr_parameters`.
#[repr(C)]
pub struct Parameters {
    size: usize,
    assembly_path: Text,
    dotnet_root: Text,
}

/// Prints nothing, as its callers expect.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn get_hostfxr_path(
    buffer: *mut HostChar,
    size: Option<&mut usize>,
    parameters: *const Parameters,
) -> i32 {
    guarded(|| {
        // SAFETY: every version of the struct starts with its size.
        let is_short =
            !parameters.is_null() && unsafe { (*parameters).size } < size_of::<Parameters>();
        let Some(size) = size.filter(|_| !is_short) else { return Ok(status_of(BAD_ARGUMENTS)) };
        // SAFETY: the struct is null or whole, and holds paths.
        let named =
            unsafe { parameters.as_ref().map(|it| (path(it.assembly_path), path(it.dotnet_root))) };
        let (assembly, root) = named.unwrap_or_default();
        let Some(library) = find(assembly, root).map(HostString::new) else {
            return Ok(status_of(NOT_FOUND));
        };
        let room = std::mem::replace(size, library.units().len());
        // SAFETY: the caller says that the buffer has this room.
        Ok(if unsafe { fill(buffer, room, &library) } { 0 } else { status_of(BUFFER_TOO_SMALL) })
    })
}

/// A process must keep to one hostfxr, so a loaded one comes first. Usually that is this library.
fn find(assembly: Option<PathBuf>, root: Option<PathBuf>) -> Option<PathBuf> {
    let name = Os::CURRENT.library_name("hostfxr");
    let loaded = entry::loaded_module(&CString::new(name.clone()).ok()?, c"hostfxr_main");
    let loaded = loaded.and_then(|path| std::path::absolute(path).ok());
    // Loaded only to be asked, it has no more right than the library that the caller means.
    let in_use =
        loaded.clone().filter(|_| loaded != edge::library() || crate::process::started().is_some());
    in_use.or_else(|| match root {
        Some(root) => Install::at(root).hostfxr(),
        None => {
            let beside = assembly.map(|it| it.with_file_name(name)).filter(|it| it.exists());
            let installed =
                || Install::find_all(&Environment::current()).iter().find_map(Install::hostfxr);
            beside.or(loaded).or_else(installed)
        }
    })
}
