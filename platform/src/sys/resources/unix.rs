use std::ffi::CString;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::time::Duration;

use super::Limit;

/// The processor time of all of this process's threads so far.
pub fn cpu_time() -> Option<Duration> {
    // SAFETY: the type is plain numbers, and `time` is valid for writing.
    let (status, time) = unsafe {
        let mut time: libc::timespec = std::mem::zeroed();
        (libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time), time)
    };
    (status == 0).then(|| Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
}

/// Whether other threads want every core of the machine. Only Linux tells.
pub fn is_busy() -> bool {
    let read = |path: &str| crate::internal::fs::read_small(path.as_ref()).unwrap_or_default();
    // SAFETY: the call has no preconditions.
    let cores = unsafe { libc::sysconf(libc::_SC_NPROCESSORS_ONLN) };
    // The count takes in the thread that asks. It is of one instant, so it needs confirming.
    field(&read("/proc/loadavg"), 3).is_some_and(|runnable| runnable > cores as u64)
        && had_to_wait(&read("/proc/thread-self/schedstat")).unwrap_or(true)
}

/// Whether a thread has spent a fifth of its time or more in the queue for a core.
fn had_to_wait(schedstat: &[u8]) -> Option<bool> {
    Some(field(schedstat, 1)? >= field(schedstat, 0)? / 4)
}

fn field(line: &[u8], index: usize) -> Option<u64> {
    str::from_utf8(line).ok()?.split([' ', '/']).nth(index)?.parse().ok()
}

/// The value of a limit as the runtime meets it, if there is one.
pub fn limit(limit: Limit) -> Option<u64> {
    let resource = match limit {
        Limit::AddressSpace => libc::RLIMIT_AS,
        Limit::Data => libc::RLIMIT_DATA,
        Limit::FileSize => libc::RLIMIT_FSIZE,
        Limit::LockedMemory => libc::RLIMIT_MEMLOCK,
        Limit::OpenFiles => libc::RLIMIT_NOFILE,
        Limit::Stack => libc::RLIMIT_STACK,
    };
    let mut pair = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: `pair` is valid for writing.
    unsafe { libc::getrlimit(resource, &mut pair) };
    // The runtime raises this one as far as it may.
    let value = if matches!(limit, Limit::OpenFiles) { pair.rlim_max } else { pair.rlim_cur };
    (value != libc::RLIM_INFINITY).then_some(value as _)
}

/// Fails if this user cannot make files in `dir`. It opens nothing, in case nothing can be opened.
pub fn check_writable(dir: &Path) -> io::Result<()> {
    let dir = c_path(&dir.join("."))?;
    // SAFETY: the path ends in NUL.
    match unsafe { libc::access(dir.as_ptr(), libc::W_OK | libc::X_OK) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

fn c_path(path: &Path) -> io::Result<CString> {
    Ok(CString::new(path.as_os_str().as_bytes())?)
}

/// Whether `path` is on a file system that is mounted noexec.
#[cfg(target_os = "linux")]
pub fn is_noexec(path: &Path) -> bool {
    let Ok(path) = c_path(path) else { return false };
    // SAFETY: the type is plain numbers, `mount` is valid for writing, and the path ends in NUL.
    unsafe {
        let mut mount: libc::statvfs = std::mem::zeroed();
        libc::statvfs(path.as_ptr(), &mut mount) == 0 && mount.f_flag & libc::ST_NOEXEC != 0
    }
}

/// systemd's `MemoryDenyWriteExecute` is a flag of the process, or on older kernels a filter.
#[cfg(target_os = "linux")]
pub fn denies_executable_memory() -> bool {
    const PR_GET_MDWE: libc::c_int = 66;
    let none: libc::c_ulong = 0;
    // SAFETY: the first call only asks, and the second changes a range of no length. It is made
    // directly since musl would round that range up.
    unsafe {
        libc::prctl(PR_GET_MDWE, none, none, none, none) > 0
            || is_denied(libc::syscall(libc::SYS_mprotect, none, none, libc::PROT_EXEC) != 0)
    }
}

#[cfg(target_os = "linux")]
pub fn denies_affinity() -> bool {
    // SAFETY: a mask of no length is not read. The kernel refuses it as invalid, unless a filter
    // has denied the call first.
    is_denied(unsafe { libc::sched_setaffinity(0, 0, std::ptr::null()) } != 0)
}

/// Whether the call that has just returned was turned away by a seccomp filter.
#[cfg(target_os = "linux")]
fn is_denied(has_failed: bool) -> bool {
    has_failed && io::Error::last_os_error().raw_os_error() == Some(libc::EPERM)
}

#[cfg(not(target_os = "linux"))]
pub use super::unrestricted::{denies_affinity, denies_executable_memory, is_noexec};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernels_counts_are_read() {
        assert_eq!(field(b"2.75 1.13 0.44 7/161 12179\n", 3), Some(7));
        assert_eq!([&b""[..], b"0 0 0 x/1", b"\xff"].map(|line| field(line, 3)), [None; 3]);
        let lines = [&b"2000 100 9\n"[..], b"2000 1500 9\n", b""];
        assert_eq!(lines.map(had_to_wait), [Some(false), Some(true), None]);
    }
}
