//! A machine in the compiler's terms.

use platform::{Arch, Machine, Os};

use super::error::PrecompileError;

#[derive(PartialEq)]
pub(super) struct Target {
    pub(super) os: &'static str,
    pub(super) arch: Arch,
}

impl Target {
    pub(super) fn of(machine: &Machine) -> Result<Target, PrecompileError> {
        let os = match machine.os() {
            Os::Linux | Os::LinuxMusl => Some("linux"),
            Os::MacOs => Some("osx"),
            Os::Windows => Some("windows"),
            _ => None,
        };
        let arch = machine.arch();
        let target = os.filter(|_| word_size(arch).is_some()).map(|os| Target { os, arch });
        target.ok_or_else(|| PrecompileError::NoBackEnd(machine.portable_rid()))
    }

    /// What the runtime needs of an assembly's offset in a bundle, to map its code from there.
    pub(super) fn bundle_alignment(&self) -> u64 {
        if (self.os, self.arch) == ("linux", Arch::X64) { 64 } else { 4096 }
    }

    pub(super) fn has_this_word_size(&self) -> bool {
        word_size(self.arch) == Some(usize::BITS)
    }
}

/// In bits, for the CPUs that Microsoft's packages of the compiler have a back end for.
fn word_size(arch: Arch) -> Option<u32> {
    match arch {
        Arch::X64 | Arch::Arm64 => Some(64),
        Arch::X86 | Arch::Arm => Some(32),
        _ => None,
    }
}
