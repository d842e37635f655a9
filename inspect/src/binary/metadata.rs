//! The parts of an assembly's metadata that name things outside it (ECMA-335, II.22 and II.24).

use std::collections::{HashMap, HashSet};

use self::Column::{Blob, Bytes, Guid, Row, Text};
use super::error::{Names, ReadError};
use super::model::Managed;

const TYPE_REF: usize = 0x01;
const MODULE_REF: usize = 0x1a;
const ASSEMBLY_REF: usize = 0x23;

/// What is asked of tables that cannot be followed is unknown, not a fault: obfuscators bend them
/// in ways that the runtime puts up with.
pub fn parse(root: &[u8]) -> Result<Managed, ReadError> {
    if !root.starts_with(b"BSJB") {
        return Err(ReadError::Damaged);
    }
    Ok(read(root).unwrap_or_default())
}

fn read(root: &[u8]) -> Option<Managed> {
    let streams = streams(root)?;
    let stream = |name: &str| streams.get(name.as_bytes()).copied();
    let tables = Tables::new(stream("#~").or(stream("#-"))?)?;
    let (strings, mut names) = (stream("#Strings")?, Names::many());
    let mut column = |table, column| -> Option<Vec<String>> {
        tables.column(table, column)?.map(|at| names.copy_at(strings, at?).ok()).collect()
    };
    Some(Managed {
        modules: column(MODULE_REF, 0)?,
        references: column(ASSEMBLY_REF, 2)?,
        types: column(TYPE_REF, 2)?.into_iter().zip(column(TYPE_REF, 1)?).collect(),
        literals: literals(stream("#US").unwrap_or_default()),
        is_mixed: false,
    })
}

fn streams(root: &[u8]) -> Option<HashMap<&[u8], &[u8]>> {
    let version_size = number(root, 12, 4)? as usize;
    let rest = root.get(16..)?.get(version_size..)?;
    let (count, mut headers) = (number(rest, 2, 2)?, rest.get(4..)?);
    let mut streams = HashMap::new();
    for _ in 0..count {
        let (offset, size) = (number(headers, 0, 4)? as usize, number(headers, 4, 4)? as usize);
        let name = object::Bytes(headers).read_string_at(8).ok()?;
        streams.entry(name).or_insert(root.get(offset..)?.get(..size)?);
        headers = headers.get(8 + (name.len() + 1).next_multiple_of(4)..)?;
    }
    Some(streams)
}

/// The constants that are short and in ASCII without spaces.
fn literals(mut heap: &[u8]) -> HashSet<String> {
    const LONGEST: usize = 260;
    let next = std::iter::from_fn(|| {
        let (length, rest) = match *heap {
            [a @ ..0x80, ref rest @ ..] => ([0, 0, 0, a], rest),
            [a @ ..0xc0, b, ref rest @ ..] => ([0, 0, a & 0x3f, b], rest),
            [a, b, c, d, ref rest @ ..] => ([a & 0x1f, b, c, d], rest),
            _ => return None,
        };
        let (text, rest) = rest.split_at_checked(u32::from_be_bytes(length) as usize)?;
        heap = rest;
        Some(text)
    });
    let ascii = |unit: &[u8]| (unit[0].is_ascii_graphic() && unit[1] == 0).then(|| unit[0] as char);
    let short = next.filter(|text| text.len() <= 2 * LONGEST);
    short.filter_map(|text| text.chunks_exact(2).map(ascii).collect()).collect()
}

/// The stream of tables. They lie end to end, so to reach one takes the size of all before it.
struct Tables<'a> {
    wide_heaps: u8,
    rows: [u32; 64],
    data: &'a [u8],
}

impl<'a> Tables<'a> {
    fn new(stream: &'a [u8]) -> Option<Tables<'a>> {
        const HAS_EXTRA_DATA: u8 = 0x40;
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

    fn column(&self, table: usize, column: usize) -> Option<impl Iterator<Item = Option<u32>>> {
        let size_of =
            |table: usize| self.width(SCHEMA[table]).checked_mul(self.rows[table] as usize);
        let start = (0..table).try_fold(0, |sum: usize, table| sum.checked_add(size_of(table)?))?;
        let data = self.data.get(start..)?.get(..size_of(table)?)?;
        let columns = SCHEMA[table];
        let (offset, width) = (self.width(&columns[..column]), self.width(&columns[column..][..1]));
        Some(data.chunks_exact(self.width(columns)).map(move |row| number(row, offset, width)))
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

#[derive(Clone, Copy)]
enum Column {
    Bytes(usize),
    Text,
    Guid,
    Blob,
    /// A row of one of these tables. Its low bits say which.
    Row(&'static [usize]),
}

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
    /* Assembly */          &[Bytes(16), Blob, Text, Text],
    /* AssemblyProcessor */ &[Bytes(4)],
    /* AssemblyOS */        &[Bytes(12)],
    /* AssemblyRef */       &[Bytes(12), Blob, Text, Text, Blob],
];

/// The little-endian number of `width` bytes at `offset`.
fn number(data: &[u8], offset: usize, width: usize) -> Option<u32> {
    let bytes = data.get(offset..)?.get(..width)?;
    Some(bytes.iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte)))
}
