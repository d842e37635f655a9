//! Signals, read from a descriptor. No handler is set, so a fork's dispositions stay the caller's.

use std::ffi::c_int;
use std::fs::File;
use std::io::{self, Read};
use std::mem::{offset_of, zeroed};
use std::os::fd::{AsFd, BorrowedFd, FromRawFd};
use std::ptr::null_mut;

use libc::{pid_t, signalfd_siginfo, sigset_t};

/// While this lives, every signal is blocked.
pub struct Signals {
    queue: File,
    previous_mask: sigset_t,
}

pub struct Received {
    pub number: c_int,
    pub sender: pid_t,
}

impl Signals {
    pub fn block() -> io::Result<Signals> {
        // SAFETY: a set is plain numbers, and the new descriptor has no other owner.
        unsafe {
            let mut all = zeroed();
            libc::sigfillset(&mut all);
            let queue = libc::signalfd(-1, &all, libc::SFD_CLOEXEC | libc::SFD_NONBLOCK);
            if queue < 0 {
                return Err(io::Error::last_os_error());
            }
            let previous_mask = mask(libc::SIG_BLOCK, &all);
            Ok(Signals { queue: File::from_raw_fd(queue), previous_mask })
        }
    }

    /// Takes the next signal that is pending for this process.
    pub fn next(&self) -> Option<Received> {
        let mut info = [0; size_of::<signalfd_siginfo>()];
        (&self.queue).read_exact(&mut info).ok()?;
        let field = |offset: usize| Some(i32::from_ne_bytes(*info[offset..].first_chunk()?));
        Some(Received {
            number: field(offset_of!(signalfd_siginfo, ssi_signo))?,
            sender: field(offset_of!(signalfd_siginfo, ssi_pid))?,
        })
    }

    pub fn discard_all(&self) {
        while self.next().is_some() {}
    }

    /// Takes the signal `number`, and says whether it was pending.
    pub fn take(&self, number: c_int) -> bool {
        // SAFETY: a time is plain numbers, and the signal's details may be declined.
        unsafe { libc::sigtimedwait(&set_of(number), null_mut(), &zeroed()) == number }
    }

    /// Lets the signal `number` have its effect now, if it is pending.
    pub fn deliver(&self, number: c_int) {
        mask(libc::SIG_UNBLOCK, &set_of(number));
        mask(libc::SIG_BLOCK, &set_of(number));
    }

    /// Ends this process by the signal `number`.
    pub fn die_by(&self, number: c_int) -> ! {
        // The app has dumped its core if it could. One of this process would overwrite that.
        let _ =
            rustix::process::set_dumpable_behavior(rustix::process::DumpableBehavior::NotDumpable);
        // SAFETY: the default action runs no code.
        unsafe { libc::signal(number, libc::SIG_DFL) };
        raise(number);
        self.deliver(number);
        std::process::exit(128 + number)
    }
}

impl AsFd for Signals {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.queue.as_fd()
    }
}

impl Drop for Signals {
    fn drop(&mut self) {
        mask(libc::SIG_SETMASK, &self.previous_mask);
    }
}

/// Sends a signal to a process or, if `target` is negative, to a group.
pub fn send(target: pid_t, number: c_int) {
    // These would mean this process's own group, and every process.
    if target != 0 && target != -1 {
        // SAFETY: the call has no preconditions.
        unsafe { libc::kill(target, number) };
    }
}

pub fn raise(number: c_int) {
    send(std::process::id().cast_signed(), number);
}

fn set_of(number: c_int) -> sigset_t {
    // SAFETY: a set is plain numbers, and one that is no signal's is refused.
    unsafe {
        let mut set = zeroed();
        libc::sigaddset(&mut set, number);
        set
    }
}

/// Changes the mask, and gives the previous one.
fn mask(how: c_int, set: &sigset_t) -> sigset_t {
    // SAFETY: a set is plain numbers, and both outlive the call.
    unsafe {
        let mut previous = zeroed();
        libc::sigprocmask(how, set, &mut previous);
        previous
    }
}
