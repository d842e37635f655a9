//! The parts of an assembly's metadata that name things outside it (ECMA-335, II.22 and II.24).

use std::collections::HashSet;

use platform::internal::metadata::stream;
use platform::internal::metadata::tables::{
    ASSEMBLY, ASSEMBLY_REF, CUSTOM_ATTRIBUTE, IMPL_MAP, MEMBER_REF, MODULE_REF, TYPE_REF, Tables,
    row,
};

use super::error::{Names, ReadError};
use super::managed::{AssemblyName, Managed, PInvoke, Reference};

/// What is asked of tables that cannot be followed is unknown, not a fault: obfuscators bend them
/// in ways that the runtime puts up with.
pub fn parse(root: &[u8]) -> Result<Managed, ReadError> {
    if !root.starts_with(b"BSJB") {
        return Err(ReadError::Damaged);
    }
    Ok(read(root).unwrap_or_default())
}

fn read(root: &[u8]) -> Option<Managed> {
    let stream = |name| stream(root, name);
    let tables = Tables::of(root)?;
    let mut reader = Reader { tables, strings: stream("#Strings")?, names: Names::many() };
    let modules = reader.texts(MODULE_REF, 0)?;
    let types =
        Vec::from_iter(reader.texts(TYPE_REF, 2)?.into_iter().zip(reader.texts(TYPE_REF, 1)?));
    let platforms = reader.attributes(&types, "SupportedOSPlatformAttribute").unwrap_or_default();
    let blobs = stream("#Blob").unwrap_or_default();
    Some(Managed {
        identity: reader.assemblies(ASSEMBLY, 1).and_then(|mut rows| rows.pop()),
        pinvokes: reader.pinvokes(&modules).unwrap_or_default(),
        references: reader.references(&types)?,
        is_reference_only: reader
            .attributes(&types, "ReferenceAssemblyAttribute")
            .is_some_and(|it| !it.is_empty()),
        supported_systems: platforms.into_iter().filter_map(|at| system(blobs, at)).collect(),
        members: reader.texts(MEMBER_REF, 1).into_iter().flatten().collect(),
        literals: literals(stream("#US").unwrap_or_default()),
        modules,
        types,
        ..Managed::default()
    })
}

struct Reader<'a> {
    tables: Tables<'a>,
    strings: &'a [u8],
    names: Names,
}

impl Reader<'_> {
    fn texts(&mut self, table: usize, column: usize) -> Option<Vec<String>> {
        let offsets = self.tables.column(table, column)?.into_iter();
        offsets.map(|offset| self.names.copy_at(self.strings, offset).ok()).collect()
    }

    /// From the column `first` on, both tables have a version, flags, a key and a name.
    fn assemblies(&mut self, table: usize, first: usize) -> Option<Vec<AssemblyName>> {
        let (high, low) =
            (self.tables.column(table, first)?, self.tables.column(table, first + 1)?);
        let versions =
            high.into_iter().zip(low).map(|(a, b)| [a, a >> 16, b, b >> 16].map(|it| it as u16));
        let rows = self.texts(table, first + 4)?.into_iter().zip(versions);
        Some(rows.map(|(name, version)| AssemblyName { name, version }).collect())
    }

    fn pinvokes(&mut self, modules: &[String]) -> Option<Vec<PInvoke>> {
        let rows = self.texts(IMPL_MAP, 2)?.into_iter().zip(self.tables.column(IMPL_MAP, 3)?);
        let pinvokes = rows.filter_map(|(name, module)| {
            let module = modules.get(row(module, 0, 0)?)?;
            Some(self.names.copy(module.as_bytes()).ok().map(|module| PInvoke { module, name }))
        });
        pinvokes.collect()
    }

    fn references(&mut self, types: &[(String, String)]) -> Option<Vec<Reference>> {
        let scopes = self.tables.column(TYPE_REF, 0)?.into_iter().zip(types);
        let of_code = scopes.filter(|(_, (_, name))| !name.ends_with("Attribute"));
        let for_code: HashSet<_> = of_code.filter_map(|(scope, _)| row(scope, 2, 2)).collect();
        let assemblies = self.assemblies(ASSEMBLY_REF, 0)?.into_iter().zip(0..);
        let references = assemblies.map(|(assembly, row)| Reference {
            assembly,
            is_for_attributes: !for_code.contains(&row),
        });
        Some(references.collect())
    }

    /// Where the arguments are of each attribute `name` that the assembly itself bears.
    fn attributes(&self, types: &[(String, String)], name: &str) -> Option<Vec<u32>> {
        let attribute = types.iter().position(|(_, other)| other == name)?;
        let column = |column| self.tables.column(CUSTOM_ATTRIBUTE, column);
        let classes = self.tables.column(MEMBER_REF, 0)?;
        let class_of = |constructor| row(*classes.get(row(constructor, 3, 3)?)?, 3, 1);
        let uses = column(0)?.into_iter().zip(column(1)?).zip(column(2)?);
        let own = uses.filter(|&((bearer, constructor), _)| {
            row(bearer, 5, 14).is_some() && class_of(constructor) == Some(attribute)
        });
        Some(own.map(|(_, arguments)| arguments).collect())
    }
}

/// The system in an attribute's one short argument: `windows` for `Windows6.1`.
fn system(blobs: &[u8], offset: u32) -> Option<String> {
    let [..0x80, 1, 0, length @ ..0x80, ref rest @ ..] = *blobs.get(offset as usize..)? else {
        return None;
    };
    let letters = rest.get(..length.into())?.iter().take_while(|it| it.is_ascii_alphabetic());
    Some(letters.map(|letter| letter.to_ascii_lowercase() as char).collect())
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
