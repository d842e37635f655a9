//! Windows libraries, and .NET assemblies.

use object::read::pe::ImageNtHeaders;
use object::{LittleEndian as LE, pe};
use platform::Arch;

use super::binary::{Names, require_range};
use super::{Binary, Cpu, Format, Kind, ReadError};

pub fn parse<Pe: ImageNtHeaders>(data: &[u8], names: &mut Names) -> Result<Binary, ReadError> {
    let mut offset = pe::ImageDosHeader::parse(data)?.nt_headers_offset().into();
    let (headers, directories) = Pe::parse(data, &mut offset)?;
    let sections = headers.sections(data, offset)?;
    for section in sections.iter() {
        let (offset, size) = section.pe_file_range();
        require_range(data, (offset.into(), size.into()))?;
    }

    let header = headers.file_header();
    let kind = if directories.get(pe::IMAGE_DIRECTORY_ENTRY_COM_DESCRIPTOR).is_some() {
        Kind::Assembly
    } else if header.characteristics.get(LE) & pe::IMAGE_FILE_DLL != 0 {
        Kind::Library
    } else {
        Kind::Other
    };
    let mut binary = Binary::new(Format::Pe, kind, cpu(header.machine.get(LE)));

    if let Some(imports) = directories.import_table(data, &sections)? {
        for import in imports.descriptors()? {
            // A name may lie in another section than the table does.
            let name = sections.pe_data_at(data, import?.name.get(LE));
            let name = name.and_then(|name| object::Bytes(name).read_string().ok());
            binary.needed.push(names.copy(name.ok_or(ReadError::Damaged)?)?);
        }
    }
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
