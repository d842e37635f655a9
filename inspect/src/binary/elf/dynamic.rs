//! The dynamic section, and the tables that it points to.

use object::read::elf::{Dyn, FileHeader, ProgramHeader};
use object::{Endianness, Pod, elf};

use crate::binary::error::{ReadError, require_range};

pub struct Dynamic<'a, Elf: FileHeader> {
    pub endian: Endianness,
    data: &'a [u8],
    segments: &'a [Elf::ProgramHeader],
    entries: &'a [Elf::Dyn],
}

impl<'a, Elf: FileHeader<Endian = Endianness>> Dynamic<'a, Elf> {
    /// A file that has no such section gets an empty one.
    pub fn of(header: &Elf, data: &'a [u8]) -> Result<Self, ReadError> {
        let endian = header.endian()?;
        let segments = header.program_headers(endian, data)?;
        let mut dynamic = Self { endian, data, segments, entries: &[] };
        dynamic.loaded().try_for_each(|segment| require_range(data, segment.file_range(endian)))?;
        let entries = segments.iter().find_map(|segment| segment.dynamic(endian, data).transpose());
        dynamic.entries = entries.transpose()?.unwrap_or_default();
        Ok(dynamic)
    }

    pub fn segment(&self, kind: u32) -> Option<&'a Elf::ProgramHeader> {
        self.segments.iter().find(|segment| segment.p_type(self.endian) == kind)
    }

    pub fn values(&self, tag: u32) -> impl Iterator<Item = u64> {
        let tag_of = |entry: &Elf::Dyn| entry.tag32(self.endian);
        let entries = self.entries.iter().take_while(move |it| tag_of(it) != Some(elf::DT_NULL));
        entries.filter(move |it| tag_of(it) == Some(tag)).map(|it| it.d_val(self.endian).into())
    }

    pub fn value(&self, tag: u32) -> Option<u64> {
        self.values(tag).next()
    }

    pub fn has_flag(&self, tag: u32, flag: u32) -> bool {
        self.values(tag).any(|flags| flags & u64::from(flag) != 0)
    }

    /// The bytes from the address that `tag` holds to the end of its segment.
    pub fn table(&self, tag: u32) -> Option<&'a [u8]> {
        let address = self.value(tag)?;
        self.loaded().find_map(|segment| {
            let offset = address.checked_sub(segment.p_vaddr(self.endian).into())?;
            let data = segment.data(self.endian, self.data).ok()?;
            data.get(usize::try_from(offset).ok()?..).filter(|rest| !rest.is_empty())
        })
    }

    /// The records of that table, up to `size` bytes of them.
    pub fn records<T: Pod>(&self, tag: u32, size: u64) -> &'a [T] {
        let table = self.table(tag).unwrap_or_default();
        let count = size.min(table.len() as u64) as usize / size_of::<T>();
        object::slice_from_bytes(table, count).map_or(&[], |(records, _)| records)
    }

    pub fn strings(&self) -> &'a [u8] {
        self.table(elf::DT_STRTAB).unwrap_or_default()
    }

    fn loaded(&self) -> impl Iterator<Item = &'a Elf::ProgramHeader> {
        self.segments.iter().filter(|segment| segment.p_type(self.endian) == elf::PT_LOAD)
    }
}
