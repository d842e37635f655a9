//! The version tables, which `object` reaches only through section headers.

use std::collections::HashMap;

use object::elf::{self, Verdaux, Verdef, Vernaux, Verneed};
use object::read::elf::FileHeader;
use object::{Endianness, Pod};

use super::dynamic::Dynamic;
use crate::binary::error::{Names, ReadError};
use crate::binary::model::VersionNeed;
use crate::binary::version::SymbolVersion;

/// The maps are keyed by the index that a symbol has in the `versym` table.
#[derive(Default)]
pub struct Versions {
    pub defined: HashMap<u16, SymbolVersion>,
    pub needed: HashMap<u16, VersionNeed>,
    /// The needs that are not weak.
    pub required: Vec<VersionNeed>,
}

impl Versions {
    pub fn read<Elf>(dynamic: &Dynamic<Elf>, names: &mut Names) -> Result<Versions, ReadError>
    where
        Elf: FileHeader<Endian = Endianness>,
    {
        let (endian, strings) = (dynamic.endian, dynamic.strings());
        let mut versions = Versions::default();
        let files = dynamic.table(elf::DT_VERNEED).into_iter();
        for record in files.flat_map(|it| list(it, 0, |it: &Verneed<_>| it.vn_next.get(endian))) {
            let (file, rest) = record?;
            let first = file.vn_aux.get(endian);
            for record in list(rest, first, |need: &Vernaux<_>| need.vna_next.get(endian)) {
                let (entry, _) = record?;
                let library = names.copy_at(strings, file.vn_file.get(endian))?;
                let name = names.copy_at(strings, entry.vna_name.get(endian))?;
                let need = VersionNeed { library, version: SymbolVersion::new(&name) };
                if entry.vna_flags.get(endian) & elf::VER_FLG_WEAK == 0 {
                    versions.required.push(need.clone());
                }
                versions.needed.insert(entry.vna_other.get(endian) & elf::VERSYM_VERSION, need);
            }
        }
        let own = dynamic.table(elf::DT_VERDEF).into_iter();
        for record in own.flat_map(|it| list(it, 0, |it: &Verdef<_>| it.vd_next.get(endian))) {
            let (entry, rest) = record?;
            let (name, _) = record_at::<Verdaux<_>>(rest, entry.vd_aux.get(endian))?;
            let name = names.copy_at(strings, name.vda_name.get(endian))?;
            versions.defined.insert(entry.vd_ndx.get(endian), SymbolVersion::new(&name));
        }
        Ok(versions)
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
