//! Elsewhere than on Linux, every launch is an ordinary one.

use std::ffi::OsString;
use std::io;

use super::{Standby, Waiting};
use crate::Environment;

pub enum Waiter {}

impl Waiter {
    pub fn wait(self) -> Vec<OsString> {
        match self {}
    }
}

pub fn enter(_: Standby, _: &Environment, _: &[OsString]) -> io::Result<Option<Waiter>> {
    Err(io::Error::other("it works only on Linux"))
}

pub fn list(_: &Environment) -> io::Result<Vec<Waiting>> {
    Ok(Vec::new())
}

pub fn stop(_: &Environment) -> io::Result<usize> {
    Ok(0)
}
