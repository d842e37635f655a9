//! The process that keeps one waiter ready for a key, and starts the next after each run.
//!
//! It has nobody to report to. Whatever goes wrong, it ends, and the next launch leaves another.

use std::ffi::OsString;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::time::{Duration, Instant};
use std::{env, fs, io, thread};

use rustix::process::{WaitOptions, setpgid};

use super::channel::{Channel, Message};
use super::job::Job;
use super::key::{self, Key};
use super::process::{self, Process};
use super::registry::{Registry, Slot};
use super::signals::{self, Signals};
use super::stamps::Stamps;
use super::waiter::Waiter;
use super::{require, variables};
use crate::standby::Standby;

/// How long the first waiter is put off for the launch that leaves it, and with it a profile.
const FIRST_LAUNCH: Duration = Duration::from_secs(30);
/// A waiter starts once the machine has had cores to spare this many times in a row.
const QUIET_SAMPLES: u32 = 3;
const SAMPLE_INTERVAL: Duration = Duration::from_millis(20);
/// On a machine that stays busy it starts after this time, as a launch would do that work anyway.
const MAX_DELAY: Duration = Duration::from_secs(2);
/// How often the caps are checked, since a waiter grows while it replays its profile.
const TICK: Duration = Duration::from_secs(2);
const NOBODY: Process = Process(0);

struct Keeper {
    registry: Registry,
    /// It has none while it serves a launch, so that others can leave a keeper meanwhile.
    slot: Option<Slot>,
    key: Key,
    standby: Standby,
    signals: Signals,
    /// Tells when the terminal's session ends, after which no launch can have this key.
    session: Option<OwnedFd>,
}

/// Leaves a keeper for the next launch, unless there is one. This returns in each of its waiters too.
pub fn leave(
    registry: Registry,
    key: Key,
    standby: Standby,
    arguments: &[OsString],
) -> io::Result<Option<Waiter>> {
    let Some(slot) = registry.claim(&key.name)? else {
        log::info!("standby is already preparing a process for a later launch");
        return Ok(None);
    };
    let launch = Process::current().watch()?;
    let session = key.session.map(Process::watch).transpose()?;
    let signals = Signals::block()?;
    // A second fork makes the keeper no child of the app's.
    if let Some(child) = process::fork()? {
        child.wait(WaitOptions::empty())?;
        signals.take(libc::SIGCHLD);
        log::info!("standby will prepare a process for the next launch");
        return Ok(None);
    }
    let keeper = Keeper { registry, slot: Some(slot), key, standby, signals, session };
    match keeper.detach(&launch).and_then(|()| process::fork()) {
        Ok(None) => Ok(Some(keeper.run(launch, arguments))),
        Ok(Some(child)) => {
            // Written before the launch goes on, so that a `stop` right after it finds the keeper.
            let _ = keeper.record([child, NOBODY]);
            process::vanish()
        }
        Err(_) => process::vanish(),
    }
}

impl Keeper {
    /// Lets go of the caller's process group, descriptors and folder.
    fn detach(&self, launch: &OwnedFd) -> io::Result<()> {
        log::set_max_level(log::LevelFilter::Off);
        setpgid(None, None)?;
        let mut own = vec![self.registry.descriptor(), self.signals.as_fd().as_raw_fd()];
        own.extend(self.slot.iter().map(Slot::descriptor));
        own.extend(self.session.iter().chain([launch]).map(AsRawFd::as_raw_fd));
        let mut others = process::descriptors()?;
        others.retain(|number| !own.contains(number));
        process::release(&others)?;
        env::set_current_dir("/")
    }

    /// Returns only in a waiter.
    fn run(mut self, launch: OwnedFd, arguments: &[OsString]) -> Waiter {
        forget_the_launch(arguments);
        if self.pause(Some(launch.as_fd()), FIRST_LAUNCH).is_ok() {
            while let Ok(outcome) = self.keep_one() {
                if let Some(waiter) = outcome {
                    return waiter;
                }
            }
        }
        self.release();
        process::vanish()
    }

    /// Starts a waiter, and sees it through one launch. The waiter itself gets `Some`.
    fn keep_one(&mut self) -> io::Result<Option<Waiter>> {
        // A write that is too close to these for its time to differ is over before the waiter starts.
        let stamps = Stamps::take(&self.standby.files);
        self.wait_for_quiet()?;
        self.registry.trim()?;
        let (own_id, (ours, theirs)) = (Process::current(), Channel::pair()?);
        let Some(child) = process::fork()? else {
            let waiter = Waiter::new(own_id, theirs, &self.key.descriptors);
            return Ok(Some(waiter.unwrap_or_else(|_| process::vanish())));
        };
        drop(theirs);
        let mut job = Job::new(child, ours);
        let (caller, caller_id) = Channel::checked(self.wait_for_caller(&job)?)?;
        if let Err(reason) = self.pass_launch(&mut job, &stamps, &caller, caller_id) {
            // The caller then leaves a keeper of its own.
            self.release();
            caller.send(&Message::Refused(reason.to_string()))?;
            return Err(reason);
        }
        self.serve(job, &caller, caller_id).map(|()| None)
    }

