//! The executable at the start of a bundle, whose headers tell of what follows it.

use std::ops::Range;

use memchr::memmem;
use object::LittleEndian as LE;
use object::macho::{LC_CODE_SIGNATURE, LC_SEGMENT_64, LC_SYMTAB, MachHeader64};
use object::read::macho::MachHeader;

/// A signature over a whole bundle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::precompile) enum Signature {
    None,
    Authenticode,
    Apple,
}

pub(super) struct Executable {
    bytes: Vec<u8>,
    /// Where it holds the offset of the bundle's manifest.
    marker: usize,
    format: Format,
}

enum Format {
    /// Such as ELF, whose headers say nothing of what is appended.
    Plain,
    /// The places of the checksum, and of the certificate table's entry in the data directories.
    Pe {
        checksum: usize,
        certificates: usize,
    },
    MachO(LoadCommands),
}

/// The places of the Mach-O load commands that reach to the end of the file.
#[derive(Default)]
struct LoadCommands {
    link_edit: Option<usize>,
    symbols: Option<usize>,
    signature: Option<Range<usize>>,
    /// Where the last command of any kind ends.
    end: usize,
}

impl Executable {
    /// `None` if its headers are damaged, or it is a universal Mach-O with a bundle in each slice.
    pub(super) fn parse(bytes: &[u8]) -> Option<Executable> {
        let marker = memmem::find(bytes, &platform::apphost::bundle_signature())?.checked_sub(8)?;
        let format = match bytes {
            [b'M', b'Z', ..] => pe_fields(bytes)?,
            [0xcf, 0xfa, 0xed, 0xfe, ..] => Format::MachO(LoadCommands::parse(bytes)?),
            [0xca, 0xfe, 0xba, 0xbe, ..] => return None,
            _ => Format::Plain,
        };
        Some(Executable { bytes: bytes.into(), marker, format })
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The offset of the bundle's manifest.
    pub(super) fn header(&self) -> u64 {
        get::<8>(&self.bytes, self.marker).unwrap_or(0)
    }

    pub(super) fn signature(&self) -> Signature {
        match &self.format {
            Format::Pe { certificates, .. } if get::<8>(&self.bytes, *certificates) != Some(0) => {
                Signature::Authenticode
            }
            Format::MachO(LoadCommands { signature: Some(_), .. }) => Signature::Apple,
            _ => Signature::None,
        }
    }

    /// The executable for an unsigned bundle of `size` bytes with its manifest at `header`.
    pub(super) fn finish(self, header: u64, size: u64) -> Vec<u8> {
        let Executable { mut bytes, marker, format } = self;
        set::<8>(&mut bytes, marker, header);
        match format {
            Format::Plain => {}
            Format::Pe { checksum, certificates } => {
                set::<4>(&mut bytes, checksum, 0);
                set::<8>(&mut bytes, certificates, 0);
            }
            Format::MachO(commands) => commands.fit(&mut bytes, size),
        }
        bytes
    }
}

fn pe_fields(bytes: &[u8]) -> Option<Format> {
    const PE32: u64 = 0x10b;
    const CERTIFICATES: usize = 4;
    let optional = usize::try_from(get::<4>(bytes, 0x3c)?).ok()?.checked_add(24)?;
    let directories = optional + if get::<2>(bytes, optional)? == PE32 { 96 } else { 112 };
    let certificates = directories + 8 * CERTIFICATES;
    get::<8>(bytes, certificates).map(|_| Format::Pe { checksum: optional + 64, certificates })
}

impl LoadCommands {
    fn parse(bytes: &[u8]) -> Option<LoadCommands> {
        let header = MachHeader64::<LE>::parse(bytes, 0).ok()?;
        let mut found = LoadCommands { end: size_of_val(header), ..LoadCommands::default() };
        for command in header.load_commands(header.endian().ok()?, bytes, 0).ok()? {
            let (command, start) = (command.ok()?, found.end);
            found.end += command.raw_data().len();
            let name = command.raw_data().get(8..).unwrap_or_default();
            match command.cmd() {
                LC_SEGMENT_64 if name.starts_with(b"__LINKEDIT\0") => found.link_edit = Some(start),
                LC_SYMTAB => found.symbols = Some(start),
                LC_CODE_SIGNATURE => found.signature = Some(start..found.end),
                _ => {}
            }
        }
        Some(found)
    }

