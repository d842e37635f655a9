//! The layout of an assembly's metadata (ECMA-335, II.24 and II.25). The start-up profile and
//! `corehost-inspect` each ask their own questions of it.

#![allow(missing_docs)]

pub mod tables;

use std::ffi::CStr;

use tables::number;

/// What the CLI header of an assembly tells.
pub struct CliHeader<'a> {
    /// The metadata, from its root on.
    pub root: &'a [u8],
    pub flags: u32,
    pub has_main: bool,
    /// The major version of its ReadyToRun format, if it has been compiled ahead of time.
    pub ready_to_run: Option<u32>,
}

/// `None` for a native library, or a file that is damaged.
pub fn cli_header(image: &[u8]) -> Option<CliHeader<'_>> {
    const PE32: u32 = 0x10b;
    const CLI_DIRECTORY: usize = 14;
    const SECTION_SIZE: usize = 40;

    let headers = image.get(crate::internal::image::pe_start(image)?..)?;
    let optional = headers.get(24..)?;
    let sections = optional.get(number(headers, 20, 2)? as usize..)?;
    let sections = sections.chunks_exact(SECTION_SIZE).take(number(headers, 6, 2)? as usize);
    let at = |address: u32| {
        sections.clone().find_map(|section| {
            let offset = address.checked_sub(number(section, 12, 4)?)?;
            let (size, start) = (number(section, 16, 4)?, number(section, 20, 4)?);
            let bytes = image.get(start as usize..)?.get(..size as usize)?;
            bytes.get(offset as usize..).filter(|rest| !rest.is_empty())
        })
    };
    let directories = if number(optional, 0, 2)? == PE32 { 96 } else { 112 };
    let header = at(number(optional, directories + 8 * CLI_DIRECTORY, 4)?)?;
    let native = at(number(header, 64, 4)?).filter(|native| native.starts_with(b"RTR\0"));
    Some(CliHeader {
        root: at(number(header, 8, 4)?).filter(|root| root.starts_with(b"BSJB"))?,
        flags: number(header, 16, 4)?,
        has_main: number(header, 20, 4)? != 0,
        ready_to_run: native.and_then(|native| number(native, 4, 2)),
    })
}

/// The first stream called `name` in the metadata at `root`.
pub fn stream<'a>(root: &'a [u8], name: &str) -> Option<&'a [u8]> {
    let version_size = number(root, 12, 4)? as usize;
    let rest = root.get(16..)?.get(version_size..)?;
    let (count, mut headers) = (number(rest, 2, 2)?, rest.get(4..)?);
    for _ in 0..count {
        let found = CStr::from_bytes_until_nul(headers.get(8..)?).ok()?.to_bytes();
        if found == name.as_bytes() {
            let (offset, size) = (number(headers, 0, 4)?, number(headers, 4, 4)?);
            return root.get(offset as usize..)?.get(..size as usize);
        }
        headers = headers.get(8 + (found.len() + 1).next_multiple_of(4)..)?;
    }
    None
}
