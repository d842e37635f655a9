//! Windows. `unix.rs` and `linux.rs` say what each item is for.

mod dialog;
mod paths;

use std::ffi::{OsStr, OsString, c_char, c_int};
use std::fs::{self, Metadata};
use std::io;
use std::os::windows::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use libloading::os::windows as loader;

pub use self::dialog::{has_standard_error, show_error};
pub use self::paths::canonicalize;
use crate::{Arch, Environment, Os, Release};

pub const OS: Os = Os::Windows;
pub const LIST_SEPARATOR: char = ';';
pub const HOME_VARIABLE: &str = "USERPROFILE";

/// Asks the kernel: `GetVersionEx` says Windows 8 to every program that has no manifest.
pub fn release() -> Option<Release> {
    let version = windows_version::OsVersion::current();
    Some(Release::windows(version.major, version.minor))
}

pub fn same_variable(name: &OsStr, wanted: &str) -> bool {
    name.eq_ignore_ascii_case(wanted)
}

pub fn current_exe() -> io::Result<PathBuf> {
    canonicalize(&std::env::current_exe()?)
}

/// The path by which this program was started. The loader does not follow its links.
pub fn invoked_path() -> Option<PathBuf> {
    std::env::current_exe().ok()
}

/// Makes `link` a symbolic link to `target`. That takes Developer Mode or an administrator.
pub fn symlink(target: &Path, link: &Path) -> io::Result<()> {
    if link.with_file_name(target).is_dir() {
        std::os::windows::fs::symlink_dir(target, link)
    } else {
        std::os::windows::fs::symlink_file(target, link)
    }
}

/// Windows has no permission bits.
pub fn mode(_: &Metadata) -> Option<u32> {
    None
}

/// Windows has no permission bits: a file is a program by its name.
pub fn set_mode(_: &Path, _: u32) -> io::Result<()> {
    Ok(())
}

/// A new file takes its access rights from its folder.
pub fn copy_owner(_: &fs::Metadata, _: &Path) {}

/// Creates a folder and its missing parents, which inherit their access rules.
pub fn create_private_dir(path: &Path) -> io::Result<()> {
    fs::create_dir_all(path)
}

/// Access rules are not read. The user's profile is closed to other users unless someone opens it.
pub fn is_private_dir(path: &Path) -> bool {
    let home = std::env::home_dir().and_then(|home| canonicalize(&home).ok());
    home.is_some_and(|home| canonicalize(path).is_ok_and(|path| path.starts_with(home)))
}

/// The arguments of the process. Those of a C `main` have been through a code page.
///
/// # Safety
///
/// Nothing is asked of the caller on Windows.
pub unsafe fn arguments(_: c_int, _: *const *const c_char) -> Vec<OsString> {
    std::env::args_os().collect()
}

pub type HostChar = u16;

/// # Safety
///
/// `text` must point to a string that ends in NUL.
pub unsafe fn from_host_string(text: *const HostChar) -> OsString {
    // SAFETY: the caller vouches for every unit up to the NUL, and none after it is read.
    let units = (0..).map(|index| unsafe { *text.add(index) }).take_while(|&unit| unit != 0);
    OsString::from_wide(&Vec::from_iter(units))
}

pub fn to_host_string(text: &str) -> Vec<HostChar> {
    text.encode_utf16().chain([0]).collect()
}

/// An argument as CoreCLR takes it: UTF-8, with U+FFFD for half a surrogate pair.
pub fn argument_bytes(argument: &OsStr) -> Vec<u8> {
    argument.to_string_lossy().into_owned().into()
}

/// The library's imports are looked for beside it, and never in the working directory or on PATH.
///
/// # Safety
///
/// Loading a library runs its initialisers.
pub unsafe fn load_library(path: &Path) -> Result<libloading::Library, libloading::Error> {
    let path = paths::for_loader(path);
    let flags = loader::LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR | loader::LOAD_LIBRARY_SEARCH_DEFAULT_DIRS;
    // SAFETY: the caller vouches for the library.
    unsafe { loader::Library::load_with_flags(path.as_os_str(), flags) }.map(Into::into)
}

/// Windows has no signal stack to drop.
pub fn prepare_thread() {}

