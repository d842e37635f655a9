//! Standby: a launch hands itself to a process whose runtime has already started.
//!
//! CoreCLR cannot be forked, so each run needs a process of its own. These take part:
//!
//! | Process | Made by | Job |
//! |---|---|---|
//! | The caller | The user | Resolves the app. If it is served, stands in for the app until that ends |
//! | The keeper | A caller that was not served | Is the waiter's parent, as only a parent learns how a process ended |
//! | The waiter | The keeper, once for each run | Starts the runtime, waits, and runs `Main` |
//! | The witness | A caller that is served | Tells signals to the caller from those to its whole group |
//!
//! Each is a fork of a process that has not loaded the runtime, so the waiter has the caller's very
//! [`Launch`] and needs no second way to make one. A later caller finds it by a key, which covers
//! the plan and all that cannot be handed over.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(not(target_os = "linux"))]
mod unsupported;

use std::borrow::Cow;
use std::ffi::OsString;
use std::io;
use std::path::PathBuf;
use std::time::Duration;

#[cfg(target_os = "linux")]
use linux as os;
#[cfg(not(target_os = "linux"))]
use unsupported as os;

use crate::{Environment, Launch};

/// What standby must know of a plan.
#[derive(Debug)]
pub struct Standby {
    /// The entry assembly, or the bundle that holds it.
    pub app: PathBuf,
    /// The runtime's major version.
    pub runtime_major: u32,
    /// A hash of the plan. Two plans have the same only if they make the same launch.
    pub plan_hash: u64,
    /// The files that the runtime may read before `Main`.
    pub files: Vec<PathBuf>,
}

/// Where a launch gets its arguments from, once its runtime has started.
pub struct Turn<'a> {
    own_arguments: &'a [OsString],
    waiter: Option<os::Waiter>,
}

/// A process that is waiting for a launch.
#[derive(Debug)]
pub struct Waiting {
    /// The app that it would run.
    pub app: PathBuf,
    /// Its process id.
    pub pid: u32,
    /// Its resident memory, in bytes.
    pub memory: u64,
    /// How long it has waited.
    pub idle: Duration,
}

/// Hands this launch to a waiting process and ends as the app ends there, if `standby` asks for
/// that and a fit one is waiting.
///
/// Otherwise it returns, and the runtime is to be started. It then returns later in other
/// processes too, which are to do the same.
pub fn enter<'a>(
    standby: Option<Standby>,
    launch: &mut Launch,
    environment: &Environment,
    arguments: &'a [OsString],
) -> Turn<'a> {
    let waiter = standby.and_then(|standby| {
        os::enter(standby, environment, arguments)
            .inspect_err(|reason| log::info!("standby is not used: {reason}"))
            .ok()?
    });
    launch.is_waiting = waiter.is_some();
    Turn { own_arguments: arguments, waiter }
}

impl<'a> Turn<'a> {
    /// The app's arguments. A waiting process blocks here until it has taken on a launch.
    pub fn arguments(self) -> Cow<'a, [OsString]> {
        match self.waiter {
            Some(waiter) => waiter.wait().into(),
            None => self.own_arguments.into(),
        }
    }
}

/// The folder through which this user's waiting processes are reached.
pub fn folder(environment: &Environment) -> Option<PathBuf> {
    Some(environment.cache_dir()?.join("corehost").join("standby"))
}

/// The processes that are waiting, the newest first.
pub fn list(environment: &Environment) -> io::Result<Vec<Waiting>> {
    os::list(environment)
}

/// Ends the processes that are waiting or about to, and gives their number. Running apps go on.
pub fn stop(environment: &Environment) -> io::Result<usize> {
    os::stop(environment)
}
