//! A machine as RIDs tell it: its system, its CPU and its release.

pub(crate) mod arch;
pub(crate) mod os;
pub(crate) mod release;

use std::str::FromStr;
use std::sync::OnceLock;

use crate::{Arch, Os, Release, sys};

/// A machine that an app may run on: this one, or one described by a RID or an os-release file.
///
/// ```
/// let machine: corehost_platform::Machine = "alpine.3.22-arm64".parse()?;
/// assert_eq!(machine.portable_rid(), "linux-musl-arm64");
/// # Ok::<(), corehost_platform::InvalidRid>(())
/// ```
#[derive(Clone, Debug)]
pub struct Machine {
    os: Os,
    arch: Arch,
    /// Filled on first use for this machine, so that most launches never read os-release.
    release: OnceLock<Option<Release>>,
    is_current: bool,
}

impl Machine {
    /// The machine that this process runs on.
    pub fn current() -> Machine {
        Machine { os: Os::CURRENT, arch: Arch::CURRENT, release: OnceLock::new(), is_current: true }
    }

    /// Another machine, which runs `release`.
    pub fn running(release: Release, arch: Arch) -> Machine {
        Machine::described(release.os(), arch, Some(release))
    }

    /// A machine like this one that runs `release`. musl on either side means musl.
    pub fn with_release(&self, release: Release) -> Machine {
        let os = if self.os == Os::LinuxMusl { self.os } else { release.os() };
        Machine::described(os, self.arch, Some(release))
    }

    fn described(os: Os, arch: Arch, release: Option<Release>) -> Machine {
        Machine { os, arch, release: release.into(), is_current: false }
    }

    /// Whether this value came from [`Machine::current`]. What is installed on a machine that was
    /// only described is unknown, even if its RID is this machine's.
    pub fn is_current(&self) -> bool {
        self.is_current
    }

    /// The operating system.
    pub fn os(&self) -> Os {
        self.os
    }

    /// The architecture.
    pub fn arch(&self) -> Arch {
        self.arch
    }

    /// The distro or OS release, if it is known.
    pub fn release(&self) -> Option<&Release> {
        let release = self.release.get_or_init(sys::release);
        // `ID=linux` is os-release's way to say nothing.
        release.as_ref().filter(|release| !is_portable_rid(release.name()))
    }

    /// The most specific RID, such as `debian.12-x64`.
    pub fn rid(&self) -> String {
        self.with_arch(self.release().map_or(self.os.name(), Release::name))
    }

    /// The RID without a distro or version, such as `linux-x64`.
    pub fn portable_rid(&self) -> String {
        self.with_arch(self.os.name())
    }

    /// The RIDs that .NET 8 and later try, most specific first.
    pub fn portable_chain(&self) -> Vec<String> {
        let names = self.os.portable_names().iter();
        let pairs = names.flat_map(|&name| [self.with_arch(name), name.into()]);
        pairs.chain(["any".into()]).collect()
    }

    /// Makes a RID of `name` and this machine's architecture.
    pub fn with_arch(&self, name: &str) -> String {
        [name, "-", self.arch.name()].concat()
    }

    /// Whether `rid` is for some distro or release of this machine's OS, on its architecture.
    /// This does not find out which release the machine runs.
    pub fn resembles(&self, rid: &str) -> bool {
        let (name, arch) = split(rid);
        let same_kernel = match Os::of_release(name) {
            // A name does not tell for certain which C library a distro has.
            Os::Linux | Os::LinuxMusl => matches!(self.os, Os::Linux | Os::LinuxMusl),
            os => os == self.os,
        };
        same_kernel && arch.is_none_or(|arch| arch == self.arch) && !is_portable_rid(rid)
    }
}

impl FromStr for Machine {
    type Err = InvalidRid;

    fn from_str(rid: &str) -> Result<Machine, InvalidRid> {
        let invalid = || InvalidRid(rid.into());
        let (name, Some(arch)) = split(rid) else { return Err(invalid()) };
        if let Some(os) = Os::from_name(name) {
            return Ok(Machine::described(os, arch, None));
        }
        // Any other name is taken for a release, so slips must be caught. `openEuler` is no slip.
        let is_plain = name.starts_with(|c: char| c.is_ascii_lowercase())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c));
        let is_slip = is_portable_rid(&name.to_ascii_lowercase())
            || ["windows", "macos", "mac", "darwin"].contains(&&*name.to_ascii_lowercase());
        match is_plain && !is_slip {
            true => Ok(Machine::running(Release::named(name), arch)),
            false => Err(invalid()),
        }
    }
}

/// Text that is not the RID of a machine.
#[derive(Debug, thiserror::Error)]
#[error(
    "`{0}` is not the RID of a machine, which is an OS and an architecture in lower case, such \
     as linux-x64, linux-musl-arm64, ubuntu.24.04-x64, win-x64 or osx-arm64"
)]
pub struct InvalidRid(String);

/// Whether `rid` names no distro and no OS version: `linux-musl-x64` and `win` do not,
/// `alpine-x64` and `win10` do.
pub fn is_portable_rid(rid: &str) -> bool {
    let name = without_arch(rid);
    matches!(name, "any" | "base" | "aot" | "unix") || Os::from_name(name).is_some()
}

/// `rid` less its architecture, if it has one.
pub fn without_arch(rid: &str) -> &str {
    split(rid).0
}

fn split(rid: &str) -> (&str, Option<Arch>) {
    let parts = rid.rsplit_once('-').map(|(name, arch)| (name, Arch::from_name(arch)));
    parts.filter(|(_, arch)| arch.is_some()).unwrap_or((rid, None))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn machine(rid: &str) -> Machine {
        rid.parse().unwrap()
    }

    #[test]
    fn portable_chains() {
        for (rid, chain) in [
            ("debian.12-x64", "linux-x64 linux unix-x64 unix any"),
            ("opensuse-leap.15.6-s390x", "linux-s390x linux unix-s390x unix any"),
            ("alpine.3.22-x64", "linux-musl-x64 linux-musl linux-x64 linux unix-x64 unix any"),
            ("linux-musl-arm", "linux-musl-arm linux-musl linux-arm linux unix-arm unix any"),
            ("openEuler.22.03-x64", "linux-x64 linux unix-x64 unix any"),
            ("win81-x86", "win-x86 win any"),
            ("osx.14-arm64", "osx-arm64 osx unix-arm64 unix any"),
            ("freebsd.14-x64", "freebsd-x64 freebsd unix-x64 unix any"),
            ("browser-wasm", "browser-wasm browser any"),
        ] {
            assert_eq!(machine(rid).rid(), rid);
            assert_eq!(machine(rid).portable_chain().join(" "), chain);
        }
    }

    #[test]
    fn a_machine_has_an_os_and_an_architecture() {
        for text in [
            "",
            "linux",
            "linux-musl",
            "any",
            "unix-x64",
            "-x64",
            "Win-x64",
            "windows-x64",
            "a/b-x64",
        ] {
            assert!(text.parse::<Machine>().is_err(), "{text}");
        }
    }

    #[test]
    fn only_distros_of_the_same_os_and_architecture_resemble_a_machine() {
        let rids = ["ubuntu.18.04-x64", "alpine", "ubuntu-arm64", "win7-x64", "osx.12", "linux"];
        let resembles = rids.map(|rid| machine("debian.12-x64").resembles(rid));
        assert_eq!(resembles, [true, true, false, false, false, false]);
    }
}
