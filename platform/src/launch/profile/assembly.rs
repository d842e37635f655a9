//! Finding an assembly as the default load context would, and reading what replay depends on.

use std::collections::HashMap;
use std::ffi::{CStr, CString};
use std::ops::Range;
use std::path::Path;

use crate::internal::fs::Mapped;
use crate::launch::bundle;
use crate::metadata;
use crate::metadata::tables::{
    ASSEMBLY_REF, Cells, MEMBER_REF, METHOD_DEF, MODULE, TYPE_DEF, TYPE_REF, Tables, row,
};
use crate::sys::LIST_SEPARATOR;

/// The assemblies that the runtime finds by name, without asking the app.
pub struct Trusted<'a> {
    paths: HashMap<String, &'a Path>,
    /// The folder of the install's frameworks, unless the app is self-contained.
    shared: Option<&'a Path>,
}

pub enum Location<'a> {
    File(&'a Path),
    Bundled(&'a Path, Range<u64>),
}

impl<'a> Trusted<'a> {
    pub fn new(properties: &'a [(CString, CString)], coreclr: &'a Path) -> Trusted<'a> {
        let list = properties.iter().find(|(key, _)| **key == *c"TRUSTED_PLATFORM_ASSEMBLIES");
        let list = list.and_then(|(_, list)| list.to_str().ok()).unwrap_or_default();
        let mut paths = HashMap::new();
        for path in list.split(LIST_SEPARATOR).map(Path::new) {
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            paths.entry(name.to_ascii_lowercase()).or_insert(path);
        }
        let shared = coreclr.ancestors().nth(3).filter(|folder| folder.ends_with("shared"));
        Trusted { paths, shared }
    }

    pub fn find(&self, name: &str) -> Option<Location<'a>> {
        match bundle::find(&format!("{name}.dll")) {
            Some((bundle, bytes)) => Some(Location::Bundled(bundle, bytes)),
            None => self.paths.get(&name.to_ascii_lowercase()).copied().map(Location::File),
        }
    }

    pub fn is_in_framework(&self, location: &Location) -> bool {
        let (Location::File(path), Some(shared)) = (location, self.shared) else { return false };
        path.starts_with(shared)
    }
}

impl Location<'_> {
    /// What `ask` makes of the assembly. `None` if it cannot be read.
    pub fn read<T>(&self, ask: impl FnOnce(&Assembly) -> Option<T>) -> Option<T> {
        let (Location::File(path) | Location::Bundled(path, _)) = self;
        let file = Mapped::open(path).ok()?;
        let image = match self {
            Location::File(_) => &file[..],
            Location::Bundled(_, bytes) => {
                file.get(bytes.start.try_into().ok()?..bytes.end.try_into().ok()?)?
            }
        };
        ask(&Assembly::parse(image)?)
    }
}

pub struct Assembly<'a> {
    tables: Tables<'a>,
    strings: &'a [u8],
    guids: &'a [u8],
    method_names: Cells<'a>,
}

impl<'a> Assembly<'a> {
    fn parse(image: &'a [u8]) -> Option<Assembly<'a>> {
        let root = metadata::cli_header(image)?.root;
        // In these tables, which obfuscators write, a type's methods need not lie together.
        if metadata::stream(root, "#-").is_some() {
            return None;
        }
        let tables = Tables::of(root)?;
        Some(Assembly {
            strings: metadata::stream(root, "#Strings")?,
            guids: metadata::stream(root, "#GUID")?,
            method_names: tables.cells(METHOD_DEF, 1)?,
            tables,
        })
    }

    pub fn mvid(&self) -> Option<&'a [u8]> {
        let index = row(self.tables.cells(MODULE, 2)?.get(0)?, 0, 0)?;
        self.guids.chunks_exact(16).nth(index)
    }

    pub fn references(&self) -> Option<Vec<String>> {
        let names = self.tables.cells(ASSEMBLY_REF, 4)?.iter();
        names.map(|name| Some(str::from_utf8(self.text(name)?).ok()?.to_owned())).collect()
    }

    pub fn method_name(&self, row: usize) -> Option<&'a [u8]> {
        self.text(self.method_names.get(row)?)
    }

    /// A module initializer is the static constructor of the first type.
    pub fn has_initializer(&self) -> Option<bool> {
        let first_methods = self.tables.cells(TYPE_DEF, 5)?;
        let end = first_methods.get(1).map_or(Some(usize::MAX), |next| row(next, 0, 0))?;
        let mut names = self.method_names.iter().take(end);
        Some(names.any(|name| self.text(name) == Some(b".cctor")))
    }

    pub fn uses_type(&self, name: &str) -> Option<bool> {
        Some(self.type_row(name)?.is_some())
    }

    pub fn uses_member(&self, class: &str, name: &str) -> Option<bool> {
        let Some(class) = self.type_row(class)? else { return Some(false) };
        let (classes, names) =
            (self.tables.cells(MEMBER_REF, 0)?, self.tables.cells(MEMBER_REF, 1)?);
        let mut members =
            classes.iter().enumerate().filter(|(_, it)| row(*it, 3, 1) == Some(class));
        Some(members.any(|(member, _)| names.get(member).is_some_and(|it| self.is(it, name))))
    }

    fn type_row(&self, name: &str) -> Option<Option<usize>> {
        Some(self.tables.cells(TYPE_REF, 1)?.iter().position(|text| self.is(text, name)))
    }

    fn is(&self, offset: u32, name: &str) -> bool {
        let rest = self.strings.get(offset as usize..).unwrap_or_default();
        rest.get(name.len()) == Some(&0) && rest.starts_with(name.as_bytes())
    }

    /// The runtime allows no longer names.
    fn text(&self, offset: u32) -> Option<&'a [u8]> {
        let rest = self.strings.get(offset as usize..)?;
        Some(CStr::from_bytes_until_nul(rest.get(..1024).unwrap_or(rest)).ok()?.to_bytes())
    }
}
