//! Standby on Linux 5.3 and later.

// From the top. A module uses only those below it.
mod caller;
mod keeper;

mod job;
mod waiter;

mod channel;
mod key;
mod registry;
mod stamps;

mod process;
mod signals;
mod variables;

use std::ffi::OsString;
use std::io;

use key::Key;
use registry::Registry;
pub use waiter::Waiter;

use super::{Standby, Waiting};
use crate::Environment;

/// Does not return if the launch is served. Gives a waiter only in a process that is to wait.
pub fn enter(
    standby: Standby,
    environment: &Environment,
    arguments: &[OsString],
) -> io::Result<Option<Waiter>> {
    let key = Key::of(&standby, environment)?;
    let registry = Registry::create(environment)?;
    let Err(reason) = caller::hand_over(&registry, &key, arguments);
    log::info!("standby did not serve this launch: {reason}");
    keeper::leave(registry, key, standby, arguments)
}

pub fn list(environment: &Environment) -> io::Result<Vec<Waiting>> {
    Registry::open(environment)?.map_or(Ok(Vec::new()), |registry| registry.waiting())
}

pub fn stop(environment: &Environment) -> io::Result<usize> {
    Registry::open(environment)?.map_or(Ok(0), |registry| registry.stop())
}

/// Fails with `reason` unless `holds`.
fn require(holds: bool, reason: &str) -> io::Result<()> {
    if holds { Ok(()) } else { Err(io::Error::other(reason)) }
}
