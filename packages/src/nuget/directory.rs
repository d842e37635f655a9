//! A zip's central directory as it is stored. The `zip` crate shows one entry for each name, and
//! holds the whole directory in memory before it can be asked how large that is.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

use flate2::read::DeflateDecoder;
use platform::internal::files::MAX_ENTRIES;
use sha2::{Digest, Sha256};

const RECORD: &[u8] = b"PK\x01\x02";
const END_RECORD: &[u8] = b"PK\x05\x06";
const ZIP64_END_RECORD: &[u8] = b"PK\x06\x06\x2c\0\0\0\0\0\0\0";
const RECORD_SIZE: usize = 46;
const END_RECORD_SIZE: usize = 22;
const LOCAL_HEADER_SIZE: usize = 30;
const ZIP64_END_RECORD_AND_LOCATOR_SIZE: usize = 76;
const TAIL_WITH_LONGEST_COMMENT: u64 = 66_000;
const HEADER_OFFSET_FIELD: usize = 42;
const STORED: u64 = 0;
const DEFLATED: u64 = 8;

/// What the end of a zip says of its directory.
pub(super) struct Declared {
    pub(super) entries: u64,
    pub(super) bytes: u64,
}

impl Declared {
    pub(super) fn read(file: &mut File) -> io::Result<Self> {
        let start = file.metadata()?.len().saturating_sub(TAIL_WITH_LONGEST_COMMENT);
        file.seek(SeekFrom::Start(start))?;
        let mut tail = Vec::new();
        file.read_to_end(&mut tail)?;
        let end = tail.windows(END_RECORD_SIZE).rposition(|it| it.starts_with(END_RECORD));
        let end = end.ok_or_else(|| io::Error::other("it does not end as a zip does"))?;

        let before = tail[..end].last_chunk::<ZIP64_END_RECORD_AND_LOCATOR_SIZE>();
        if let Some(zip64) = before.filter(|record| record.starts_with(ZIP64_END_RECORD)) {
            return Ok(Self { entries: number(&zip64[32..40]), bytes: number(&zip64[40..48]) });
        }
        // The highest value only says that the true one is elsewhere.
        let entries = number(&tail[end + 10..end + 12]) % u64::from(u16::MAX);
        let bytes = number(&tail[end + 12..end + 16]) % u64::from(u32::MAX);
        Ok(Self { entries, bytes })
    }
}

/// One entry of the directory.
pub(crate) struct Record {
    /// Where it starts in the file.
    pub(crate) start: u64,
    bytes: Vec<u8>,
}

/// The records that follow one another from `start`.
pub(crate) fn records(file: &mut BufReader<File>, mut start: u64) -> io::Result<Vec<Record>> {
    file.seek(SeekFrom::Start(start))?;
    let mut records = Vec::new();
    while records.len() <= MAX_ENTRIES && !file.fill_buf()?.is_empty() {
        let mut bytes = vec![0; RECORD.len()];
        file.read_exact(&mut bytes)?;
        if bytes != RECORD {
            break;
        }
        bytes.resize(RECORD_SIZE, 0);
        file.read_exact(&mut bytes[RECORD.len()..])?;
        let name_extra_and_comment: u64 = bytes[28..34].chunks(2).map(number).sum();
        bytes.resize(RECORD_SIZE + name_extra_and_comment as usize, 0);
        file.read_exact(&mut bytes[RECORD_SIZE..])?;
        let record = Record { start, bytes };
        start = record.end();
        records.push(record);
    }
    Ok(records)
}

impl Record {
    pub(crate) fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    pub(crate) fn name(&self) -> &[u8] {
        &self.bytes[RECORD_SIZE..][..number(&self.bytes[28..30]) as usize]
    }

    pub(crate) fn is_stored(&self) -> bool {
        self.method() == STORED
    }

    /// The size of the entry once it is unpacked.
    pub(crate) fn size(&self) -> u64 {
        number(&self.bytes[24..28])
    }

    pub(crate) fn packed_size(&self) -> u64 {
        number(&self.bytes[20..24])
    }

    /// Where the entry's local header starts.
    pub(crate) fn header(&self) -> u64 {
        number(&self.bytes[HEADER_OFFSET_FIELD..RECORD_SIZE])
    }

    /// The record as it would be stored if the entry were at `header`.
    pub(crate) fn with_header(&self, header: u32) -> Vec<u8> {
        let mut bytes = self.bytes.clone();
        bytes[HEADER_OFFSET_FIELD..RECORD_SIZE].copy_from_slice(&header.to_le_bytes());
        bytes
    }

    /// Moves `file` to the entry's data, and tells where that is.
    pub(crate) fn seek_data(&self, file: &mut BufReader<File>) -> io::Result<u64> {
        let mut header = [0; LOCAL_HEADER_SIZE];
        file.seek(SeekFrom::Start(self.header()))?;
        file.read_exact(&mut header)?;
        let name_and_extra: u64 = header[26..].chunks(2).map(number).sum();
        file.seek(SeekFrom::Current(name_and_extra as i64))
    }

    /// A hash of what the entry unpacks to.
    pub(super) fn content_hash(&self, file: &mut BufReader<File>) -> io::Result<[u8; 32]> {
        self.seek_data(file)?;
        let packed = file.take(self.packed_size());
        let content: Box<dyn Read> = match self.method() {
            STORED => Box::new(packed),
            DEFLATED => Box::new(DeflateDecoder::new(packed)),
            other => return Err(io::Error::other(format!("unknown compression method {other}"))),
        };
        let mut hasher = Sha256::new();
        if io::copy(&mut content.take(self.size() + 1), &mut hasher)? != self.size() {
            return Err(io::Error::other("an entry is not of the size that it declares"));
        }
        Ok(hasher.finalize().into())
    }

    fn method(&self) -> u64 {
        number(&self.bytes[10..12])
    }
}

/// A little-endian number of up to eight bytes.
fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, byte| number << 8 | u64::from(*byte))
}
