//! The dynamic symbols, and the relocations that use them.

use std::collections::BTreeMap;

use object::Endianness;
use object::elf::{self, Versym};
use object::read::elf::{FileHeader, GnuHashTable, HashTable, ProgramHeader, Rel, Rela, Sym};
use platform::Arch;

use super::dynamic::Dynamic;
use super::versions::Versions;
use crate::binary::error::{Names, ReadError};
use crate::binary::model::{Access, Cpu, Export, Import, Symbols};

pub fn read<Elf>(
    dynamic: &Dynamic<Elf>,
    versions: &Versions,
    cpu: Cpu,
) -> Result<Symbols, ReadError>
where
    Elf: FileHeader<Endian = Endianness>,
{
    let (endian, strings, mut names) = (dynamic.endian, dynamic.strings(), Names::many());
    let table: &[Elf::Sym] = dynamic.records(elf::DT_SYMTAB, u64::MAX);
    let versym: &[Versym<Endianness>] = dynamic.records(elf::DT_VERSYM, u64::MAX);
    let version_of = |index: usize| versym.get(index).map_or(0, |entry| entry.0.get(endian));
    let mut symbols = Symbols {
        is_versioned: !versym.is_empty(),
        binds_now: dynamic.value(elf::DT_BIND_NOW).is_some()
            || dynamic.has_flag(elf::DT_FLAGS, elf::DF_BIND_NOW)
            || dynamic.has_flag(elf::DT_FLAGS_1, elf::DF_1_NOW),
        tls_size: dynamic.segment(elf::PT_TLS).map_or(0, |tls| tls.p_memsz(endian).into()),
        ..Symbols::default()
    };

    for (index, symbol) in table.iter().enumerate().take(hashed(dynamic)) {
        if symbol.is_undefined(endian) || symbol.st_bind() == elf::STB_LOCAL {
            continue;
        }
        let number = version_of(index) & elf::VERSYM_VERSION;
        let version = versions.defined.get(&number).filter(|_| number > elf::VER_NDX_GLOBAL);
        let export = Export {
            version: version.map(|it| names.copy(it.to_string().as_bytes())).transpose()?,
            is_hidden: version_of(index) & elf::VERSYM_HIDDEN != 0,
        };
        let name = names.copy_at(strings, symbol.st_name(endian))?;
        symbols.exports.entry(name).or_default().push(export);
    }

    for (index, access) in accesses(dynamic, cpu) {
        let symbol = table.get(index).filter(|symbol| index != 0 && symbol.is_undefined(endian));
        match symbol {
            None => symbols.uses_static_tls |= access == Access::StaticTls,
            Some(symbol) if symbol.is_weak() => {}
            Some(symbol) => {
                let version = versions.needed.get(&(version_of(index) & elf::VERSYM_VERSION));
                if let Some(need) = version {
                    names.spend(need.library.len() + need.version.to_string().len())?;
                }
                let name = names.copy_at(strings, symbol.st_name(endian))?;
                symbols.imports.push(Import { name, version: version.cloned(), access });
            }
        }
    }
    Ok(symbols)
}

/// How many symbols there are up to the last that the loader can look up.
fn hashed<Elf: FileHeader<Endian = Endianness>>(dynamic: &Dynamic<Elf>) -> usize {
    let endian = dynamic.endian;
    let gnu = dynamic.table(elf::DT_GNU_HASH).and_then(|table| {
        GnuHashTable::<Elf>::parse(endian, table).ok()?.symbol_table_length(endian)
    });
    let plain = || HashTable::<Elf>::parse(endian, dynamic.table(elf::DT_HASH)?).ok();
    gnu.or_else(|| Some(plain()?.symbol_table_length())).unwrap_or(0) as usize
}

/// How the relocations reach each symbol, by its index.
fn accesses<Elf>(dynamic: &Dynamic<Elf>, cpu: Cpu) -> BTreeMap<usize, Access>
where
    Elf: FileHeader<Endian = Endianness>,
{
    let endian = dynamic.endian;
    let relocations = |table, size, has_addends: bool| -> Vec<(u32, u32)> {
        let size = dynamic.value(size).unwrap_or(0);
        if has_addends {
            let records = dynamic.records::<Elf::Rela>(table, size).iter();
            records.map(|it| (it.r_sym(endian, false), it.r_type(endian, false))).collect()
        } else {
            let records = dynamic.records::<Elf::Rel>(table, size).iter();
            records.map(|it| (it.r_sym(endian), it.r_type(endian))).collect()
        }
    };
    let has_addends = dynamic.value(elf::DT_PLTREL) == Some(elf::DT_RELA.into());
    let tables = [
        (relocations(elf::DT_JMPREL, elf::DT_PLTRELSZ, has_addends), Access::Call),
        (relocations(elf::DT_RELA, elf::DT_RELASZ, true), Access::Direct),
        (relocations(elf::DT_REL, elf::DT_RELSZ, false), Access::Direct),
    ];
    let mut accesses = BTreeMap::new();
    for (relocations, usual) in tables {
        for (symbol, kind) in relocations {
            let access = access(cpu, kind).unwrap_or(usual);
            let known = accesses.entry(symbol as usize).or_insert(access);
            *known = access.max(*known);
        }
    }
    accesses
}

fn access(cpu: Cpu, relocation: u32) -> Option<Access> {
    let Cpu::Known(arch) = cpu else { return None };
    Some(match (arch, relocation) {
        (Arch::X64, elf::R_X86_64_JUMP_SLOT)
        | (Arch::X86, elf::R_386_JMP_SLOT)
        | (Arch::Arm64, elf::R_AARCH64_JUMP_SLOT)
        | (Arch::Arm, elf::R_ARM_JUMP_SLOT) => Access::Call,
        (Arch::X64, elf::R_X86_64_GLOB_DAT)
        | (Arch::X86, elf::R_386_GLOB_DAT)
        | (Arch::Arm64, elf::R_AARCH64_GLOB_DAT)
        | (Arch::Arm, elf::R_ARM_GLOB_DAT) => Access::Got,
        (Arch::X64, elf::R_X86_64_TPOFF64)
        | (Arch::X86, elf::R_386_TLS_TPOFF | elf::R_386_TLS_TPOFF32)
        | (Arch::Arm64, elf::R_AARCH64_TLS_TPREL)
        | (Arch::Arm, elf::R_ARM_TLS_TPOFF32) => Access::StaticTls,
        _ => return None,
    })
}
