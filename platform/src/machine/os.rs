/// An operating system as portable RIDs tell them apart: on Linux, that includes the C library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Os {
    /// Linux with glibc.
    Linux,
    /// Linux with musl.
    LinuxMusl,
    /// macOS.
    MacOs,
    /// Windows.
    Windows,
    /// Any other system that .NET has portable RIDs for, by its name in them.
    Other(&'static str),
}

/// Each system's portable names, most specific first.
const FAMILIES: [(Os, &[&str]); 18] = [
    (Os::Linux, &["linux", "unix"]),
    (Os::LinuxMusl, &["linux-musl", "linux", "unix"]),
    (Os::MacOs, &["osx", "unix"]),
    (Os::Windows, &["win"]),
    (Os::Other("linux-bionic"), &["linux-bionic", "linux", "unix"]),
    (Os::Other("android"), &["android", "linux-bionic", "linux", "unix"]),
    (Os::Other("freebsd"), &["freebsd", "unix"]),
    (Os::Other("openbsd"), &["openbsd", "unix"]),
    (Os::Other("illumos"), &["illumos", "unix"]),
    (Os::Other("solaris"), &["solaris", "unix"]),
    (Os::Other("haiku"), &["haiku", "unix"]),
    (Os::Other("ios"), &["ios", "unix"]),
    (Os::Other("iossimulator"), &["iossimulator", "ios", "unix"]),
    (Os::Other("maccatalyst"), &["maccatalyst", "ios", "unix"]),
    (Os::Other("tvos"), &["tvos", "unix"]),
    (Os::Other("tvossimulator"), &["tvossimulator", "tvos", "unix"]),
    (Os::Other("browser"), &["browser"]),
    (Os::Other("wasi"), &["wasi"]),
];

/// The file names that the runtime's main library has, on whichever system.
pub const CORECLR_NAMES: [&str; 3] = ["libcoreclr.so", "libcoreclr.dylib", "coreclr.dll"];

/// A release without its version: `ubuntu` for `ubuntu.24.04`.
pub fn distro_of(release: &str) -> &str {
    release.split('.').next().unwrap_or(release)
}

impl Os {
    /// The system that this program was built for. Its C library is not detected, because a
    /// process can load only a runtime that was built for the same one.
    pub const CURRENT: Os = crate::sys::OS;

    /// The system's name in a portable RID, such as `linux-musl`.
    pub fn name(self) -> &'static str {
        match self {
            Os::Other(name) => name,
            known => known.portable_names()[0],
        }
    }

    /// The file name of the native library `stem`, such as `libcoreclr.so` for `coreclr`.
    pub fn library_name(self, stem: &str) -> String {
        match self {
            Os::Windows => [stem, ".dll"].concat(),
            Os::MacOs => ["lib", stem, ".dylib"].concat(),
            _ => ["lib", stem, ".so"].concat(),
        }
    }

    /// What the file name of a program ends in: `.exe` or nothing.
    pub fn exe_suffix(self) -> &'static str {
        if self == Os::Windows { ".exe" } else { "" }
    }

    pub(crate) fn portable_names(self) -> &'static [&'static str] {
        FAMILIES.iter().find(|(os, _)| *os == self).map_or(&[], |(_, names)| names)
    }

    pub(crate) fn from_name(name: &str) -> Option<Os> {
        FAMILIES.iter().find(|(_, names)| names[0] == name).map(|(os, _)| *os)
    }

    /// The system that a release such as `win10`, `osx.14` or `alpine.3.22` belongs to.
    pub(crate) fn of_release(name: &str) -> Os {
        let id = distro_of(name);
        match id {
            "alpine" | "postmarketos" | "chimera" | "openwrt" => Os::LinuxMusl,
            _ if id.trim_end_matches(|c: char| c.is_ascii_digit()) == "win" => Os::Windows,
            // Every name that is not known is a Linux distro's.
            _ => Os::from_name(id).unwrap_or(Os::Linux),
        }
    }
}
