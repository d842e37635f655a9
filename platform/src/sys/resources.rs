//! What this process uses, and what is left for it, on Linux and macOS.

use std::time::Duration;

/// The processor time of all of this process's threads so far.
pub fn cpu_time() -> Option<Duration> {
    // SAFETY: the type is plain numbers, and `time` is valid for writing.
    let (status, time) = unsafe {
        let mut time: libc::timespec = std::mem::zeroed();
        (libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time), time)
    };
    (status == 0).then(|| Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
}

/// Whether other threads want every core of the machine at this moment. Only Linux tells.
pub fn is_busy() -> bool {
    // SAFETY: the call has no preconditions.
    let cores = unsafe { libc::sysconf(libc::_SC_NPROCESSORS_ONLN) };
    let load = crate::fs::read_small("/proc/loadavg".as_ref()).unwrap_or_default();
    // The count takes in the thread that asks.
    runnable(&load).is_some_and(|threads| cores > 0 && threads > cores)
}

fn runnable(loadavg: &[u8]) -> Option<libc::c_long> {
    str::from_utf8(loadavg).ok()?.split([' ', '/']).nth(3)?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fourth_field_counts_runnable_threads() {
        assert_eq!(runnable(b"2.75 1.13 0.44 7/161 12179\n"), Some(7));
        assert_eq!([runnable(b""), runnable(b"0 0 0 x/1"), runnable(b"\xff")], [None; 3]);
    }
}
