//! What differs from one glibc to the next.

use platform::{Arch, Environment, Machine, distro_of};

use crate::binary::{Binary, SymbolVersion};

/// The glibc of releases that `--rid` or `--os-release` may name. RHEL 9 has 2.34, to which it
/// has added a version from 2.35.
const RELEASES: [(&str, &[(&str, &str)]); 5] = [
    ("debian", &[("10", "2.28"), ("11", "2.31"), ("12", "2.36"), ("13", "2.41")]),
    ("ubuntu", &[("18.04", "2.27"), ("20.04", "2.31"), ("22.04", "2.35"), ("24.04", "2.39")]),
    ("ubuntu", &[("25.04", "2.41"), ("25.10", "2.42"), ("26.04", "2.43")]),
    ("rhel", &[("7", "2.17"), ("8", "2.28"), ("9", "2.35"), ("10", "2.39")]),
    ("amzn", &[("2", "2.26"), ("2023", "2.35")]),
];

#[derive(Default)]
pub struct Glibc {
    /// Its newest symbol version, if that is known.
    pub version: Option<SymbolVersion>,
    tunables: String,
}

impl Glibc {
    pub fn local(libc: Option<&Binary>, environment: &Environment) -> Glibc {
        let mut versions = libc.into_iter().flat_map(|libc| &libc.versions);
        let version = versions.rfind(|version| version.family() == "GLIBC").cloned();
        Glibc { version, tunables: environment.text("GLIBC_TUNABLES").unwrap_or_default() }
    }

    pub fn of(machine: &Machine) -> Glibc {
        let number = machine.release().and_then(|release| {
            let (distro, release) = (distro_of(release.name()), release.name().split_once('.')?.1);
            let (distro, release) = match distro {
                "almalinux" | "centos" | "ol" | "rocky" => ("rhel", release.split('.').next()?),
                _ => (distro, release),
            };
            let known = RELEASES.iter().filter(|(name, _)| *name == distro);
            known.flat_map(|(_, releases)| *releases).find(|(name, _)| *name == release)
        });
        Glibc { version: number.map(|(_, number)| version(number)), ..Glibc::default() }
    }

    /// Whether `dlopen` refuses a library that asks for an executable stack, if that is known.
    pub fn refuses_executable_stack(&self) -> Option<bool> {
        Some(self.is_at_least("2.41")? && self.tunable("glibc.rtld.execstack") != Some(2))
    }

    /// The static TLS that is kept for libraries loaded after start-up, in bytes.
    pub fn static_tls_room(&self) -> u64 {
        const RESERVED: u64 = 1152;
        RESERVED.saturating_add(self.tunable("glibc.rtld.optional_static_tls").unwrap_or(512))
    }

    /// The folders that are tried inside each folder of a search path, before the folder itself.
    pub fn subdirs(&self, arch: Arch, cpu: &str, is_image: bool) -> Vec<String> {
        // An image may run on any CPU of its kind.
        let level = if is_image { 1 } else { x64_level() };
        let levels = (2..=level).rev().map(|level| format!("glibc-hwcaps/x86-64-v{level}"));
        let levels = levels.filter(|_| arch == Arch::X64 && self.is_at_least("2.33") == Some(true));
        let legacy = [format!("tls/{cpu}"), "tls".into(), cpu.into()].into_iter();
        levels.chain(legacy.filter(|_| self.is_at_least("2.37") == Some(false))).collect()
    }

    fn is_at_least(&self, number: &str) -> Option<bool> {
        Some(!version(number).is_after(self.version.as_ref()?))
    }

    fn tunable(&self, name: &str) -> Option<u64> {
        let mut settings = self.tunables.rsplit(':');
        let value = settings.find_map(|it| it.strip_prefix(name)?.strip_prefix('='))?;
        value.strip_prefix("0x").map_or(value.parse(), |hex| u64::from_str_radix(hex, 16)).ok()
    }
}

fn version(number: &str) -> SymbolVersion {
    SymbolVersion::new(&format!("GLIBC_{number}"))
}

/// The level of the x86-64 ABI that this CPU reaches, going by the last feature of each.
fn x64_level() -> usize {
    #[cfg(target_arch = "x86_64")]
    let levels = [
        is_x86_feature_detected!("sse4.2"),
        is_x86_feature_detected!("avx2"),
        is_x86_feature_detected!("avx512vl"),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let levels = [false];
    1 + levels.into_iter().take_while(|&is_reached| is_reached).count()
}
