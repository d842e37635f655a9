//! The layout of an assembly's metadata tables (ECMA-335, II.22 and II.24.2.6).

use self::Column::{Blob, Bytes, Guid, Row, Text};

pub const MODULE: usize = 0x00;
pub const TYPE_REF: usize = 0x01;
pub const TYPE_DEF: usize = 0x02;
pub const METHOD_DEF: usize = 0x06;
pub const MEMBER_REF: usize = 0x0a;
pub const CUSTOM_ATTRIBUTE: usize = 0x0c;
pub const MODULE_REF: usize = 0x1a;
pub const IMPL_MAP: usize = 0x1c;
pub const ASSEMBLY: usize = 0x20;
pub const ASSEMBLY_REF: usize = 0x23;

/// The stream of tables. They lie end to end, so to reach one takes the size of all before it.
pub struct Tables<'a> {
    wide_heaps: u8,
    rows: [u32; 64],
    data: &'a [u8],
}

impl<'a> Tables<'a> {
    /// The tables of the metadata at `root`.
    pub fn of(root: &'a [u8]) -> Option<Tables<'a>> {
        const HAS_EXTRA_DATA: u8 = 0x40;
        let stream = super::stream(root, "#~").or_else(|| super::stream(root, "#-"))?;
        let wide_heaps = *stream.get(6)?;
        let present = u64::from_le_bytes(*stream.get(8..)?.first_chunk()?);
        let (mut rows, mut offset) = ([0; 64], 24);
        for table in (0..rows.len()).filter(|table| present >> table & 1 != 0) {
            rows[table] = number(stream, offset, 4)?;
            offset += 4;
        }
        offset += if wide_heaps & HAS_EXTRA_DATA != 0 { 4 } else { 0 };
        Some(Tables { wide_heaps, rows, data: stream.get(offset..)? })
    }

    pub fn column(&self, table: usize, column: usize) -> Option<Vec<u32>> {
        Some(self.cells(table, column)?.iter().collect())
    }

    /// A column of which only the cells that are asked for are read.
    pub fn cells(&self, table: usize, column: usize) -> Option<Cells<'a>> {
        let size_of =
            |table: usize| self.width(SCHEMA[table]).checked_mul(self.rows[table] as usize);
        let start = (0..table).try_fold(0, |sum: usize, table| sum.checked_add(size_of(table)?))?;
        let columns = SCHEMA[table];
        Some(Cells {
            table: self.data.get(start..)?.get(..size_of(table)?)?,
            row_width: self.width(columns),
            offset: self.width(&columns[..column]),
            width: self.width(&columns[column..][..1]),
        })
    }

    fn width(&self, columns: &[Column]) -> usize {
        let index = |is_wide| if is_wide { 4 } else { 2 };
        let width = |column: &Column| match *column {
            Bytes(count) => count,
            Text => index(self.wide_heaps & 1 != 0),
            Guid => index(self.wide_heaps & 2 != 0),
            Blob => index(self.wide_heaps & 4 != 0),
            Row(tables) => {
                let tag_bits = tables.len().next_power_of_two().trailing_zeros();
                index(tables.iter().any(|&table| self.rows[table] >> (16 - tag_bits) != 0))
            }
        };
        columns.iter().map(width).sum()
    }
}

/// One column of a table.
#[derive(Clone, Copy)]
pub struct Cells<'a> {
    table: &'a [u8],
    row_width: usize,
    offset: usize,
    width: usize,
}

impl Cells<'_> {
    /// Rows count from 0.
    pub fn get(self, row: usize) -> Option<u32> {
        number(self.table.get(row.checked_mul(self.row_width)?..)?, self.offset, self.width)
    }

    pub fn iter(self) -> impl Iterator<Item = u32> {
        (0..).map_while(move |row| self.get(row))
    }
}

