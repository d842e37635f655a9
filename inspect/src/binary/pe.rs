//! Windows libraries, and .NET assemblies.

use object::read::pe::{DataDirectories, ImageNtHeaders, SectionTable};
use object::{LittleEndian as LE, pe};
use platform::Arch;
use platform::internal::metadata::cli_header;

use super::error::{Names, ReadError, require_range};
use super::metadata;
use super::model::{Binary, Cpu, Format, Kind};

pub fn parse<Pe: ImageNtHeaders>(data: &[u8], names: &mut Names) -> Result<Binary, ReadError> {
    let (headers, directories, sections) = layout::<Pe>(data)?;
    let header = headers.file_header();
    let machine = header.machine.get(LE);
    if directories.get(pe::IMAGE_DIRECTORY_ENTRY_COM_DESCRIPTOR).is_some() {
        return assembly(data, machine);
    }
    let is_library = header.characteristics.get(LE) & pe::IMAGE_FILE_DLL != 0;
    let kind = if is_library { Kind::Library } else { Kind::Other };
    let mut binary = Binary::new(Format::Pe, kind, cpu(machine));

    if let Some(imports) = directories.import_table(data, &sections)? {
        for import in imports.descriptors()? {
            // A name may lie in another section than the table does.
            let name = sections.pe_data_at(data, import?.name.get(LE));
            binary.needed.push(names.copy_at(name.ok_or(ReadError::Damaged)?, 0u32)?);
        }
    }
    Ok(binary)
}

/// The headers, if the file has all the sections that they list.
pub fn layout<Pe: ImageNtHeaders>(
    data: &[u8],
) -> Result<(&Pe, DataDirectories<'_>, SectionTable<'_>), ReadError> {
    let mut offset = pe::ImageDosHeader::parse(data)?.nt_headers_offset().into();
    let (headers, directories) = Pe::parse(data, &mut offset)?;
    let sections = headers.sections(data, offset)?;
    for section in sections.iter() {
        let (offset, size) = section.pe_file_range();
        require_range(data, (offset.into(), size.into()))?;
    }
    Ok((headers, directories, sections))
}

fn assembly(data: &[u8], machine: u16) -> Result<Binary, ReadError> {
    /// ReadyToRun code mixes a number for its OS into the CPU's.
    const SYSTEMS: [(u16, &str); 6] = [
        (0, "win"),
        (0x7b79, "linux"),
        (0x4644, "osx"),
        (0xadc4, "freebsd"),
        (0x1993, "netbsd"),
        (0x1992, "solaris"),
    ];

    let header = cli_header(data).ok_or(ReadError::Damaged)?;
    let has = |flag| header.flags & flag != 0;
    let is_il_only = has(pe::COMIMAGE_FLAGS_ILONLY);
    let needs_32_bits =
        has(pe::COMIMAGE_FLAGS_32BITREQUIRED) && !has(pe::COMIMAGE_FLAGS_32BITPREFERRED);
    let is_compiled = header.ready_to_run.is_some();
    // The numbers of the rarer CPUs are not told apart.
    let mut targets = SYSTEMS.iter().map(|&(number, system)| (system, cpu(machine ^ number)));
    let target = targets.find(|(_, cpu)| is_compiled && matches!(cpu, Cpu::Known(_)));
    let is_neutral = machine == pe::IMAGE_FILE_MACHINE_I386 && is_il_only && !needs_32_bits;
    let cpu = match target {
        Some((_, cpu)) => cpu,
        None if is_compiled || is_neutral => Cpu::Any,
        None => cpu(machine),
    };
    let mut binary = Binary::new(Format::Pe, Kind::Assembly, cpu);
    binary.managed = metadata::parse(header.root)?;
    binary.managed.is_mixed = !is_il_only && !is_compiled;
    binary.managed.compiled_for = target.map(|(system, _)| system);
    binary.managed.has_main = header.has_main;
    Ok(binary)
}

fn cpu(machine: u16) -> Cpu {
    match machine {
        pe::IMAGE_FILE_MACHINE_AMD64 => Cpu::Known(Arch::X64),
        pe::IMAGE_FILE_MACHINE_I386 => Cpu::Known(Arch::X86),
        pe::IMAGE_FILE_MACHINE_ARM64 => Cpu::Known(Arch::Arm64),
        pe::IMAGE_FILE_MACHINE_ARMNT => Cpu::Known(Arch::Arm),
        other => Cpu::Unknown(other.into()),
    }
}
