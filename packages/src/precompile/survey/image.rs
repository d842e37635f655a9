//! What an assembly's own bytes tell about whether to compile it.

use std::ffi::CStr;

use memchr::memmem;
use platform::internal::metadata::tables::{ASSEMBLY_REF, METHOD_DEF, TYPE_REF, Tables};
use platform::internal::metadata::{cli_header, stream};

pub(super) struct Image {
    pub(super) size: u64,
    /// The version of its native code's format, which each major version of .NET changes.
    pub(super) ready_to_run: Option<u32>,
    pub(super) has_main: bool,
    /// A facade has none, so compiling it would gain nothing.
    pub(super) has_methods: bool,
    /// Whether it is a reference assembly or a build for .NET Framework, which an app may read or
    /// hand on but is unlikely to run.
    pub(super) is_data: bool,
    /// The assemblies that it refers to, in lower case.
    pub(super) references: Vec<String>,
}

impl Image {
    /// `None` for what is no assembly. Tables that an obfuscator has bent only tell less.
    pub(super) fn parse(bytes: &[u8]) -> Option<Image> {
        let header = cli_header(bytes)?;
        let tables = Tables::of(header.root);
        let strings = stream(header.root, "#Strings").unwrap_or_default();
        let cells = |table, column| tables.as_ref()?.cells(table, column);
        let names = |table, column| {
            let offsets = cells(table, column).into_iter().flat_map(|cells| cells.iter());
            offsets.filter_map(|offset| name_at(strings, offset))
        };

        let references = names(ASSEMBLY_REF, 4).take(MAX_REFERENCES).map(str::to_lowercase);
        let references = Vec::from_iter(references);
        let is_reference_only = names(TYPE_REF, 1).any(|name| name == "ReferenceAssemblyAttribute");
        Some(Image {
            size: bytes.len() as u64,
            ready_to_run: header.ready_to_run,
            has_main: header.has_main,
            has_methods: cells(METHOD_DEF, 0).is_none_or(|methods| methods.get(0).is_some()),
            is_data: is_reference_only || is_for_desktop(header.root, &references),
            references,
        })
    }
}

const MAX_REFERENCES: usize = 10_000;
/// The runtime allows no longer names.
const MAX_NAME: usize = 1024;

fn name_at(strings: &[u8], offset: u32) -> Option<&str> {
    let rest = strings.get(offset as usize..)?;
    CStr::from_bytes_until_nul(rest.get(..MAX_NAME).unwrap_or(rest)).ok()?.to_str().ok()
}

/// The `TargetFramework` attribute tells. Without one, only .NET Framework builds use mscorlib.
fn is_for_desktop(root: &[u8], references: &[String]) -> bool {
    let blobs = stream(root, "#Blob").unwrap_or_default();
    let names = |framework: &str| memmem::find(blobs, framework.as_bytes()).is_some();
    if names(".NETCoreApp,Version=") || names(".NETStandard,Version=") {
        return false;
    }
    names(".NETFramework,Version=") || references.iter().any(|name| name == "mscorlib")
}
