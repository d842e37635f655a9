use std::collections::BTreeSet;
use std::path::Path;
use std::{fmt, io};

use object::FileKind;
use platform::fs::Mapped;
use platform::{Arch, Os};

use super::{SymbolVersion, elf, macho, pe};

/// What the headers of a native binary say about where it can be loaded.
#[derive(Clone, Debug, PartialEq, Eq)]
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
}

impl Binary {
    /// Reads the headers of a file. The rest of it is not touched.
    pub fn read(path: &Path) -> Result<Binary, ReadError> {
        Binary::parse(&Mapped::open(path)?)
    }

    /// Reads the headers of a file that is in memory.
    pub fn parse(data: &[u8]) -> Result<Binary, ReadError> {
        use object::Endianness;
        use object::elf::{FileHeader32, FileHeader64};
        use object::macho::{FatArch32, FatArch64};
        use object::pe::{ImageNtHeaders32, ImageNtHeaders64};

        let names = &mut Names::default();
        match FileKind::parse(data) {
            Ok(FileKind::Elf32) => elf::parse::<FileHeader32<Endianness>>(data, names),
            Ok(FileKind::Elf64) => elf::parse::<FileHeader64<Endianness>>(data, names),
            Ok(FileKind::Pe32) => pe::parse::<ImageNtHeaders32>(data, names),
            Ok(FileKind::Pe64) => pe::parse::<ImageNtHeaders64>(data, names),
            Ok(FileKind::MachO32 | FileKind::MachO64) => macho::parse(data, names),
            Ok(FileKind::MachOFat32) => macho::parse_fat::<FatArch32>(data, names),
            Ok(FileKind::MachOFat64) => macho::parse_fat::<FatArch64>(data, names),
            _ if data.is_empty() => Err(ReadError::Empty),
            _ if data.starts_with(b"version https://git-lfs") => Err(ReadError::LfsPointer),
            _ => Err(ReadError::UnknownFormat),
        }
    }

    pub(super) fn new(format: Format, kind: Kind, cpu: Cpu) -> Binary {
        Binary {
            format,
            kind,
            cpus: vec![cpu],
            needed: Vec::new(),
            soname: None,
            rpath: None,
            runpath: None,
            version_needs: Vec::new(),
            versions: BTreeSet::new(),
            minimum_macos: Vec::new(),
        }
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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Linux and most other Unix systems.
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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A shared library.
    Library,
    /// A .NET assembly, which is a PE file on every OS.
    Assembly,
    /// A program, an object file or debug symbols.
    Other,
}

/// The CPU that code was compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cpu {
    /// One that .NET runs on.
    Known(Arch),
    /// Any other, by its number in the file's format.
    Unknown(u32),
}

impl Cpu {
    /// Whether a process of `arch` runs this code. The variants of 32-bit Arm count as one.
    pub fn is(self, arch: Arch) -> bool {
        self == Cpu::Known(if matches!(arch, Arch::Armel | Arch::Armv6) { Arch::Arm } else { arch })
    }
}

impl fmt::Display for Cpu {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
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

/// Why a file could not be read as a binary.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum ReadError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is empty")]
    Empty,
    #[error("it is a Git LFS pointer, not the file that it points to")]
    LfsPointer,
    #[error("it is not an ELF, PE or Mach-O file")]
    UnknownFormat,
    #[error("it is a {0} file")]
    WrongFormat(Format),
    #[error("it is a program or an object file, not a shared library")]
    NotALibrary,
    #[error("it is cut short")]
    Truncated,
    #[error("its headers are damaged")]
    Damaged,
    #[error("its headers list more names than any real library's")]
    TooManyNames,
}

impl From<object::Error> for ReadError {
    fn from(_: object::Error) -> ReadError {
        ReadError::Damaged
    }
}

/// Copies names out of a file, up to a total. Tables can overlap and share their strings, so a
/// small file could otherwise describe gigabytes of them.
#[derive(Default)]
pub(super) struct Names {
    used: usize,
}

impl Names {
    const LIMIT: usize = 256 << 10;
    /// Makes the limit one on the number of names too.
    const OVERHEAD: usize = 32;

    pub fn copy(&mut self, name: &[u8]) -> Result<String, ReadError> {
        self.used += name.len() + Names::OVERHEAD;
        if self.used > Names::LIMIT {
            return Err(ReadError::TooManyNames);
        }
        Ok(String::from_utf8_lossy(name).into())
    }
}

/// Fails unless the file holds `size` bytes at `offset`.
pub(super) fn require_range(data: &[u8], (offset, size): (u64, u64)) -> Result<(), ReadError> {
    let fits = size == 0 || offset.checked_add(size).is_some_and(|end| end <= data.len() as u64);
    if fits { Ok(()) } else { Err(ReadError::Truncated) }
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
