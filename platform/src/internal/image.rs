//! What the first bytes of a native program or library tell. `corehost-inspect` reads the rest.

use std::io::Read;
use std::ops::Range;
use std::path::Path;

use crate::{Arch, Os};

/// Whether the file is a native binary for another system or CPU than this process's.
pub fn is_foreign(path: &Path) -> bool {
    fits_this_process(path) == Some(false)
}

/// Whether the file is a native binary, and not a foreign one.
pub fn is_native(path: &Path) -> bool {
    fits_this_process(path) == Some(true)
}

/// Whether the file is a .NET assembly. An `.exe` may be that, or a native executable.
pub fn is_assembly(path: &Path) -> bool {
    crate::internal::fs::Mapped::open(path)
        .is_ok_and(|image| crate::metadata::cli_header(&image).is_some())
}

fn fits_this_process(path: &Path) -> Option<bool> {
    let mut header = [0; 1024];
    let length = crate::internal::fs::open_regular(path).ok()?.0.read(&mut header).ok()?;
    fits(&header[..length], Os::CURRENT, Arch::CURRENT)
}

/// Whether `image` starts as an ELF file, and ends before its own table of sections.
pub fn is_cut_short(image: &[u8]) -> bool {
    let sections = match image {
        [0x7f, b'E', b'L', b'F', 1, 1, ..] => number::<4>(image, 0x20),
        [0x7f, b'E', b'L', b'F', 2, 1, ..] => number::<8>(image, 0x28),
        _ => return false,
    };
    sections.is_none_or(|offset| offset > image.len() as u64)
}

/// `None` if the header does not tell.
fn fits(header: &[u8], os: Os, arch: Arch) -> Option<bool> {
    // The CPU's number in ELF, PE and Mach-O files.
    let [elf, pe, macho] = match arch {
        Arch::X64 => [62, 0x8664, 0x0100_0007],
        Arch::X86 => [3, 0x14c, 7],
        Arch::Arm64 => [183, 0xaa64, 0x0100_000c],
        Arch::Arm | Arch::Armel | Arch::Armv6 => [40, 0x1c4, 12],
        Arch::LoongArch64 => [258, 0, 0],
        Arch::Ppc64le => [21, 0, 0],
        Arch::RiscV64 => [243, 0, 0],
        // Its numbers are big-endian.
        Arch::S390x => [22 << 8, 0, 0],
        Arch::Mips64 | Arch::Wasm => return None,
    };
    Some(match header {
        [0x7f, b'E', b'L', b'F', ..] => {
            !matches!(os, Os::Windows | Os::MacOs) && number::<2>(header, 18)? == elf
        }
        [b'M', b'Z', ..] => os == Os::Windows && number::<2>(header, pe_start(header)? + 4)? == pe,
        [0xcf, 0xfa, 0xed, 0xfe, ..] => os == Os::MacOs && number::<4>(header, 4)? == macho,
        [0xca, 0xfe, 0xba, 0xbe, ..] => os == Os::MacOs,
        _ => return None,
    })
}

/// Where a PE file has its subsystem. The place is the same in 32 and 64 bits.
pub(crate) fn subsystem(image: &[u8]) -> Option<Range<usize>> {
    let field = pe_start(image)? + 92;
    (field + 2 <= image.len()).then_some(field..field + 2)
}

/// Where a PE file's own headers follow those of DOS.
pub(crate) fn pe_start(image: &[u8]) -> Option<usize> {
    let start = usize::try_from(number::<4>(image, 0x3c)?).ok()?;
    (image.starts_with(b"MZ") && image.get(start..)?.starts_with(b"PE\0\0")).then_some(start)
}

fn number<const SIZE: usize>(bytes: &[u8], at: usize) -> Option<u64> {
    let bytes: &[u8; SIZE] = bytes.get(at..)?.first_chunk()?;
    Some(bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_tells_the_system_and_the_cpu() {
        let mut elf = [0; 64];
        elf[..6].copy_from_slice(b"\x7fELF\x02\x01");
        elf[18] = 183;
        assert_eq!(fits(&elf, Os::Linux, Arch::Arm64), Some(true));
        assert_eq!(fits(&elf, Os::Linux, Arch::X64), Some(false));
        assert_eq!(fits(&elf, Os::MacOs, Arch::Arm64), Some(false));
        assert_eq!(fits(b"MZ", Os::Linux, Arch::X64), Some(false));
        assert_eq!(fits(b"#!/bin/sh", Os::Linux, Arch::X64), None);

        assert!(!is_cut_short(&elf));
        elf[0x28] = 65;
        assert!(is_cut_short(&elf) && is_cut_short(&elf[..20]));
    }

    #[test]
    fn only_whole_pe_headers_have_a_subsystem() {
        let mut image = [0; 64 + 94];
        image[..2].copy_from_slice(b"MZ");
        image[60..68].copy_from_slice(b"\x40\0\0\0PE\0\0");
        assert_eq!(subsystem(&image), Some(156..158));
        assert!((0..image.len()).all(|length| subsystem(&image[..length]).is_none()));
        image[60..64].fill(0xff);
        assert_eq!(subsystem(&image), None);
    }

    #[test]
    fn this_program_is_not_foreign() {
        let program = std::env::current_exe().unwrap();
        assert!(is_native(&program) && !is_foreign(&program));
    }
}
