//! Where a reply goes: into memory, or into a file while an observer watches.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use platform::internal::files::{self, CopyError};

use crate::disk::digest::Digest;
use crate::error::{Error, Result};
use crate::nuget::id::Identity;
use crate::nuget::nupkg::{BadPackage, Flaw, MAX_SIZE};
use crate::observer::Observer;

/// The hasher is woken after so many bytes.
const HASHING_STEP: u64 = 1 << 20;

pub(crate) trait Sink {
    /// The most bytes that it takes.
    const LIMIT: u64;

    /// Starts afresh, since a reply may be cut short and asked for again.
    fn begin(&mut self, size: Option<u64>) -> Result<impl Write>;

    fn write_error(&self, cause: io::Error) -> Error;
}

impl Sink for Vec<u8> {
    const LIMIT: u64 = resolver::internal::source::MAX_SIZE;

    fn begin(&mut self, _: Option<u64>) -> Result<impl Write> {
        self.clear();
        Ok(self)
    }

    fn write_error(&self, cause: io::Error) -> Error {
        Error::io("hold", "the reply".as_ref())(cause)
    }
}

pub(crate) struct Download<'a> {
    package: &'a Identity,
    path: &'a Path,
    digest: &'a Digest,
    observer: &'a dyn Observer,
}

/// One try, which tells the observer how it goes.
struct Attempt<'a> {
    file: File,
    written: u64,
    digest: &'a Digest,
    observer: &'a dyn Observer,
}

impl<'a> Download<'a> {
    /// `digest` follows the file as it is written.
    pub(crate) fn new(
        package: &'a Identity,
        path: &'a Path,
        digest: &'a Digest,
        observer: &'a dyn Observer,
    ) -> Self {
        Self { package, path, digest, observer }
    }

    pub(crate) fn copy_from(&mut self, source: &Path) -> Result<()> {
        let too_large =
            || BadPackage { package: source.display().to_string(), flaw: Flaw::TooLarge };
        let (input, size) = files::open(source)?;
        if size > MAX_SIZE {
            return Err(too_large().into());
        }
        let copied = files::copy(input, &mut self.begin(Some(size))?, MAX_SIZE);
        copied.map_err(|error| match error {
            CopyError::Read(cause) => Error::io("read", source)(cause),
            CopyError::Write(cause) => self.write_error(cause),
            CopyError::TooLong => too_large().into(),
        })
    }
}

impl Sink for Download<'_> {
    const LIMIT: u64 = MAX_SIZE;

    fn begin(&mut self, size: Option<u64>) -> Result<impl Write> {
        let file = files::create(self.path)?;
        self.digest.follow(self.path);
        self.observer.download_started(self.package, size);
        Ok(Attempt { file, written: 0, digest: self.digest, observer: self.observer })
    }

    fn write_error(&self, cause: io::Error) -> Error {
        Error::io("write", self.path)(cause)
    }
}

impl Write for Attempt<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = self.file.write(bytes)?;
        let before = self.written;
        self.written += length as u64;
        if self.written / HASHING_STEP > before / HASHING_STEP {
            self.digest.advance();
        }
        self.observer.download_progressed(self.written);
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Drop for Attempt<'_> {
    fn drop(&mut self) {
        self.digest.advance();
        self.observer.download_ended();
    }
}
