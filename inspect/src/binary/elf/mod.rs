//! ELF, read through its segments as the loader reads it. Section headers may be stripped or stale.

mod dynamic;
mod symbols;
mod versions;

use object::read::elf::{FileHeader, ProgramHeader};
use object::{Endian, Endianness, elf};
use platform::Arch;

use self::dynamic::Dynamic;
use self::versions::Versions;
use super::error::{Names, ReadError};
use super::model::{Binary, Cpu, Format, Kind};

pub fn parse<Elf>(data: &[u8], names: &mut Names) -> Result<Binary, ReadError>
where
    Elf: FileHeader<Endian = Endianness>,
{
    let header = Elf::parse(data)?;
    let dynamic = Dynamic::of(header, data)?;
    let (endian, strings) = (dynamic.endian, dynamic.strings());
    let is_library = header.e_type(endian) == elf::ET_DYN
        && !strings.is_empty()
        && !dynamic.has_flag(elf::DT_FLAGS_1, elf::DF_1_PIE);
    let kind = if is_library { Kind::Library } else { Kind::Other };
    let cpu = cpu(header, endian);
    let mut binary = Binary::new(Format::Elf, kind, cpu);

    let mut string = |tag| dynamic.value(tag).map(|at| names.copy_at(strings, at)).transpose();
    binary.soname = string(elf::DT_SONAME)?;
    binary.rpath = string(elf::DT_RPATH)?;
    binary.runpath = string(elf::DT_RUNPATH)?;
    for offset in dynamic.values(elf::DT_NEEDED) {
        binary.needed.push(names.copy_at(strings, offset)?);
    }
    if let Some(segment) = dynamic.segment(elf::PT_INTERP) {
        let path = segment.interpreter(endian, data)?;
        binary.interpreter = path.map(|path| names.copy(path)).transpose()?;
    }

    binary.forbids_dlopen = dynamic.has_flag(elf::DT_FLAGS_1, elf::DF_1_NOOPEN);
    binary.skips_system_dirs = dynamic.has_flag(elf::DT_FLAGS_1, elf::DF_1_NODEFLIB);
    binary.has_executable_stack = match dynamic.segment(elf::PT_GNU_STACK) {
        Some(stack) => stack.p_flags(endian) & elf::PF_X != 0,
        None => matches!(cpu, Cpu::Known(Arch::X64 | Arch::X86 | Arch::Arm)),
    };

    let versions = Versions::read(&dynamic, names)?;
    binary.symbols = symbols::read(&dynamic, &versions, cpu)?;
    binary.versions = versions.defined.into_values().collect();
    binary.version_needs = versions.required;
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
