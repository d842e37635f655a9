//! What Linux and macOS have in common.

use std::ffi::{CStr, OsStr, OsString, c_char, c_int};
use std::fs::{self, Metadata};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use crate::{Arch, Environment};

pub const LIST_SEPARATOR: char = ':';
pub const HOME_VARIABLE: &str = "HOME";

pub fn same_variable(name: &OsStr, wanted: &str) -> bool {
    name == wanted
}

/// The absolute path with links resolved, in a form that CoreCLR and apps accept.
pub fn canonicalize(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path)
}

/// Makes `link` a symbolic link to `target`.
pub fn symlink(target: &Path, link: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, link)
}

/// The permission bits of a file, where the system has them.
pub fn mode(metadata: &Metadata) -> Option<u32> {
    Some(metadata.permissions().mode() & 0o7777)
}

/// Sets the permission bits of a file, where the system has them.
pub fn set_mode(path: &Path, mode: u32) -> io::Result<()> {
    fs::set_permissions(path, fs::Permissions::from_mode(mode))
}

/// Gives `path` the owner and group of `like`, as far as this user may.
pub fn copy_owner(like: &Metadata, path: &Path) {
    use std::os::unix::fs::{MetadataExt, chown};
    let group = Some(like.gid());
    let _ = chown(path, Some(like.uid()), group).or_else(|_| chown(path, None, group));
}

/// Creates a folder and its missing parents, for this user only.
pub fn create_private_dir(path: &Path) -> io::Result<()> {
    fs::DirBuilder::new().recursive(true).mode(0o700).create(path)
}

/// The arguments of a C `main`.
///
/// # Safety
///
/// `argv` must point to `argc` strings that end in NUL.
pub unsafe fn arguments(argc: c_int, argv: *const *const c_char) -> Vec<OsString> {
    // SAFETY: the caller vouches for each of these pointers.
    let argument = |index| unsafe { from_host_string(*argv.add(index)) };
    (0..argc.max(0) as usize).map(argument).collect()
}

/// The character of the strings that managed code exchanges with a host.
pub type HostChar = c_char;

/// # Safety
///
/// `text` must point to a string that ends in NUL.
pub unsafe fn from_host_string(text: *const HostChar) -> OsString {
    // SAFETY: the caller vouches for the pointer.
    OsStr::from_bytes(unsafe { CStr::from_ptr(text) }.to_bytes()).into()
}

pub fn to_host_string(text: &str) -> Vec<HostChar> {
    text.bytes().chain([0]).map(|byte| byte as HostChar).collect()
}

/// An argument as CoreCLR takes it. It replaces what is not UTF-8 by itself.
pub fn argument_bytes(argument: &OsStr) -> Vec<u8> {
    argument.as_bytes().into()
}

/// # Safety
///
/// Loading a library runs its initialisers.
pub unsafe fn load_library(path: &Path) -> Result<libloading::Library, libloading::Error> {
    // SAFETY: the caller vouches for the library.
    unsafe { libloading::Library::new(path) }
}

/// Drops the signal stack that Rust gives each thread. CoreCLR would adopt it instead of making
/// its own, and overflow it on the first null dereference.
pub fn prepare_thread() {
    let stack = libc::stack_t {
        ss_sp: std::ptr::null_mut(),
        ss_flags: libc::SS_DISABLE,
        // macOS checks the size even here.
        ss_size: libc::SIGSTKSZ,
    };
    // SAFETY: `stack` is valid for the call, and a thread needs no signal stack.
    unsafe { libc::sigaltstack(&stack, std::ptr::null_mut()) };
}

/// Calls `handler` when the process exits, also if the app asks for that itself.
pub fn at_exit(handler: extern "C" fn()) {
    // SAFETY: a function of this program outlives every exit handler.
    unsafe { libc::atexit(handler) };
}

/// Whether only this user can change the folder.
pub fn is_private_dir(path: &Path) -> bool {
    // SAFETY: the call has no preconditions.
    let user = unsafe { libc::geteuid() };
    path.metadata().is_ok_and(|dir| dir.is_dir() && dir.uid() == user && dir.mode() & 0o022 == 0)
}

/// The install that the system's .NET packages recorded.
pub fn registered_install() -> Option<PathBuf> {
    registered_in(Path::new("/etc/dotnet"))
}

fn registered_in(dir: &Path) -> Option<PathBuf> {
    let names = [&["install_location_", Arch::CURRENT.name()].concat(), "install_location"];
    let text =
        names.iter().find_map(|name| crate::internal::fs::read_small(&dir.join(name)).ok())?;
    let line = text.split(|byte| b"\r\n".contains(byte)).next()?;
    Some(PathBuf::from(OsStr::from_bytes(line))).filter(|path| path.is_absolute())
}

/// Where patched packages are looked for when `CORE_SERVICING` is not set.
pub fn servicing_dir(_: &Environment) -> Option<PathBuf> {
    None
}

/// Lets `command` take this process's place. It returns only if the program cannot be started.
pub fn hand_over(command: &mut std::process::Command) -> io::Error {
    std::os::unix::process::CommandExt::exec(command)
}

/// Whether errors have a place to go. Only Windows starts programs without one.
pub fn has_standard_error() -> bool {
    true
}

/// Shows a dialog, on a system where `has_standard_error` can be false.
pub fn show_error(_title: &str, _text: &str) {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_architectures_own_record_comes_first() {
        let dir = tempfile::tempdir().unwrap();
        let record = |name: &str, text: &str| {
            fs::write(dir.path().join(name), text).unwrap();
            registered_in(dir.path())
        };
        assert_eq!(record("install_location", "relative\n"), None);
        assert_eq!(record("install_location", "/opt/any\r\n/second\n"), Some("/opt/any".into()));
        let own = format!("install_location_{}", Arch::CURRENT);
        assert_eq!(record(&own, "/opt/own"), Some("/opt/own".into()));
    }
}
