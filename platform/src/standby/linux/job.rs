//! A waiter as its keeper sees it, and job control for the app that it becomes.

use std::ffi::c_int;
use std::os::fd::AsFd;
use std::time::Duration;
use std::{env, fs, io};

use rustix::process::{WaitOptions, WaitStatus};

use super::channel::{Channel, Message};
use super::process::{self, Field, Process};
use super::signals::{self, Signals};

const STOP_SIGNALS: [c_int; 3] = [libc::SIGTSTP, libc::SIGTTIN, libc::SIGTTOU];

/// The keeper's child. Dropping this ends it.
pub struct Job {
    pub process: Process,
    pub channel: Channel,
    /// Whether it has joined the caller's process group. Otherwise it leads one of its own.
    pub shares_group: bool,
    pub may_be_stopped: bool,
    start_time: i64,
    has_ended: bool,
}

impl Job {
    pub fn new(process: Process, channel: Channel) -> Job {
        let start_time = process.stat().map_or(0, |stat| stat.get(Field::StartTime));
        Job {
            process,
            channel,
            shares_group: false,
            start_time,
            may_be_stopped: false,
            has_ended: false,
        }
    }

    /// Whether it has ended. It is left for `drop` to reap.
    pub fn is_over(&self) -> bool {
        !matches!(self.wait_for_end(Some(Duration::ZERO)), Ok(None))
    }

    fn wait_for_end(&self, limit: Option<Duration>) -> io::Result<Option<usize>> {
        process::poll(&[self.process.watch()?.as_fd()], limit)
    }

    /// Passes signals to the app and its stops to the caller, until it ends.
    pub fn supervise(
        &mut self,
        caller: &Channel,
        caller_id: Process,
        signals: &Signals,
    ) -> io::Result<WaitStatus> {
        let changes = WaitOptions::NOHANG | WaitOptions::UNTRACED | WaitOptions::CONTINUED;
        let mut has_message = false;
        loop {
            // Only SIGCHLD is meant for the keeper, and `wait` tells more.
            signals.discard_all();
            while let Some(status) = self.process.wait(changes)? {
                if status.exited() || status.signaled() {
                    self.has_ended = true;
                    return Ok(status);
                }
                self.may_be_stopped = status.stopped();
                // If the caller is gone, receiving will tell.
                let _ = caller
                    .send(&status.stopping_signal().map_or(Message::Continued, Message::Stopped));
                if status.continued() {
                    signals::send(caller_id.0, libc::SIGCONT);
                }
            }
            if has_message {
                match caller.receive() {
                    Ok(Message::Signal { number, is_for_group }) => self.pass(number, is_for_group),
                    // The witness has died with the caller, so their whole group was killed.
                    _ => self.pass(libc::SIGKILL, !self.shares_group),
                }
            }
            has_message = process::poll(&[caller.as_fd(), signals.as_fd()], None)? == Some(0);
        }
    }

    fn pass(&mut self, number: c_int, is_for_group: bool) {
        let Process(id) = self.process;
        // A stop that was passed on may have arrived after the group's own SIGCONT.
        let must_repeat = number == libc::SIGCONT && self.may_be_stopped;
        match (is_for_group, self.shares_group) {
            (true, true) if !must_repeat => return,
            (true, false) => signals::send(-id, number),
            _ => signals::send(id, number),
        }
        self.may_be_stopped |= STOP_SIGNALS.contains(&number);
        if number == libc::SIGKILL {
            // A closed channel is always readable, so wait here rather than spin on it.
            let _ = self.wait_for_end(None);
        }
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        if !self.has_ended {
            signals::send(self.process.0, libc::SIGKILL);
            let _ = self.process.wait(WaitOptions::empty());
        }
        // A runtime that is killed leaves its endpoints for debuggers and diagnostic tools.
        let id = format!("{}-{}", self.process.0, self.start_time);
        for name in [
            format!("dotnet-diagnostic-{id}-socket"),
            format!("clr-debug-pipe-{id}-in"),
            format!("clr-debug-pipe-{id}-out"),
        ] {
            let _ = fs::remove_file(env::temp_dir().join(name));
        }
    }
}