/// Calls `handler` when `main` returns. `Environment.Exit` ends the process without it.
pub fn at_exit(handler: extern "C" fn()) {
    unsafe extern "C" {
        safe fn atexit(handler: extern "C" fn()) -> c_int;
    }
    atexit(handler);
}

/// A process cannot be replaced, so this one waits, and leaves Ctrl+C to the child.
pub fn hand_over(command: &mut std::process::Command) -> io::Error {
    unsafe extern "system" {
        safe fn SetConsoleCtrlHandler(
            handler: extern "system" fn(u32) -> c_int,
            add: c_int,
        ) -> c_int;
    }
    extern "system" fn handled(_event: u32) -> c_int {
        1
    }
    SetConsoleCtrlHandler(handled, 1);
    match command.status() {
        Ok(status) => std::process::exit(status.code().unwrap_or(1)),
        Err(error) => error,
    }
}

/// The install that Microsoft's installer recorded. It uses the 32-bit registry for every CPU.
pub fn registered_install() -> Option<PathBuf> {
    const KEY_WOW64_32KEY: u32 = 0x0200;
    let name = format!(r"SOFTWARE\dotnet\Setup\InstalledVersions\{}", Arch::CURRENT);
    let key = windows_registry::LOCAL_MACHINE.options().read().access(KEY_WOW64_32KEY).open(name);
    let location = key.ok()?.get_string("InstallLocation").ok()?;
    Some(PathBuf::from(location)).filter(|path| path.is_absolute())
}

/// Where Microsoft's installer puts .NET. A 32-bit process is given its own `ProgramFiles`, and
/// on Arm the x64 install has a folder of its own.
pub fn default_install(environment: &Environment) -> Option<PathBuf> {
    let root = environment.absolute_var("ProgramFiles")?.join("dotnet");
    Some(if Arch::CURRENT == Arch::X64 && cpu_is_arm64() { root.join("x64") } else { root })
}

fn cpu_is_arm64() -> bool {
    type IsWow64Process2 = unsafe extern "system" fn(isize, *mut u16, *mut u16) -> c_int;
    const THIS_PROCESS: isize = -1;
    const IMAGE_FILE_MACHINE_ARM64: u16 = 0xaa64;

    let Ok(kernel) = loader::Library::open_already_loaded("kernel32.dll") else { return false };
    let (mut emulated, mut native) = (0, 0);
    // SAFETY: that is the function's signature, and both pointers are valid for writing. It is
    // looked up by name because it is newer than Windows 8.1.
    unsafe {
        if let Ok(ask) = kernel.get::<IsWow64Process2>(b"IsWow64Process2\0") {
            ask(THIS_PROCESS, &mut emulated, &mut native);
        }
    }
    native == IMAGE_FILE_MACHINE_ARM64
}

/// Where Microsoft's install script puts .NET.
pub fn usual_installs(environment: &Environment) -> Vec<PathBuf> {
    Vec::from_iter(cache_dir(environment).map(|local| local.join(r"Microsoft\dotnet")))
}

/// Where patched packages are looked for when `CORE_SERVICING` is not set.
pub fn servicing_dir(environment: &Environment) -> Option<PathBuf> {
    let names = ["ProgramFiles(x86)", "ProgramFiles"];
    Some(names.iter().find_map(|name| environment.absolute_var(name))?.join("coreservicing"))
}

/// This system cannot sync one file system as a whole.
pub fn sync_file_system(_: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn cache_dir(environment: &Environment) -> Option<PathBuf> {
    environment.absolute_var("LOCALAPPDATA").map(Into::into)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn host_strings_are_utf16() {
        let wide = to_host_string("é𝄞");
        assert_eq!(wide, [0xe9, 0xd834, 0xdd1e, 0]);
        // SAFETY: the string ends in NUL.
        assert_eq!(unsafe { from_host_string(wide.as_ptr()) }, "é𝄞");
    }

    #[test]
    fn variables_ignore_letter_case() {
        let environment = Environment::default().with_var("PROGRAMFILES", r"D:\Programs");
        assert_eq!(servicing_dir(&environment), Some(r"D:\Programs\coreservicing".into()));
    }
}
