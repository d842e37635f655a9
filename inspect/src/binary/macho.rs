//! Apple's binaries, thin and fat.

use object::macho::{self, MachHeader32, MachHeader64};
use object::read::macho::Segment;
use object::read::macho::{FatArch, LoadCommandVariant as Command, MachHeader, MachOFatFile};
use object::{Endianness, FileKind};
use platform::Arch;

use super::error::{Names, ReadError, require_range};
use super::model::{Binary, Cpu, Format, Kind};

/// Java's class files start as fat files do, with 45 or more where the count would be.
const MOST_SLICES: usize = 32;

/// Reads all the slices of a fat file into one description.
pub fn parse_fat<Fat: FatArch>(data: &[u8], names: &mut Names) -> Result<Binary, ReadError> {
    let slices = MachOFatFile::<Fat>::parse(data)?.arches();
    if slices.len() > MOST_SLICES {
        return Err(ReadError::UnknownFormat);
    }
    let mut slices = slices
        .iter()
        .map(|slice| parse(slice.data(data).map_err(|_| ReadError::Truncated)?, names));
    let mut whole = slices.next().ok_or(ReadError::Damaged)??;
    for slice in slices {
        let slice = slice?;
        whole.cpus.extend(slice.cpus);
        whole.needed.extend(slice.needed);
        whole.minimum_macos.extend(slice.minimum_macos);
    }
    whole.needed.sort();
    whole.needed.dedup();
    Ok(whole)
}

pub fn parse(data: &[u8], names: &mut Names) -> Result<Binary, ReadError> {
    match FileKind::parse(data) {
        Ok(FileKind::MachO32) => parse_thin::<MachHeader32<Endianness>>(data, names),
        Ok(FileKind::MachO64) => parse_thin::<MachHeader64<Endianness>>(data, names),
        _ => Err(ReadError::UnknownFormat),
    }
}

fn parse_thin<Mach: MachHeader>(data: &[u8], names: &mut Names) -> Result<Binary, ReadError> {
    let header = Mach::parse(data, 0)?;
    let endian = header.endian()?;
    let kind = match header.filetype(endian) {
        macho::MH_DYLIB | macho::MH_BUNDLE => Kind::Library,
        _ => Kind::Other,
    };
    let cpu = cpu(header.cputype(endian));
    let mut binary = Binary::new(Format::MachO, kind, cpu);

    let mut minimum = None;
    for command in header.load_commands(endian, data, 0)? {
        let command = command?;
        match command.variant()? {
            Command::Segment32(segment, _) => require_range(data, segment.file_range(endian))?,
            Command::Segment64(segment, _) => require_range(data, segment.file_range(endian))?,
            Command::Dylib(library) if command.cmd() != macho::LC_LOAD_WEAK_DYLIB => {
                binary.needed.push(names.copy(command.string(endian, library.dylib.name)?)?);
            }
            Command::BuildVersion(build) if build.platform.get(endian) == macho::PLATFORM_MACOS => {
                minimum = Some(build.minos.get(endian));
            }
            Command::VersionMin(oldest) if command.cmd() == macho::LC_VERSION_MIN_MACOSX => {
                minimum = Some(oldest.version.get(endian));
            }
            _ => {}
        }
    }
    binary.minimum_macos.extend(minimum.map(|packed| (cpu, (packed >> 16, (packed >> 8) & 0xff))));
    Ok(binary)
}

fn cpu(cputype: u32) -> Cpu {
    match cputype {
        macho::CPU_TYPE_X86_64 => Cpu::Known(Arch::X64),
        macho::CPU_TYPE_X86 => Cpu::Known(Arch::X86),
        macho::CPU_TYPE_ARM64 => Cpu::Known(Arch::Arm64),
        macho::CPU_TYPE_ARM => Cpu::Known(Arch::Arm),
        other => Cpu::Unknown(other),
    }
}
