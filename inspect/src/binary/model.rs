//! What is known of a binary once it has been read, whatever its format.

use std::collections::{BTreeSet, HashMap};
use std::fmt;

use platform::{Arch, Os};

use super::managed::Managed;
use super::version::SymbolVersion;

/// What the headers of a binary say about where it can be loaded.
#[derive(Debug, Default)]
pub struct Binary {
    /// The file format.
    pub format: Format,
    /// What the file is for.
    pub kind: Kind,
    /// The CPUs that it has code for. Only a fat Mach-O file has several.
    pub cpus: Vec<Cpu>,
    /// The libraries that must be loaded with it.
    pub needed: Vec<String>,
    /// ELF: the name by which other libraries ask for it.
    pub soname: Option<String>,
    /// ELF: the folders that it and its dependencies search, with `:` between them.
    pub rpath: Option<String>,
    /// ELF: the folders that it alone searches. The loader then ignores `rpath`.
    pub runpath: Option<String>,
    /// ELF: the symbol versions that it cannot be loaded without.
    pub version_needs: Vec<VersionNeed>,
    /// ELF: the symbol versions that it offers.
    pub versions: BTreeSet<SymbolVersion>,
    /// Mach-O: for each CPU, the oldest macOS that it supports, as major and minor.
    pub minimum_macos: Vec<(Cpu, (u32, u32))>,
    /// ELF: the loader that the kernel starts a program with.
    pub interpreter: Option<String>,
    /// ELF: linked with `-z nodlopen`.
    pub forbids_dlopen: bool,
    /// ELF: linked with `-z nodefaultlib`.
    pub skips_system_dirs: bool,
    /// ELF: it asks for an executable stack, if only by not saying otherwise.
    pub has_executable_stack: bool,
    /// ELF: what it takes from other files and gives to them.
    pub symbols: Symbols,
    /// Assemblies: what the code refers to.
    pub managed: Managed,
}

/// The dynamic symbols of an ELF file.
#[derive(Debug, Default)]
pub struct Symbols {
    /// Those that a relocation needs and the file does not define. Weak ones are left out.
    pub imports: Vec<Import>,
    pub exports: HashMap<String, Vec<Export>>,
    /// Whether the file has a table of symbol versions, its own or other files'.
    pub is_versioned: bool,
    /// Whether it was linked with `-z now`.
    pub binds_now: bool,
    /// The size of its thread-local variables.
    pub tls_size: u64,
    /// Whether it reaches those by the initial-exec model.
    pub uses_static_tls: bool,
}

#[derive(Debug)]
pub struct Import {
    pub name: String,
    pub version: Option<VersionNeed>,
    pub access: Access,
}

/// How code reaches a symbol. Of several ways, the last one listed here decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    /// By a call through the PLT, which may be bound when it is first made.
    Call,
    /// Through the GOT.
    Got,
    /// By any other relocation.
    Direct,
    /// As a thread-local variable, by the initial-exec model.
    StaticTls,
}

#[derive(Debug)]
pub struct Export {
    pub version: Option<String>,
    /// Whether it is an old version of the symbol, which has to be asked for.
    pub is_hidden: bool,
}

impl Binary {
    pub fn new(format: Format, kind: Kind, cpu: Cpu) -> Binary {
        Binary { format, kind, cpus: vec![cpu], ..Binary::default() }
    }

    /// Whether it has code for `arch`.
    pub fn runs_on(&self, arch: Arch) -> bool {
        self.cpus.iter().any(|cpu| cpu.is(arch))
    }

    /// The C library that an ELF file was linked against, if it needs one.
    pub fn libc(&self) -> Option<Libc> {
        let needs_family =
            |family| self.version_needs.iter().any(|need| need.version.family() == family);
        let by_name = self.needed.iter().find_map(|name| match name.as_str() {
            "libc.so.6" => Some(Libc::Glibc),
            // Android and a musl built from source use the same name.
            "libc.so" if needs_family("LIBC") => Some(Libc::Bionic),
            "libc.so" => Some(Libc::Musl),
            _ if name.starts_with("libc.musl-") || name.starts_with("ld-musl-") => Some(Libc::Musl),
            _ => None,
        });
        // musl's libgcc defines GLIBC_2.0 on some CPUs, so only glibc's own files count.
        let from_glibc = |need: &VersionNeed| {
            need.version.family() == "GLIBC" && !need.library.starts_with("libgcc_s")
        };
        by_name.or_else(|| self.version_needs.iter().any(from_glibc).then_some(Libc::Glibc))
    }
}

