//! The machine that `--rid` and `--os-release` describe.

use std::path::Path;

use platform::{Arch, Machine, Os, Release};
use resolver::SourceError;
use resolver::internal::source::Source;

/// This machine if neither is given. With both, the RID gives the architecture, and the C library
/// if that is musl.
pub fn machine(rid: Option<Machine>, os_release: Option<&Path>) -> Result<Machine, SourceError> {
    let Some(path) = os_release else { return Ok(rid.unwrap_or_else(Machine::current)) };
    let source = Source::read_lossy(path)?;
    let release = Release::from_os_release(source.text()).ok_or_else(|| {
        source.error("it has no usable `ID=` line").with_hint("name a copy of /etc/os-release")
    })?;
    Ok(match rid {
        Some(machine) => {
            let described = machine.with_release(release);
            if described.os() != machine.os() && machine.os() != Os::Linux {
                let error = source.error(format!("it is not from a {} machine", machine.rid()));
                return Err(error.with_hint("give that RID without --os-release"));
            }
            described
        }
        None => Machine::running(release, Arch::CURRENT),
    })
}