    /// codesign refuses a file with bytes that no segment covers, so the last segment, and the
    /// string table at its end, are stretched over the bundle's data as the SDK does it.
    fn fit(self, bytes: &mut [u8], size: u64) {
        const PAGE: u64 = 16 << 10;
        if let Some(segment) = self.link_edit {
            let length = size.saturating_sub(get::<8>(bytes, segment + 40).unwrap_or(0));
            set::<8>(bytes, segment + 32, length.next_multiple_of(PAGE));
            set::<8>(bytes, segment + 48, length);
        }
        if let Some(symbols) = self.symbols {
            let strings = get::<4>(bytes, symbols + 16).unwrap_or(0);
            set::<4>(bytes, symbols + 20, size.saturating_sub(strings));
        }
        if let Some(signature) = self.signature {
            let length = signature.len();
            bytes.copy_within(signature.end..self.end, signature.start);
            bytes[self.end - length..self.end].fill(0);
            // The header counts the commands, and then their bytes.
            for (field, less) in [(16, 1), (20, length as u64)] {
                let value = get::<4>(bytes, field).unwrap_or(0).saturating_sub(less);
                set::<4>(bytes, field, value);
            }
        }
    }
}

fn get<const SIZE: usize>(bytes: &[u8], at: usize) -> Option<u64> {
    let mut number = [0; 8];
    number[..SIZE].copy_from_slice(bytes.get(at..)?.get(..SIZE)?);
    Some(u64::from_le_bytes(number))
}

fn set<const SIZE: usize>(bytes: &mut [u8], at: usize, number: u64) {
    if let Some(field) = bytes.get_mut(at..at + SIZE) {
        field.copy_from_slice(&number.to_le_bytes()[..SIZE]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_marker(mut bytes: Vec<u8>) -> Vec<u8> {
        bytes.resize(512, 0);
        [&bytes[..], &7_u64.to_le_bytes(), &platform::apphost::bundle_signature()].concat()
    }

    fn words(words: &[u32]) -> Vec<u8> {
        words.iter().flat_map(|word| word.to_le_bytes()).collect()
    }

    #[test]
    fn a_windows_executable_loses_its_certificate() {
        let mut bytes = with_marker(b"MZ".into());
        set::<4>(&mut bytes, 0x3c, 64);
        set::<2>(&mut bytes, 88, 0x20b);
        set::<8>(&mut bytes, 232, 0x100_0000_9000);
        let signed = Executable::parse(&bytes).unwrap();
        assert_eq!((signed.signature(), signed.header()), (Signature::Authenticode, 7));
        let unsigned = Executable::parse(&signed.finish(9000, 9100)).unwrap();
        assert_eq!((unsigned.signature(), unsigned.header()), (Signature::None, 9000));
    }

    #[test]
    fn a_mach_o_executable_covers_the_new_file_and_has_no_signature() {
        let image = |count, length, [memory, file, strings]: [u32; 3], last: &[u32]| {
            let header = words(&[0xfeed_facf, 0x0100_000c, 0, 2, count, length, 0, 0]);
            let name = b"__LINKEDIT\0\0\0\0\0\0".to_vec();
            let segment = words(&[0, 0, memory, 0, 1000, 0, file, 0, 0, 0, 0, 0]);
            let symbols = words(&[LC_SYMTAB, 24, 0, 0, 1200, strings]);
            let parts = [header, words(&[LC_SEGMENT_64, 72]), name, segment, symbols, words(last)];
            with_marker(parts.concat())
        };
        let old = image(3, 112, [16384, 5000, 4000], &[LC_CODE_SIGNATURE, 16, 5200, 800]);
        let signed = Executable::parse(&old).unwrap();
        assert_eq!(signed.signature(), Signature::Apple);
        assert_eq!(signed.finish(7, 21_000), image(2, 96, [32768, 20_000, 19_800], &[]));
    }
}
