//! The launch that a waiter serves, which then stands in for the app.

use std::convert::Infallible;
use std::ffi::{OsString, c_int};
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::Duration;

use rustix::fs::{Mode, OFlags};
use rustix::process::{WaitOptions, getpgrp, umask};

use super::channel::{Channel, Handover, Message};
use super::key::Key;
use super::process::{self, Process};
use super::registry::{self, Registry};
use super::signals::{self, Signals};
use super::{require, variables};

/// Has the launch served, and ends this process as the app ends. It returns only while an ordinary
/// launch is still possible.
pub fn hand_over(registry: &Registry, key: &Key, arguments: &[OsString]) -> io::Result<Infallible> {
    let stream = UnixStream::connect(registry.socket(&key.name))
        .map_err(|_| io::Error::other("no process is waiting for this app and these settings"))?;
    let (keeper, keeper_id) = Channel::checked(stream)?;
    // The kernel refuses this if Landlock confines this process more closely than the keeper.
    require(keeper_id.path("root").exists(), "the waiting process is outside this sandbox")?;
    offer(&keeper, handover(key, arguments)?).map_err(|cause| {
        if cause.kind() != io::ErrorKind::WouldBlock {
            return cause;
        }
        registry::dismiss(keeper_id);
        io::Error::other("the waiting process did not answer")
    })?;

    let signals = Signals::block()?;
    let witness = Witness::start(&keeper, &signals, key, arguments)?;
    keeper.send(&Message::Go)?;
    log::info!("standby serves this launch");
    // Whoever reads from the app must see the end when the app closes its side.
    let _ = process::release(&key.descriptors);

    let status = stand_in(&keeper, keeper_id, &witness, &signals);
    drop(witness);
    // The app is killed when its keeper dies.
    let status = status.unwrap_or(ExitStatus::from_raw(libc::SIGKILL));
    match status.signal() {
        Some(number) => signals.die_by(number),
        None => std::process::exit(status.code().unwrap_or(1)),
    }
}

fn handover(key: &Key, arguments: &[OsString]) -> io::Result<Handover> {
    // SAFETY: the key lists open descriptors, which nothing in the host closes.
    let inherited = key.descriptors.iter().map(|it| unsafe { BorrowedFd::borrow_raw(*it) });
    let copies = inherited.map(|descriptor| descriptor.try_clone_to_owned());
    let mut descriptors = copies.collect::<io::Result<Vec<OwnedFd>>>()?;
    descriptors.push(rustix::fs::open(".", OFlags::PATH | OFlags::CLOEXEC, Mode::empty())?);
    // The mask can be read only by setting it.
    let mask = umask(Mode::empty());
    umask(mask);
    Ok(Handover {
        umask: mask.as_raw_mode(),
        group: Process(getpgrp().as_raw_pid()),
        arguments: arguments.into(),
        variables: variables::all(),
        descriptors,
    })
}

fn offer(keeper: &Channel, handover: Handover) -> io::Result<()> {
    keeper.set_impatient(true)?;
    keeper.send(&Message::Launch(handover))?;
    keeper.expect(&Message::Ready)?;
    keeper.set_impatient(false)
}

/// Passes on signals and mirrors the app's stops, until the app has ended.
fn stand_in(
    keeper: &Channel,
    keeper_id: Process,
    witness: &Witness,
    signals: &Signals,
) -> io::Result<ExitStatus> {
    loop {
        let has_message = process::poll(&[keeper.as_fd(), signals.as_fd()], None)? == Some(0);
        while let Some(signal) = signals.next() {
            if ![keeper_id, witness.process].contains(&Process(signal.sender)) {
                let message = Message::Signal { number: signal.number, is_for_group: false };
                let _ = witness.channel.send(&message).or_else(|_| keeper.send(&message));
            }
        }
        if has_message {
            match keeper.receive()? {
                Message::Ended(status) => return Ok(ExitStatus::from_raw(status)),
                Message::Stopped(number) => stop(number, keeper, signals)?,
                _ => {}
            }
        }
    }
}

/// Stops this process as the app has stopped, unless the keeper has more to say already.
///
/// When the app goes on, the keeper says so and then sends SIGCONT. As the stop is pending before
/// the check, either the message is seen or the signal undoes the stop.
fn stop(number: c_int, keeper: &Channel, signals: &Signals) -> io::Result<()> {
    // SIGSTOP cannot be kept pending.
    let number = if number == libc::SIGSTOP { libc::SIGTSTP } else { number };
    signals::raise(number);
    match process::poll(&[keeper.as_fd()], Some(Duration::ZERO))? {
        Some(_) => _ = signals.take(number),
        None => signals.deliver(number),
    }
    Ok(())
}

/// A child through which signals are passed on. Nothing in a signal says whether it went to the
/// whole process group, where the app may have got it already. If it did, the witness has it too.
struct Witness {
    process: Process,
    channel: Channel,
}

impl Witness {
    fn start(
        keeper: &Channel,
        signals: &Signals,
        key: &Key,
        arguments: &[OsString],
    ) -> io::Result<Witness> {
        let (channel, caller) = Channel::pair()?;
        if let Some(process) = process::fork()? {
            return Ok(Witness { process, channel });
        }
        drop(channel);
        let _ = process::release(&key.descriptors);
        // `pkill -f` then matches the witness only where it matches the app.
        process::hide_arguments(arguments);
        while let Ok(Message::Signal { number, .. }) = caller.receive() {
            let _ = keeper.send(&Message::Signal { number, is_for_group: signals.take(number) });
        }
        // The caller was killed, and its group was not.
        let _ = keeper.send(&Message::Signal { number: libc::SIGKILL, is_for_group: false });
        process::vanish()
    }
}

impl Drop for Witness {
    fn drop(&mut self) {
        signals::send(self.process.0, libc::SIGKILL);
        let _ = self.process.wait(WaitOptions::empty());
    }
}
