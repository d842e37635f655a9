//! The process that starts the runtime, waits, and becomes the app.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::os::fd::{OwnedFd, RawFd};
use std::os::unix::fs::MetadataExt;

use rustix::fs::{MemfdFlags, Mode, memfd_create};
use rustix::process::{self as own, Signal};

use super::channel::{Channel, Handover, Message};
use super::process::{self, Process};
use super::require;
use super::variables::{self, RuntimeCopy};

pub struct Waiter {
    keeper: Channel,
    /// An empty file stands at the number of each descriptor to come, so that the runtime does not
    /// take that number for one of its own.
    placeholders: Vec<File>,
}

impl Waiter {
    /// Makes a fresh fork of `parent` ready to start the runtime.
    pub fn new(parent: Process, keeper: Channel, descriptors: &[RawFd]) -> io::Result<Waiter> {
        own::set_parent_process_death_signal(Some(Signal::KILL))?;
        require(own::getppid() == Some(parent.pid()?), "the keeper has ended")?;
        let reserve = |number: &RawFd| {
            let placeholder = File::from(memfd_create("standby", MemfdFlags::CLOEXEC)?);
            process::redirect(*number, &placeholder).map(|()| placeholder)
        };
        let placeholders = descriptors.iter().map(reserve).collect::<io::Result<_>>()?;
        Ok(Waiter { keeper, placeholders })
    }

    /// Takes on a launch, and gives its arguments. If none comes, the process ends here.
    pub fn wait(self) -> Vec<OsString> {
        self.serve().unwrap_or_else(|reason| {
            let _ = self.keeper.send(&Message::Refused(reason.to_string()));
            process::vanish()
        })
    }

    fn serve(&self) -> io::Result<Vec<OsString>> {
        let copy = RuntimeCopy::find();
        self.keeper.send(&Message::Ready)?;
        let Handover { umask, group, arguments, variables, mut descriptors } =
            self.keeper.receive_launch()?;
        let folder = descriptors.pop().filter(|_| descriptors.len() == self.placeholders.len());
        own::fchdir(folder.ok_or_else(|| io::Error::other("some descriptors did not arrive"))?)?;
        self.replace_placeholders(descriptors)?;
        own::umask(Mode::from_raw_mode(umask));
        variables::replace(&variables);
        // It has only those that are in the key, so there is none to remove.
        copy.ok_or(io::Error::other("this runtime cannot be given variables"))?
            .extend(&variables)?;
        // In the caller's group, the app gets the terminal and its signals from the kernel. A
        // caller in another session has no terminal, or the keys would differ.
        if own::setpgid(None, Some(group.pid()?)).is_err() {
            own::setsid()?;
        }
        self.keeper.send(&Message::Ready)?;
        self.keeper.expect(&Message::Go)?;
        Ok(arguments)
    }

    /// Replaces copies too, as some runtimes make their own of the standard streams.
    fn replace_placeholders(&self, descriptors: Vec<OwnedFd>) -> io::Result<()> {
        let identity = |file: fs::Metadata| (file.dev(), file.ino());
        let mut identities = Vec::new();
        for placeholder in &self.placeholders {
            let file = placeholder.metadata()?;
            require(file.len() == 0, "the runtime printed something as it started")?;
            identities.push(identity(file));
        }
        for number in process::descriptors()? {
            let file = fs::metadata(format!("/proc/self/fd/{number}")).ok().map(identity);
            if let Some(index) = identities.iter().position(|it| Some(*it) == file) {
                process::redirect(number, &descriptors[index])?;
            }
        }
        Ok(())
    }
}
