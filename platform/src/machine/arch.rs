use std::fmt;

/// A CPU architecture that .NET has a name for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Arch {
    X64,
    X86,
    Arm64,
    Arm,
    Armel,
    Armv6,
    LoongArch64,
    Mips64,
    Ppc64le,
    RiscV64,
    S390x,
    Wasm,
}

/// Each architecture with its name in a RID and in a Rust target.
const NAMES: [(Arch, &str, &str); 12] = [
    (Arch::X64, "x64", "x86_64"),
    (Arch::X86, "x86", "x86"),
    (Arch::Arm64, "arm64", "aarch64"),
    (Arch::Arm, "arm", "arm"),
    (Arch::Armel, "armel", "arm"),
    (Arch::Armv6, "armv6", "arm"),
    (Arch::LoongArch64, "loongarch64", "loongarch64"),
    (Arch::Mips64, "mips64", "mips64"),
    (Arch::Ppc64le, "ppc64le", "powerpc64"),
    (Arch::RiscV64, "riscv64", "riscv64"),
    (Arch::S390x, "s390x", "s390x"),
    (Arch::Wasm, "wasm", "wasm32"),
];

impl Arch {
    /// The architecture of this process. Under emulation that is not the CPU's own, but it is
    /// the one whose libraries can be loaded.
    pub const CURRENT: Arch =
        Arch::from_rust(std::env::consts::ARCH).expect(".NET does not run on this architecture");

    /// Every architecture.
    pub fn all() -> impl Iterator<Item = Arch> {
        NAMES.into_iter().map(|(arch, ..)| arch)
    }

    /// Reads the last part of a RID, such as `arm64`.
    pub fn from_name(name: &str) -> Option<Arch> {
        NAMES.iter().find(|(_, known, _)| *known == name).map(|(arch, ..)| *arch)
    }

    /// The last part of a RID, such as `arm64`.
    pub fn name(self) -> &'static str {
        NAMES[self as usize].1
    }

    const fn from_rust(name: &str) -> Option<Arch> {
        let mut index = 0;
        while index < NAMES.len() {
            if NAMES[index].2.as_bytes().eq_ignore_ascii_case(name.as_bytes()) {
                return Some(NAMES[index].0);
            }
            index += 1;
        }
        None
    }
}

impl fmt::Display for Arch {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_round_trip() {
        for (arch, name, _) in NAMES {
            assert_eq!((arch.name(), Arch::from_name(name)), (name, Some(arch)));
        }
    }

    #[test]
    fn rust_targets_get_dotnet_names() {
        let names = ["x86_64", "aarch64", "arm", "powerpc64", "sparc64"]
            .map(|target| Arch::from_rust(target).map(Arch::name));
        assert_eq!(names, [Some("x64"), Some("arm64"), Some("arm"), Some("ppc64le"), None]);
    }
}
