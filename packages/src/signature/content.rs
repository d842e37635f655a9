//! What a signature covers: the zip as it was before the signature file was put in.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine};
use ring::digest;
use zip::ZipArchive;

use super::envelope::Algorithm;
use super::error::Refusal;
use crate::nuget::directory::{self, Record};

const FILE_NAME: &str = ".signature.p7s";
/// Ten times the size of one with an author, a repository and two timestamps.
const MAX_SIZE: u64 = 256 << 10;

/// A zip that has a signature file.
pub(super) struct Signed {
    pub(super) signature: Vec<u8>,
    file: BufReader<File>,
    /// Where the signature's local header and data are.
    entry: Range<u64>,
    directory: Range<u64>,
    /// The directory without the signature's record.
    others: Vec<Record>,
}

impl Signed {
    pub(super) fn find(zip: ZipArchive<BufReader<File>>) -> Result<Option<Self>, Refusal> {
        if zip.index_for_name(FILE_NAME).is_none() {
            return Ok(None);
        }
        let (start, mut file) = (zip.central_directory_start(), zip.into_inner());
        let records = directory::records(&mut file, start)?;
        let directory = start..records.last().map_or(start, Record::end);
        let (own, others): (Vec<_>, Vec<_>) =
            records.into_iter().partition(|record| record.name() == FILE_NAME.as_bytes());
        let [own] = &own[..] else {
            return Err(Refusal::malformed(format!("the package has {} of them", own.len())));
        };
        if !own.is_stored() || own.size() != own.packed_size() {
            return Err(Refusal::malformed("it is compressed, which NuGet does not allow"));
        }
        if own.size() > MAX_SIZE {
            return Err(Refusal::malformed(format!("it is larger than {} KiB", MAX_SIZE >> 10)));
        }
        let entry = own.header()..own.seek_data(&mut file)? + own.size();
        let mut signature = vec![0; own.size() as usize];
        file.read_exact(&mut signature)?;

        // Its own bytes are not signed, so no other entry may start in them or run through them.
        let starts = others.iter().map(Record::header).chain([directory.start]);
        if starts.filter(|start| *start >= entry.start).min() != Some(entry.end) {
            return Err(Refusal::malformed("it does not end where the next entry starts"));
        }
        Ok(Some(Self { signature, file, entry, directory, others }))
    }

    pub(super) fn hash(
        &mut self,
        algorithm: &'static digest::Algorithm,
    ) -> Result<digest::Digest, Refusal> {
        let (entry, directory) = (self.entry.clone(), self.directory.clone());
        let unsigned_place =
            |place: u64| if place < entry.end { place } else { place - (entry.end - entry.start) };
        let mut hash = digest::Context::new(algorithm);
        self.add(0..entry.start, &mut hash)?;
        self.add(entry.end..directory.start, &mut hash)?;
        let start = unsigned_place(directory.start);
        let mut end = start;
        for record in &self.others {
            let bytes = record.with_header(unsigned_place(record.header()) as u32);
            end += bytes.len() as u64;
            hash.update(&bytes);
        }
        // An end record that told another story would let a reader see unsigned entries.
        let stored = self.read::<20>(directory.end)?;
        if counts(self.others.len() + 1, directory.clone()) != Some(stored.into()) {
            return Err(Refusal::Changed);
        }
        hash.update(&counts(self.others.len(), start..end).ok_or(Refusal::Changed)?);
        self.add(directory.end + stored.len() as u64..u64::MAX, &mut hash)?;
        Ok(hash.finish())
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
