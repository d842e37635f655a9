//! Libraries for other machines, which this machine's C compiler cannot make.

use std::fs;
use std::path::Path;

use testapps::files;

pub const ELF_ARM64: u16 = 183;
pub const PE_X64: u16 = 0x8664;
pub const PE_X86: u16 = 0x14c;
pub const MACHO_X64: u32 = 0x0100_0007;
pub const MACHO_ARM64: u32 = 0x0100_000c;

/// Rewrites a file, which may be shared with the compiler's cache.
pub fn patch(path: &Path, edit: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = fs::read(path).unwrap();
    edit(&mut bytes);
    files::write(path, bytes);
}

/// Marks an ELF library as built for another CPU. The loader looks no further than that.
pub fn retarget(path: &Path, machine: u16) {
    patch(path, |bytes| put(bytes, 18, &machine.to_le_bytes()));
}

/// A DLL with one section, which holds its table of imports.
pub fn pe(machine: u16, imports: &[&str]) -> Vec<u8> {
    const SECTION: usize = 0x200;
    let mut file = vec![0; SECTION + 20 * (imports.len() + 1)];
    for (index, name) in imports.iter().enumerate() {
        let address = file.len() as u32;
        put(&mut file, SECTION + 20 * index + 12, &address.to_le_bytes());
        file.extend(name.bytes().chain([0]));
    }
    let (start, size) = (SECTION as u32, (file.len() - SECTION) as u32);
    put(&mut file, 0, b"MZ");
    put(&mut file, 0x3c, &words(&[0x40]));
    put(&mut file, 0x40, b"PE\0\0");
    put(&mut file, 0x44, &words(&[u32::from(machine) | 1 << 16, 0, 0, 0, 240 | 0x2022 << 16]));
    put(&mut file, 0x58, &words(&[0x20b]));
    put(&mut file, 0x58 + 108, &words(&[16, 0, 0, start, size]));
    put(&mut file, 0x58 + 240 + 8, &words(&[size, start, size, start]));
    file
}

/// A dylib for macOS `major`.0 and later.
pub fn macho(cpu: u32, major: u32, needed: &[&str]) -> Vec<u8> {
    const BUILD_VERSION: u32 = 0x32;
    const LOAD_DYLIB: u32 = 0xc;
    let mut commands = words(&[BUILD_VERSION, 24, 1, major << 16, major << 16, 0]);
    for name in needed {
        let size = (24 + name.len() + 1).next_multiple_of(8);
        let mut command = [words(&[LOAD_DYLIB, size as u32, 24, 0, 0, 0]), (*name).into()].concat();
        command.resize(size, 0);
        commands.extend(command);
    }
    let (count, size) = (needed.len() as u32 + 1, commands.len() as u32);
    [words(&[0xfeed_facf, cpu, 0, 6, count, size, 0, 0]), commands].concat()
}

/// A universal dylib, from each slice's CPU and oldest macOS.
pub fn fat(slices: &[(u32, u32)]) -> Vec<u8> {
    let mut header = vec![0xcafe_babe, slices.len() as u32];
    let mut body = Vec::new();
    for &(cpu, major) in slices {
        let slice = macho(cpu, major, &[]);
        let offset = 8 + 20 * slices.len() + body.len();
        header.extend([cpu, 0, offset as u32, slice.len() as u32, 0]);
        body.extend(slice);
    }
    header.into_iter().flat_map(u32::to_be_bytes).chain(body).collect()
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn put(file: &mut [u8], offset: usize, bytes: &[u8]) {
    file[offset..][..bytes.len()].copy_from_slice(bytes);
}