    /// Waits until starting a runtime would slow nothing down, such as the next launch of a loop.
    fn wait_for_quiet(&self) -> io::Result<()> {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let (start, mut quiet_samples) = (Instant::now(), 0);
        while quiet_samples < QUIET_SAMPLES && start.elapsed() < MAX_DELAY {
            self.pause(None, SAMPLE_INTERVAL)?;
            // The count takes in this process.
            let is_quiet = runnable_threads().is_none_or(|count| count <= cores.div_ceil(2));
            quiet_samples = if is_quiet { quiet_samples + 1 } else { 0 };
        }
        Ok(())
    }

    /// The listener is closed on return, which turns any other caller away at once.
    fn wait_for_caller(&self, job: &Job) -> io::Result<UnixStream> {
        let start = Instant::now();
        let wait_for = |source: BorrowedFd| loop {
            let left = self.key.idle.saturating_sub(start.elapsed());
            require(!left.is_zero(), "no launch came")?;
            if self.pause(Some(source), left.min(TICK))? {
                return io::Result::Ok(());
            }
            require(!job.is_over(), "the waiter has ended")?;
            require(self.key.is_current(&self.standby), "the app or the host was replaced")?;
            self.registry.trim()?;
        };
        wait_for(job.channel.as_fd())?;
        job.channel.expect(&Message::Ready)?;
        let listener = UnixListener::bind(self.registry.socket(&self.key.name))?;
        self.record([Process::current(), job.process])?;
        wait_for(listener.as_fd())?;
        Ok(listener.accept()?.0)
    }

    fn pass_launch(
        &self,
        job: &mut Job,
        stamps: &Stamps,
        caller: &Channel,
        caller_id: Process,
    ) -> io::Result<()> {
        caller.set_impatient(true)?;
        job.channel.set_impatient(true)?;
        let handover = caller.receive_launch()?;
        // The key says as much, but a caller in a sandbox is not taken at its word.
        let is_alike = key::context(caller_id).is_ok_and(|context| context == self.key.context);
        require(is_alike, "the waiting process has other rights or limits")?;
        stamps.verify(job.process)?;
        // With the app's parent outside it, the kernel would never count the group as orphaned, and
        // would stop it where no shell can continue it.
        job.shares_group = setpgid(None, Some(handover.group.pid()?)).is_ok();
        job.channel.send(&Message::Launch(handover))?;
        job.channel.expect(&Message::Ready)
    }

    fn serve(&mut self, mut job: Job, caller: &Channel, caller_id: Process) -> io::Result<()> {
        caller.set_impatient(false)?;
        caller.send(&Message::Ready)?;
        caller.expect(&Message::Go)?;
        // If the waiter has died, `supervise` finds out how.
        let _ = job.channel.send(&Message::Go);
        self.release();
        let status = job.supervise(caller, caller_id, &self.signals)?;

        let _ = setpgid(None, None);
        self.signals.discard_all();
        self.slot = self.registry.claim(&self.key.name).unwrap_or(None);
        let recorded = self.record([Process::current(), NOBODY]);
        if caller.send(&Message::Ended(status.as_raw())).is_ok() && job.may_be_stopped {
            signals::send(caller_id.0, libc::SIGCONT);
        }
        recorded
    }

    /// Waits up to `limit`, and says whether `source` can be read. Fails if the keeper is to end.
    fn pause(&self, source: Option<BorrowedFd>, limit: Duration) -> io::Result<bool> {
        let mut sources = vec![self.signals.as_fd()];
        sources.extend(self.session.as_ref().map(AsFd::as_fd));
        let source_index = sources.len();
        sources.extend(source);
        let ready = process::poll(&sources, Some(limit))?;
        while let Some(signal) = self.signals.next() {
            let is_end = [libc::SIGTERM, libc::SIGINT, libc::SIGHUP].contains(&signal.number);
            require(!is_end, "it was told to end")?;
        }
        require(self.session.is_none() || ready != Some(1), "the session has ended")?;
        require(self.slot.as_ref().is_some_and(|it| !it.is_removed()), "its record was removed")?;
        Ok(ready == Some(source_index))
    }

    fn record(&self, ids: [Process; 2]) -> io::Result<()> {
        let slot = self.slot.as_ref().ok_or_else(|| io::Error::other("there is another keeper"))?;
        self.registry.record(slot, &self.standby.app, ids)
    }

    fn release(&mut self) {
        self.slot.take().into_iter().for_each(Slot::release);
    }
}

/// Drops the first caller's arguments and variables, so that neither `ps` nor a later run sees them.
fn forget_the_launch(arguments: &[OsString]) {
    let mut kept = variables::all();
    kept.retain(|variable| key::is_read_early(variable.as_bytes()));
    variables::replace(&kept);
    process::hide_variables(key::is_read_early);
    process::hide_arguments(arguments);
}

fn runnable_threads() -> Option<usize> {
    fs::read_to_string("/proc/loadavg").ok()?.split([' ', '/']).nth(3)?.parse().ok()
}