#[derive(Clone, Copy)]
enum Column {
    Bytes(usize),
    Text,
    Guid,
    Blob,
    /// A row of one of these tables. Its low bits say which.
    Row(&'static [usize]),
}

/// Two of the four numbers of a version.
const VERSION: Column = Bytes(4);
const TYPE: Column = Row(&[0x02, 0x01, 0x1b]);
const METHOD: Column = Row(&[0x06, 0x0a]);
/// Three of its five tags are unused.
const CONSTRUCTOR: Column = Row(&[0x06, 0x06, 0x06, 0x0a, 0x0a]);
const ATTRIBUTED: Column = Row(&[
    0x06, 0x04, 0x01, 0x02, 0x08, 0x09, 0x0a, 0x00, 0x0e, 0x17, 0x14, 0x11, 0x1a, 0x1b, 0x20, 0x23,
    0x26, 0x27, 0x28, 0x2a, 0x2c, 0x2b,
]);

#[rustfmt::skip]
const SCHEMA: [&[Column]; ASSEMBLY_REF + 1] = [
    /* Module */            &[Bytes(2), Text, Guid, Guid, Guid],
    /* TypeRef */           &[Row(&[0x00, 0x1a, 0x23, 0x01]), Text, Text],
    /* TypeDef */           &[Bytes(4), Text, Text, TYPE, Row(&[0x04]), Row(&[0x06])],
    /* FieldPtr */          &[Row(&[0x04])],
    /* Field */             &[Bytes(2), Text, Blob],
    /* MethodPtr */         &[Row(&[0x06])],
    /* MethodDef */         &[Bytes(8), Text, Blob, Row(&[0x08])],
    /* ParamPtr */          &[Row(&[0x08])],
    /* Param */             &[Bytes(4), Text],
    /* InterfaceImpl */     &[Row(&[0x02]), TYPE],
    /* MemberRef */         &[Row(&[0x02, 0x01, 0x1a, 0x06, 0x1b]), Text, Blob],
    /* Constant */          &[Bytes(2), Row(&[0x04, 0x08, 0x17]), Blob],
    /* CustomAttribute */   &[ATTRIBUTED, CONSTRUCTOR, Blob],
    /* FieldMarshal */      &[Row(&[0x04, 0x08]), Blob],
    /* DeclSecurity */      &[Bytes(2), Row(&[0x02, 0x06, 0x20]), Blob],
    /* ClassLayout */       &[Bytes(6), Row(&[0x02])],
    /* FieldLayout */       &[Bytes(4), Row(&[0x04])],
    /* StandAloneSig */     &[Blob],
    /* EventMap */          &[Row(&[0x02]), Row(&[0x14])],
    /* EventPtr */          &[Row(&[0x14])],
    /* Event */             &[Bytes(2), Text, TYPE],
    /* PropertyMap */       &[Row(&[0x02]), Row(&[0x17])],
    /* PropertyPtr */       &[Row(&[0x17])],
    /* Property */          &[Bytes(2), Text, Blob],
    /* MethodSemantics */   &[Bytes(2), Row(&[0x06]), Row(&[0x14, 0x17])],
    /* MethodImpl */        &[Row(&[0x02]), METHOD, METHOD],
    /* ModuleRef */         &[Text],
    /* TypeSpec */          &[Blob],
    /* ImplMap */           &[Bytes(2), Row(&[0x04, 0x06]), Text, Row(&[0x1a])],
    /* FieldRVA */          &[Bytes(4), Row(&[0x04])],
    /* EncLog */            &[Bytes(8)],
    /* EncMap */            &[Bytes(4)],
    /* Assembly */          &[Bytes(4), VERSION, VERSION, Bytes(4), Blob, Text, Text],
    /* AssemblyProcessor */ &[Bytes(4)],
    /* AssemblyOS */        &[Bytes(12)],
    /* AssemblyRef */       &[VERSION, VERSION, Bytes(4), Blob, Text, Text, Blob],
];

/// The row, from 0, that `index` names, if its low `bits` have the `tag` of the wanted table.
pub fn row(index: u32, bits: u32, tag: u32) -> Option<usize> {
    ((index >> bits) as usize).checked_sub(1).filter(|_| index & ((1 << bits) - 1) == tag)
}

/// The little-endian number of `width` bytes at `offset`.
pub fn number(data: &[u8], offset: usize, width: usize) -> Option<u32> {
    let bytes = data.get(offset..)?.get(..width)?;
    Some(bytes.iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte)))
}
