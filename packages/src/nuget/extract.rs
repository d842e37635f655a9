//! Writing the entries of a zip out, on every core.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{panic, thread};

use flate2::Crc;
use platform::internal::{FileError, files};
use zip::CompressionMethod;
use zip::read::ZipFile;
use zlib_rs::{Inflate, InflateFlush, Status};

use crate::disk::fingerprint::Fingerprint;
use crate::disk::place::keep_read_only;

const BUFFER_SIZE: usize = 256 << 10;
/// Less work than this is not worth another thread.
const BYTES_FOR_A_THREAD: u64 = 1 << 20;

/// Where an entry's bytes are in the zip, and what they must come to.
pub(super) struct Content {
    start: u64,
    packed_size: u64,
    size: u64,
    crc: u32,
    /// `None` if it is encrypted.
    method: Option<CompressionMethod>,
    mode: Option<u32>,
}

/// An entry, and the file to make of it.
pub(super) struct Job<'a> {
    pub(super) name: &'a str,
    pub(super) content: &'a Content,
    pub(super) path: PathBuf,
}

pub(super) enum Failure {
    Damaged(io::Error),
    File(FileError),
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::File(error)
    }
}

impl Content {
    pub(super) fn of(entry: &ZipFile<impl Read>) -> Self {
        Self {
            start: entry.data_start(),
            packed_size: entry.compressed_size(),
            size: entry.size(),
            crc: entry.crc32(),
            method: (!entry.encrypted()).then(|| entry.compression()),
            mode: entry.unix_mode(),
        }
    }

    pub(super) fn fingerprint(&self) -> Fingerprint {
        Fingerprint::new(self.size, self.crc)
    }
}

/// Does the `jobs` from the zip at `archive`.
pub(super) fn extract(archive: &Path, mut jobs: Vec<Job>) -> Result<(), Failure> {
    for folder in BTreeSet::from_iter(jobs.iter().filter_map(|job| job.path.parent())) {
        files::create_folder(folder)?;
    }
    let helpers = threads_for(&jobs) - 1;
    if helpers > 0 {
        // A large file that came last would leave the other cores idle.
        jobs.sort_by_key(|job| std::cmp::Reverse(job.content.size));
    }
    let next = AtomicUsize::new(0);
    let work = || {
        let mut worker = Worker::new(archive)?;
        while let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
            worker.write(job).inspect_err(|_| next.store(jobs.len(), Ordering::Relaxed))?;
        }
        Ok(())
    };
    thread::scope(|threads| {
        let start = |_| thread::Builder::new().spawn_scoped(threads, work).ok();
        let helpers = Vec::from_iter((0..helpers).map_while(start));
        let mut outcome = work();
        for helper in helpers {
            outcome = outcome.and(helper.join().unwrap_or_else(|it| panic::resume_unwind(it)));
        }
        outcome
    })
}

fn threads_for(jobs: &[Job]) -> usize {
    // Where case is ignored, two such names are one file, which two threads must not write.
    let names = BTreeSet::from_iter(jobs.iter().map(|job| job.name.to_lowercase()));
    if names.len() < jobs.len() {
        return 1;
    }
    let shares = jobs.iter().map(|job| job.content.size).sum::<u64>() / BYTES_FOR_A_THREAD;
    let cores = thread::available_parallelism().map_or(1, usize::from);
    cores.min(jobs.len()).min(shares as usize).max(1)
}

struct Worker {
    archive: File,
    /// This inflater is about twice as fast as the one behind `zip`. As a feature of that it would
    /// be linked into `host` too.
    inflater: Inflate,
    buffer: Vec<u8>,
}

impl Worker {
    fn new(archive: &Path) -> Result<Self, Failure> {
        let archive = files::open(archive)?.0;
        Ok(Self { archive, inflater: Inflate::new(false, 15), buffer: vec![0; BUFFER_SIZE] })
    }

    fn write(&mut self, Job { name, content, path }: &Job) -> Result<(), Failure> {
        let damaged = |what: &str| Failure::Damaged(io::Error::other(format!("{name} {what}")));
        let is_deflated = match content.method {
            Some(CompressionMethod::Deflated) => true,
            Some(CompressionMethod::Stored) => false,
            _ => return Err(damaged("is encrypted, or is compressed in an unknown way")),
        };
        self.archive.seek(SeekFrom::Start(content.start)).map_err(Failure::Damaged)?;
        let capacity = content.packed_size.clamp(1, BUFFER_SIZE as u64) as usize;
        let mut input =
            BufReader::with_capacity(capacity, (&self.archive).take(content.packed_size));
        self.inflater.reset(false);

        let (mut output, mut crc, mut size) = (files::create(path)?, Crc::new(), 0);
        loop {
            let length = match is_deflated {
                true => inflate(&mut self.inflater, &mut input, &mut self.buffer),
                false => input.read(&mut self.buffer),
            };
            let bytes = &self.buffer[..length.map_err(Failure::Damaged)?];
            size += bytes.len() as u64;
            if size > content.size {
                return Err(damaged("is longer than it declares"));
            }
            if bytes.is_empty() {
                break;
            }
            crc.update(bytes);
            output.write_all(bytes).map_err(FileError::of("write", path))?;
        }
        if crc.sum() != content.crc {
            return Err(damaged("does not have its checksum"));
        }
        // Zips seldom have run bits, and tools start more than their entry point.
        files::make_executable(path)?;
        Ok(keep_read_only(path, content.mode.unwrap_or(0))?)
    }
}

/// Reads as [`Read::read`] does. Input that ends early is left for the checksum to show.
fn inflate(inflater: &mut Inflate, input: &mut impl BufRead, out: &mut [u8]) -> io::Result<usize> {
    loop {
        let (read, written) = (inflater.total_in(), inflater.total_out());
        let status = inflater.decompress(input.fill_buf()?, out, InflateFlush::NoFlush);
        let status = status.map_err(|error| io::Error::other(error.as_str()))?;
        let (read, written) = (inflater.total_in() - read, inflater.total_out() - written);
        input.consume(read as usize);
        if written > 0 || read == 0 || status == Status::StreamEnd {
            return Ok(written as usize);
        }
    }
}
