//! What a signature covers: the zip as it was before the signature file was appended.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine};
use ring::digest;
use zip::ZipArchive;

use super::envelope::Algorithm;
use super::error::Refusal;

const FILE_NAME: &str = ".signature.p7s";
/// Ten times the size of one with an author, a repository and two timestamps.
const MAX_SIZE: u64 = 256 << 10;
const CENTRAL_RECORD_SIZE: usize = 46;

/// A zip that has a signature file.
pub(super) struct Signed {
    pub(super) signature: Vec<u8>,
    file: BufReader<File>,
    entries: usize,
    /// Where the signature's local header, the directory and the signature's record in it start.
    header: u64,
    directory: u64,
    record: u64,
}

impl Signed {
    pub(super) fn find(mut zip: ZipArchive<BufReader<File>>) -> Result<Option<Self>, Refusal> {
        let Some(index) = zip.index_for_name(FILE_NAME) else { return Ok(None) };
        let (entries, directory) = (zip.len(), zip.central_directory_start());
        let entry = zip.by_index(index).map_err(Refusal::malformed)?;
        let (header, record) = (entry.header_start(), entry.central_header_start());
        let data_end = entry.data_start().checked_add(entry.compressed_size());
        if index + 1 != entries || data_end != Some(directory) {
            return Err(Refusal::malformed("it is not the package's last entry"));
        }
        let mut signature = Vec::new();
        if entry.take(MAX_SIZE + 1).read_to_end(&mut signature)? as u64 > MAX_SIZE {
            return Err(Refusal::malformed(format!("it is larger than {} KiB", MAX_SIZE >> 10)));
        }
        Ok(Some(Self { signature, file: zip.into_inner(), entries, header, directory, record }))
    }

    pub(super) fn hash(
        &mut self,
        algorithm: &'static digest::Algorithm,
    ) -> Result<digest::Digest, Refusal> {
        let end = self.end_record()?;
        let mut hash = digest::Context::new(algorithm);
        self.add(0..self.header, &mut hash)?;
        self.add(self.directory..self.record, &mut hash)?;
        // An end record that told another story would let a reader see unsigned entries.
        let signed = counts(self.entries, self.directory..end);
        let unsigned = counts(self.entries - 1, self.header..self.header + self.unsigned_size());
        let (Some(unsigned), true) = (unsigned, signed == Some(self.read::<20>(end)?.into()))
        else {
            return Err(Refusal::Changed);
        };
        hash.update(&unsigned);
        self.add(end + unsigned.len() as u64..u64::MAX, &mut hash)?;
        Ok(hash.finish())
    }

    fn unsigned_size(&self) -> u64 {
        self.record.saturating_sub(self.directory)
    }

    /// Where the end record must be: right after the signature's name, extra field and comment.
    fn end_record(&mut self) -> io::Result<u64> {
        let record = self.read::<CENTRAL_RECORD_SIZE>(self.record)?;
        let length = |at: usize| u64::from(u16::from_le_bytes([record[at], record[at + 1]]));
        Ok(self.record + CENTRAL_RECORD_SIZE as u64 + length(28) + length(30) + length(32))
    }

    fn read<const SIZE: usize>(&mut self, at: u64) -> io::Result<[u8; SIZE]> {
        let mut bytes = [0; SIZE];
        self.file.seek(SeekFrom::Start(at))?;
        self.file.read_exact(&mut bytes).map(|()| bytes)
    }

    fn add(&mut self, range: Range<u64>, hash: &mut digest::Context) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(range.start))?;
        let part = self.file.by_ref().take(range.end.saturating_sub(range.start));
        let mut part = BufReader::with_capacity(64 << 10, part);
        while let bytes @ [_, ..] = part.fill_buf()? {
            let length = bytes.len();
            hash.update(bytes);
            part.consume(length);
        }
        Ok(())
    }
}

/// An end record up to its comment. `None` if that takes Zip64, which NuGet does not sign.
fn counts(entries: usize, directory: Range<u64>) -> Option<Vec<u8>> {
    let entries = u16::try_from(entries).ok()?.to_le_bytes();
    let size = u32::try_from(directory.end.checked_sub(directory.start)?).ok()?.to_le_bytes();
    let start = u32::try_from(directory.start).ok()?.to_le_bytes();
    Some([&b"PK\x05\x06\0\0\0\0"[..], &entries, &entries, &size, &start].concat())
}

/// Reads the signed text: `Version:1`, a blank line, and `<OID>-Hash:<base64>`.
pub(super) fn stated_hash(content: &[u8]) -> Result<(&'static Algorithm, Vec<u8>), Refusal> {
    let mut lines = str::from_utf8(content).unwrap_or_default().lines();
    if lines.next() != Some("Version:1") {
        return Err(Refusal::malformed("it is not of version 1"));
    }
    let stated = lines.find_map(|line| {
        let (oid, hash) = line.split_once("-Hash:")?;
        Some((oid.parse().ok()?, BASE64_STANDARD.decode(hash).ok()?))
    });
    let (oid, hash) = stated.ok_or_else(|| Refusal::malformed("it states no hash"))?;
    Ok((Algorithm::of(oid)?, hash))
}