/// The file format of a binary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    /// Linux and most other Unix systems.
    #[default]
    Elf,
    /// Windows.
    Pe,
    /// Apple's systems.
    MachO,
}

impl Format {
    /// The format that `os` loads. WebAssembly hosts load none.
    pub fn of(os: Os) -> Option<Format> {
        match os.name() {
            "win" => Some(Format::Pe),
            "osx" | "maccatalyst" | "ios" | "iossimulator" | "tvos" | "tvossimulator" => {
                Some(Format::MachO)
            }
            "browser" | "wasi" => None,
            _ => Some(Format::Elf),
        }
    }

    /// The format that a library's file name promises, as `libz.so.1` promises ELF.
    pub fn named_by(file_name: &str) -> Option<Format> {
        let unversioned = file_name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
        match unversioned.rsplit_once('.')?.1.to_ascii_lowercase().as_str() {
            "so" => Some(Format::Elf),
            "dll" => Some(Format::Pe),
            "dylib" => Some(Format::MachO),
            _ => None,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Format::Elf => "ELF",
            Format::Pe => "PE",
            Format::MachO => "Mach-O",
        })
    }
}

/// What a binary is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// A shared library.
    #[default]
    Library,
    /// A .NET assembly, which is a PE file on every OS.
    Assembly,
    /// A program, an object file or debug symbols.
    Other,
}

/// The CPU that code was compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cpu {
    /// Whichever the process has, as for most assemblies.
    Any,
    /// One that .NET runs on.
    Known(Arch),
    /// Any other, by its number in the file's format.
    Unknown(u32),
}

impl Cpu {
    /// Whether a process of `arch` runs this code. The variants of 32-bit Arm count as one.
    pub fn is(self, arch: Arch) -> bool {
        let arch = if matches!(arch, Arch::Armel | Arch::Armv6) { Arch::Arm } else { arch };
        self == Cpu::Any || self == Cpu::Known(arch)
    }
}

impl fmt::Display for Cpu {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Cpu::Any => f.pad("any CPU"),
            Cpu::Known(arch) => arch.fmt(f),
            Cpu::Unknown(number) => write!(f, "CPU type {number:#x}"),
        }
    }
}

/// A C library of Linux.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Libc {
    /// Most distros'.
    Glibc,
    /// Alpine's.
    Musl,
    /// Android's.
    Bionic,
}

impl Libc {
    /// The C library of `os`, if that is a Linux.
    pub fn of(os: Os) -> Option<Libc> {
        match os {
            Os::Linux => Some(Libc::Glibc),
            Os::LinuxMusl => Some(Libc::Musl),
            Os::Other("android" | "linux-bionic") => Some(Libc::Bionic),
            _ => None,
        }
    }
}

impl fmt::Display for Libc {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Libc::Glibc => "glibc",
            Libc::Musl => "musl",
            Libc::Bionic => "Bionic",
        })
    }
}

/// A symbol version that a binary needs from one of its libraries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VersionNeed {
    /// The library, as [`Binary::needed`] names it.
    pub library: String,
    /// The version.
    pub version: SymbolVersion,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn file_names_promise_formats() {
        for (name, format) in [
            ("libz.so", Some(Format::Elf)),
            ("libz.so.1.2.13", Some(Format::Elf)),
            ("Z.DLL", Some(Format::Pe)),
            ("libz.1.dylib", Some(Format::MachO)),
            ("libz.so.dbg", None),
            ("libz.a", None),
            ("so", None),
        ] {
            assert_eq!(Format::named_by(name), format, "{name}");
        }
    }

    #[test]
    fn the_c_library_is_told_by_name_and_by_version() {
        for (library, version, libc) in [
            ("libc.so.6", None, Some(Libc::Glibc)),
            ("libm.so.6", Some("GLIBC_2.29"), Some(Libc::Glibc)),
            ("libc.musl-aarch64.so.1", None, Some(Libc::Musl)),
            ("libc.so", None, Some(Libc::Musl)),
            ("libc.so", Some("LIBC"), Some(Libc::Bionic)),
            ("libgcc_s.so.1", Some("GLIBC_2.0"), None),
            ("libz.so.1", None, None),
        ] {
            let mut binary = Binary::new(Format::Elf, Kind::Library, Cpu::Known(Arch::X64));
            binary.needed.push(library.into());
            let need = |name: &str| VersionNeed {
                library: library.into(),
                version: SymbolVersion::new(name),
            };
            binary.version_needs.extend(version.map(need));
            assert_eq!(binary.libc(), libc, "{library}");
        }
    }
}
