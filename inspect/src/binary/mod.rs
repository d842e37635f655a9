//! Reads native binaries and assemblies, running none of their code. Plain logic, on every OS.

pub mod apphost;
mod elf;
mod error;
mod macho;
mod managed;
mod metadata;
mod model;
mod pe;
mod version;

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use error::Names;
pub use error::ReadError;
pub use managed::{AssemblyName, Managed};
pub use model::{Access, Binary, Cpu, Format, Import, Kind, Libc};
use object::FileKind;
use object::pe::{ImageNtHeaders32, ImageNtHeaders64};
pub use version::SymbolVersion;

use crate::file_system::{FileSystem, Local};

/// Reads each file once, so that all paths to one file give the same `Rc`.
pub struct Binaries {
    pub files: Rc<dyn FileSystem>,
    known: RefCell<HashMap<PathBuf, Result<Rc<Binary>, ReadError>>>,
}

impl Default for Binaries {
    fn default() -> Binaries {
        Binaries::new(Rc::new(Local))
    }
}

impl Binaries {
    pub fn new(files: Rc<dyn FileSystem>) -> Binaries {
        Binaries { files, known: RefCell::default() }
    }

    pub fn read(&self, path: &Path) -> Result<Rc<Binary>, ReadError> {
        if let Some(known) = self.known.borrow().get(path) {
            return known.clone();
        }
        let real = match self.files.canonicalize(path) {
            Ok(real) => real,
            Err(error) => return self.known.borrow().get(&plain(path)).ok_or(error)?.clone(),
        };
        let read = |path: &PathBuf| {
            log::debug!("reading {}", path.display());
            parse(&self.files.read(path)?).map(Rc::new)
        };
        self.known.borrow_mut().entry(real).or_insert_with_key(read).clone()
    }

    /// Lets `binary` stand at `path`, whatever is on the disk there.
    pub fn insert(&self, path: PathBuf, binary: Result<Binary, ReadError>) {
        self.known.borrow_mut().insert(path, binary.map(Rc::new));
    }
}

/// `path` without its `..`, for a file that is on no disk.
fn plain(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut plain, part| {
        if part != Component::ParentDir || !plain.pop() {
            plain.push(part);
        }
        plain
    })
}

/// Fails unless the file is a binary and all there. Of an assembly, only the headers are read.
pub fn require_whole(data: &[u8]) -> Result<(), ReadError> {
    match FileKind::parse(data) {
        Ok(FileKind::Pe32) => pe::layout::<ImageNtHeaders32>(data).map(drop),
        Ok(FileKind::Pe64) => pe::layout::<ImageNtHeaders64>(data).map(drop),
        _ => parse(data).map(drop),
    }
}

pub fn parse(data: &[u8]) -> Result<Binary, ReadError> {
    use object::Endianness;
    use object::elf::{FileHeader32, FileHeader64};
    use object::macho::{FatArch32, FatArch64};

    let names = &mut Names::few();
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

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::any;
    use proptest::sample::Index;
    use proptest::test_runner::TestRunner;
    use testapps::{Sandbox, cc, fixtures, samples};

    use super::*;

    #[test]
    #[cfg_attr(
        not(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu")),
        ignore = "needs x64 Linux with glibc"
    )]
    fn tables_are_read_in_a_small_assembly_and_in_those_of_a_real_runtime() {
        let binaries = Binaries::default();
        let small = binaries.read(&samples::assembly("MyApp")).unwrap();
        assert_eq!(
            (&small.cpus, &small.managed.modules),
            (&vec![Cpu::Any], &vec!["whichrid".into()])
        );
        assert!(small.managed.types.contains(&("System".into(), "Console".into())));
        let pinvoke = managed::PInvoke { module: "whichrid".into(), name: "which_rid".into() };
        assert_eq!((&small.managed.pinvokes[..], small.managed.has_main), (&[pinvoke][..], true));

        // These have heaps and tables that need wide indices.
        let dir =
            fixtures::dotnet_root().join("shared/Microsoft.NETCore.App").join(fixtures::NET_10);
        let core = binaries.read(&dir.join("System.Private.CoreLib.dll")).unwrap();
        assert!(core.managed.modules.contains(&"libSystem.Native".into()));
        let xml = binaries.read(&dir.join("System.Private.Xml.dll")).unwrap();
        assert!(
            xml.managed
                .references
                .iter()
                .any(|it| it.assembly.to_string() == "System.Runtime 10.0.0.0")
        );
        assert_eq!(
            xml.managed.identity.as_ref().unwrap().to_string(),
            "System.Private.Xml 10.0.0.0"
        );
        assert!(xml.managed.literals.contains("xmlns") && !xml.managed.is_mixed);
    }

    #[test]
    #[cfg_attr(
        not(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu")),
        ignore = "needs x64 Linux with glibc"
    )]
    fn precompiled_code_ties_an_assembly_of_a_real_runtime_to_a_platform() {
        let dir =
            fixtures::dotnet_root().join("shared/Microsoft.NETCore.App").join(fixtures::NET_10);
        let binary = Binaries::default().read(&dir.join("System.Console.dll")).unwrap();
        assert_eq!(binary.cpus, [Cpu::Known(platform::Arch::X64)]);
        assert_eq!(binary.managed.compiled_for, Some("linux"));
    }

    #[test]
    fn no_damage_causes_a_panic() {
        let sandbox = Sandbox::new();
        let source =
            "int puts(const char *); __thread int t; int f(void) { return puts(\"\") + t; }";
        cc::shared_library(source, &["-Wl,-z,noseparate-code"], sandbox.path("seed"));
        for seed in [sandbox.path("seed"), samples::assembly("MyApp")] {
            let seed = std::fs::read(seed).unwrap();
            let edits = vec((any::<Index>(), any::<u8>()), 1..40);
            let outcome = TestRunner::deterministic().run(&edits, |edits| {
                let mut data = seed.clone();
                edits.iter().for_each(|(at, byte)| *at.get_mut(&mut data) = *byte);
                assert!(parse(&data).map_or(true, |binary| !binary.cpus.is_empty()));
                Ok(())
            });
            outcome.unwrap();
        }
    }
}
