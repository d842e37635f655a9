//! Processes: what /proc tells of one, and the ways in which standby changes its own.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd, RawFd};
use std::path::PathBuf;
use std::time::Duration;

use libc::pid_t;
use rustix::event::{PollFd, PollFlags, Timespec};
use rustix::io::retry_on_intr;
use rustix::process::{Pid, PidfdFlags, WaitOptions, WaitStatus};

/// A process, by its id.
#[derive(Clone, Copy, PartialEq)]
pub struct Process(pub pid_t);

/// The text of /proc/PID/status.
pub struct Status(String);

/// The text of /proc/PID/stat.
pub struct Stat(String);

/// Fields of [`Stat`], as proc(5) numbers them.
#[derive(Clone, Copy)]
pub enum Field {
    Group = 5,
    Session = 6,
    Terminal = 7,
    Nice = 19,
    StartTime = 22,
    RealTimePriority = 40,
    Policy = 41,
    ArgumentsStart = 48,
    ArgumentsEnd = 49,
    VariablesStart = 50,
    VariablesEnd = 51,
}

impl Process {
    pub fn current() -> Process {
        Process(std::process::id().cast_signed())
    }

    pub fn path(self, name: &str) -> PathBuf {
        format!("/proc/{}/{name}", self.0).into()
    }

