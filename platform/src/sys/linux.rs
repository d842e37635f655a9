use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::{Environment, Os, Release};

pub const OS: Os = if cfg!(target_env = "musl") { Os::LinuxMusl } else { Os::Linux };

pub fn release() -> Option<Release> {
    release_under(Path::new("/"))
}

fn release_under(root: &Path) -> Option<Release> {
    let files = ["etc/os-release", "usr/lib/os-release"];
    let bytes =
        files.iter().find_map(|file| crate::internal::fs::read_small(&root.join(file)).ok())?;
    Release::from_os_release(&String::from_utf8_lossy(&bytes))
}

/// The kernel has already resolved the links. A launch asks twice, and /proc is slow.
pub fn current_exe() -> io::Result<PathBuf> {
    static PATH: OnceLock<Option<PathBuf>> = OnceLock::new();
    let path = PATH.get_or_init(|| std::env::current_exe().ok());
    path.clone().ok_or(io::ErrorKind::NotFound.into())
}

/// The path by which this program was started, before any link was followed. Unlike `argv[0]`,
/// it is the result of the search along PATH.
pub fn invoked_path() -> Option<PathBuf> {
    // SAFETY: the call has no preconditions.
    let path = unsafe { libc::getauxval(libc::AT_EXECFN) } as *const libc::c_char;
    // SAFETY: the kernel put a string there that lasts as long as the process.
    (!path.is_null()).then(|| unsafe { super::from_host_string(path) }.into())
}

/// Where Microsoft's installer puts .NET.
pub fn default_install(_: &Environment) -> Option<PathBuf> {
    Some("/usr/share/dotnet".into())
}

/// Where distros and other package managers put .NET.
pub fn usual_installs(_: &Environment) -> Vec<PathBuf> {
    let dirs = [
        "/usr/lib/dotnet",
        "/usr/lib64/dotnet",
        "/usr/local/share/dotnet",
        "/opt/dotnet",
        "/snap/dotnet-sdk/current",
        "/var/snap/dotnet/common/dotnet",
        "/home/linuxbrew/.linuxbrew/opt/dotnet/libexec",
    ];
    dirs.map(Into::into).into()
}

/// Waits until all that has been written to the file system of `path` is on the disk.
pub fn sync_file_system(path: &Path) -> io::Result<()> {
    Ok(rustix::fs::syncfs(std::fs::File::open(path)?)?)
}

pub fn cache_dir(environment: &Environment) -> Option<PathBuf> {
    Some(environment.home()?.join(".cache"))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn etc_comes_before_usr_lib() {
        let root = tempfile::tempdir().unwrap();
        assert_eq!(release_under(root.path()), None);
        for (folder, id) in [("usr/lib", "vendor"), ("etc", "local")] {
            fs::create_dir_all(root.path().join(folder)).unwrap();
            fs::write(root.path().join(folder).join("os-release"), format!("ID={id}")).unwrap();
            assert_eq!(release_under(root.path()).unwrap().name(), id);
        }
    }
}
