//! What macOS does not share with Linux.

use std::ffi::{CStr, c_int};
use std::io;
use std::path::{Path, PathBuf};

use crate::{Environment, Os, Release};

pub const OS: Os = Os::MacOs;

pub fn release() -> Option<Release> {
    let version = sysctl::<32>(c"kern.osproductversion")?;
    Release::macos(CStr::from_bytes_until_nul(&version).ok()?.to_str().ok()?)
}

pub fn current_exe() -> io::Result<PathBuf> {
    std::env::current_exe()?.canonicalize()
}

/// The path by which this program was started. The loader does not follow its links.
pub fn invoked_path() -> Option<PathBuf> {
    std::env::current_exe().ok()
}

/// Where Microsoft's installer puts .NET. On Apple silicon, the x64 one has a folder of its own.
pub fn default_install(_: &Environment) -> Option<PathBuf> {
    let under_rosetta = sysctl(c"sysctl.proc_translated").map(c_int::from_ne_bytes) == Some(1);
    let root = PathBuf::from("/usr/local/share/dotnet");
    Some(if under_rosetta { root.join("x64") } else { root })
}

/// Where Homebrew puts .NET, on Apple silicon and on Intel.
pub fn usual_installs(_: &Environment) -> Vec<PathBuf> {
    ["/opt/homebrew/opt/dotnet/libexec", "/usr/local/opt/dotnet/libexec"].map(Into::into).into()
}

/// This system cannot sync one file system as a whole.
pub fn sync_file_system(_: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn cache_dir(environment: &Environment) -> Option<PathBuf> {
    Some(environment.home()?.join("Library/Caches"))
}

/// The kernel's value `name`, padded with zeros, if it exists and fits in `SIZE` bytes.
fn sysctl<const SIZE: usize>(name: &CStr) -> Option<[u8; SIZE]> {
    let (mut value, mut size) = ([0; SIZE], SIZE);
    // SAFETY: `value` has room for `size` bytes, and no new value is passed.
    let status = unsafe {
        let buffer = value.as_mut_ptr().cast();
        libc::sysctlbyname(name.as_ptr(), buffer, &mut size, std::ptr::null_mut(), 0)
    };
    (status == 0).then_some(value)
}
