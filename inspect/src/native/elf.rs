//! ELF, read through its segments as the loader reads it. Section headers may be stripped or stale.

use object::elf::{self, Verdaux, Verdef, Vernaux, Verneed};
use object::read::elf::{Dyn, FileHeader, ProgramHeader};
use object::{Bytes, Endian, Endianness, Pod};
use platform::Arch;

use super::binary::{Names, require_range};
use super::{Binary, Cpu, Format, Kind, ReadError, SymbolVersion, VersionNeed};

pub fn parse<Elf>(data: &[u8], names: &mut Names) -> Result<Binary, ReadError>
where
    Elf: FileHeader<Endian = Endianness>,
{
    let header = Elf::parse(data)?;
    let endian = header.endian()?;
    let segments = header.program_headers(endian, data)?;
    let loaded = || segments.iter().filter(|segment| segment.p_type(endian) == elf::PT_LOAD);
    loaded().try_for_each(|segment| require_range(data, segment.file_range(endian)))?;

    let dynamic = segments.iter().find_map(|segment| segment.dynamic(endian, data).transpose());
    let entries = dynamic.transpose()?.unwrap_or_default().iter();
    let entries = entries.take_while(|entry| entry.tag32(endian) != Some(elf::DT_NULL));
    let values = |tag| {
        let tagged = entries.clone().filter(move |entry| entry.tag32(endian) == Some(tag));
        tagged.map(|entry| -> u64 { entry.d_val(endian).into() })
    };
    // The bytes from the address that `tag` holds to the end of its segment.
    let table = |tag| {
        let address = values(tag).next()?;
        loaded().find_map(|segment| {
            let offset = address.checked_sub(segment.p_vaddr(endian).into())?;
            let rest = segment.data(endian, data).ok()?.get(usize::try_from(offset).ok()?..)?;
            (!rest.is_empty()).then_some(rest)
        })
    };

    let is_program = values(elf::DT_FLAGS_1).any(|flags| flags & u64::from(elf::DF_1_PIE) != 0);
    let strings = table(elf::DT_STRTAB);
    let is_library = header.e_type(endian) == elf::ET_DYN && strings.is_some() && !is_program;
    let kind = if is_library { Kind::Library } else { Kind::Other };
    let mut binary = Binary::new(Format::Elf, kind, cpu(header, endian));

    let mut reader = Reader { endian, strings: strings.unwrap_or_default(), names };
    let mut string = |tag| values(tag).next().map(|offset| reader.string(offset)).transpose();
    binary.soname = string(elf::DT_SONAME)?;
    binary.rpath = string(elf::DT_RPATH)?;
    binary.runpath = string(elf::DT_RUNPATH)?;
    for offset in values(elf::DT_NEEDED) {
        binary.needed.push(reader.string(offset)?);
    }
    if let Some(table) = table(elf::DT_VERNEED) {
        binary.version_needs = reader.version_needs(table)?;
    }
    if let Some(table) = table(elf::DT_VERDEF) {
        binary.versions.extend(reader.version_definitions(table)?);
    }
    Ok(binary)
}

fn cpu<Elf: FileHeader>(header: &Elf, endian: Elf::Endian) -> Cpu {
    let (machine, is_64) = (header.e_machine(endian), header.is_class_64());
    Cpu::Known(match (machine, is_64, endian.is_little_endian()) {
        (elf::EM_X86_64, true, true) => Arch::X64,
        (elf::EM_386, false, true) => Arch::X86,
        (elf::EM_AARCH64, true, true) => Arch::Arm64,
        (elf::EM_ARM, false, true) => Arch::Arm,
        (elf::EM_LOONGARCH, true, true) => Arch::LoongArch64,
        (elf::EM_MIPS, true, true) => Arch::Mips64,
        (elf::EM_PPC64, true, true) => Arch::Ppc64le,
        (elf::EM_RISCV, true, true) => Arch::RiscV64,
        (elf::EM_S390, true, false) => Arch::S390x,
        _ => return Cpu::Unknown(machine.into()),
    })
}

/// Reads the version tables, which `object` reaches only through section headers.
struct Reader<'a> {
    endian: Endianness,
    strings: &'a [u8],
    names: &'a mut Names,
}

impl Reader<'_> {
    fn string(&mut self, offset: impl Into<u64>) -> Result<String, ReadError> {
        let offset = usize::try_from(offset.into()).ok();
        let name = offset.and_then(|offset| Bytes(self.strings).read_string_at(offset).ok());
        self.names.copy(name.ok_or(ReadError::Damaged)?)
    }

    fn version_needs(&mut self, table: &[u8]) -> Result<Vec<VersionNeed>, ReadError> {
        let endian = self.endian;
        let mut needs = Vec::new();
        for record in list(table, 0, |file: &Verneed<_>| file.vn_next.get(endian)) {
            let (file, rest) = record?;
            let first = file.vn_aux.get(endian);
            for record in list(rest, first, |need: &Vernaux<_>| need.vna_next.get(endian)) {
                let (need, _) = record?;
                let library = self.string(file.vn_file.get(endian))?;
                let version = SymbolVersion::new(&self.string(need.vna_name.get(endian))?);
                if need.vna_flags.get(endian) & elf::VER_FLG_WEAK == 0 {
                    needs.push(VersionNeed { library, version });
                }
            }
        }
        Ok(needs)
    }

    fn version_definitions(&mut self, table: &[u8]) -> Result<Vec<SymbolVersion>, ReadError> {
        let endian = self.endian;
        let records = list(table, 0, |version: &Verdef<_>| version.vd_next.get(endian));
        records
            .map(|record| {
                let (version, rest) = record?;
                let (name, _) = record_at::<Verdaux<_>>(rest, version.vd_aux.get(endian))?;
                Ok(SymbolVersion::new(&self.string(name.vda_name.get(endian))?))
            })
            .collect()
    }
}

/// A record, and the bytes from its start on, which its offsets are relative to.
type Record<'a, T> = Result<(&'a T, &'a [u8]), ReadError>;

fn record_at<T: Pod>(data: &[u8], offset: u32) -> Record<'_, T> {
    let rest = data.get(offset as usize..).ok_or(ReadError::Damaged)?;
    Ok((object::from_bytes(rest).map_err(|()| ReadError::Damaged)?.0, rest))
}

/// A linked list in which each record holds the distance to the next, or 0.
fn list<T: Pod>(
    data: &[u8],
    first: u32,
    next: impl Fn(&T) -> u32,
) -> impl Iterator<Item = Record<'_, T>> {
    std::iter::successors(Some(record_at(data, first)), move |previous| {
        let (record, rest) = previous.as_ref().ok()?;
        Some(next(record)).filter(|&step| step != 0).map(|step| record_at(rest, step))
    })
}