    pub fn read(self, name: &str) -> io::Result<String> {
        let mut bytes = Vec::with_capacity(4096);
        let path = self.path(name);
        let read = File::open(&path).and_then(|file| file.take(u64::MAX).read_to_end(&mut bytes));
        read.map_err(|cause| io::Error::other(format!("cannot read {}: {cause}", path.display())))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    pub fn status(self) -> io::Result<Status> {
        self.read("status").map(Status)
    }

    pub fn stat(self) -> io::Result<Stat> {
        self.read("stat").map(Stat)
    }

    /// A descriptor that becomes readable when the process has ended.
    pub fn watch(self) -> io::Result<OwnedFd> {
        Ok(rustix::process::pidfd_open(self.pid()?, PidfdFlags::empty())?)
    }

    /// Waits for a change in a child. Once that is its end, the id may be another's.
    pub fn wait(self, options: WaitOptions) -> io::Result<Option<WaitStatus>> {
        let pid = self.pid()?;
        let change = retry_on_intr(|| rustix::process::waitpid(Some(pid), options))?;
        Ok(change.map(|(_, status)| status))
    }

    pub fn pid(self) -> io::Result<Pid> {
        Pid::from_raw(self.0.max(0)).ok_or_else(|| io::Error::other("a process is out of sight"))
    }
}

impl Status {
    /// The value on the line `name`, which is empty if this kernel has no such line.
    pub fn get(&self, name: &str) -> &str {
        let mut values = self.0.lines().filter_map(|it| it.strip_prefix(name)?.strip_prefix(':'));
        values.next().unwrap_or_default().trim()
    }
}

impl Stat {
    pub fn get(&self, field: Field) -> i64 {
        // The second field is the program's name, which may have spaces and brackets in it.
        let (_, from_third) = self.0.rsplit_once(") ").unwrap_or_default();
        let text = from_third.split_whitespace().nth(field as usize - 3);
        text.and_then(|text| text.parse().ok()).unwrap_or(0)
    }
}

/// Gives the child in the parent, and `None` in the child.
pub fn fork() -> io::Result<Option<Process>> {
    // SAFETY: there is no key for a process with a second thread, and standby starts none.
    match unsafe { libc::fork() } {
        ..0 => Err(io::Error::last_os_error()),
        0 => Ok(None),
        child => Ok(Some(Process(child))),
    }
}

/// Ends a fork, without the exit handlers of the program or the runtime.
pub fn vanish() -> ! {
    // SAFETY: the call has no preconditions.
    unsafe { libc::_exit(1) }
}

/// Waits until one of `sources` can be read or is closed, and gives the first such.
pub fn poll(sources: &[BorrowedFd], limit: Option<Duration>) -> io::Result<Option<usize>> {
    let mut sources = Vec::from_iter(sources.iter().map(|it| PollFd::new(it, PollFlags::IN)));
    let limit = limit.and_then(|limit| Timespec::try_from(limit).ok());
    retry_on_intr(|| rustix::event::poll(&mut sources, limit.as_ref()))?;
    Ok(sources.iter().position(|source| !source.revents().is_empty()))
}

/// The numbers of this process's open descriptors.
pub fn descriptors() -> io::Result<Vec<RawFd>> {
    let entries = fs::read_dir("/proc/self/fd")?.flatten();
    let mut numbers = Vec::from_iter(entries.flat_map(|it| it.file_name().to_str()?.parse().ok()));
    // One of them was the listing's own.
    numbers.retain(|number| closes_on_exec(*number).is_some());
    Ok(numbers)
}

/// `None` if the descriptor is not open.
pub fn closes_on_exec(number: RawFd) -> Option<bool> {
    // SAFETY: the call only asks, and takes any number.
    let flags = unsafe { libc::fcntl(number, libc::F_GETFD) };
    (flags >= 0).then_some(flags & libc::FD_CLOEXEC != 0)
}

/// Makes the open descriptor `number` lead to `target`.
pub fn redirect(number: RawFd, target: impl AsFd) -> io::Result<()> {
    let flags = if closes_on_exec(number) == Some(true) { libc::O_CLOEXEC } else { 0 };
    // SAFETY: the number stays open, so whoever owns it still has a descriptor.
    match unsafe { libc::dup3(target.as_fd().as_raw_fd(), number, flags) } {
        ..0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}

/// Lets go of what the descriptors lead to, and keeps their numbers taken.
pub fn release(numbers: &[RawFd]) -> io::Result<()> {
    let null = File::options().read(true).write(true).open("/dev/null")?;
    numbers.iter().try_for_each(|number| redirect(*number, &null))
}

/// Blanks the app's `arguments` in what `ps` shows of this process.
pub fn hide_arguments(arguments: &[OsString]) {
    let length: usize = arguments.iter().map(|argument| argument.len() + 1).sum();
    edit_initial_strings(Field::ArgumentsStart, Field::ArgumentsEnd, |line| {
        let start = line.len().checked_sub(length).unwrap_or(line.len());
        line[start..].fill(0);
    });
}

/// Blanks the variables that this process was started with, but those that `keep` picks.
pub fn hide_variables(keep: fn(&[u8]) -> bool) {
    edit_initial_strings(Field::VariablesStart, Field::VariablesEnd, |block| {
        block.split_mut(|byte| *byte == 0).filter(|it| !keep(it)).for_each(|it| it.fill(0));
    });
}

fn edit_initial_strings(start: Field, end: Field, edit: impl FnOnce(&mut [u8])) {
    let Ok(stat) = Process::current().stat() else { return };
    let (start, end) = (stat.get(start) as usize, stat.get(end) as usize);
    if 0 < start && start < end {
        let first = std::ptr::with_exposed_provenance_mut(start);
        // SAFETY: the kernel put these bytes on the stack for the process to keep and change. The
        // host works on copies of them, and has no second thread.
        edit(unsafe { std::slice::from_raw_parts_mut(first, end - start) });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_programs_name_does_not_shift_the_fields() {
        let stat = Stat("7 (a) S 1 (b) R 1 20 30 -4\n".into());
        let fields = [Field::Group, Field::Session, Field::Terminal, Field::Policy];
        assert_eq!(fields.map(|field| stat.get(field)), [20, 30, -4, 0]);
        let status = Status("Seccomp_filters:\t3\nSeccomp:\t2\n".into());
        assert_eq!(["Seccomp", "Uid"].map(|name| status.get(name)), ["2", ""]);
    }
}
