//! File operations that differ between systems.

// The one way to write.
pub(crate) mod error;
pub mod files;
pub(crate) mod lock;
pub(crate) mod output;
pub(crate) mod replace;
pub(crate) mod stage;

use std::fs::File;
use std::io;
use std::path::Path;

use memmap2::{Mmap, MmapOptions};

pub use crate::sys::resources::{check_writable, is_noexec};
pub use crate::sys::{canonicalize, create_private_dir, mode, set_mode, symlink};

/// Opens a regular file and gives its size. A pipe is refused, since opening one may wait forever.
pub fn open_regular(path: &Path) -> io::Result<(File, u64)> {
    let metadata = path.metadata()?;
    if metadata.is_dir() {
        Err(io::Error::new(io::ErrorKind::IsADirectory, "it is a folder, not a file"))
    } else if !metadata.is_file() {
        Err(io::Error::other("it is a pipe, socket or device, not a regular file"))
    } else {
        Ok((File::open(path)?, metadata.len()))
    }
}

/// The folder on the way to `path` that this user may not enter, if there is one.
pub fn closed_folder(path: &Path) -> Option<&Path> {
    let is_denied = path.metadata().is_err_and(|it| it.kind() == io::ErrorKind::PermissionDenied);
    path.ancestors().skip(1).find(|folder| is_denied && folder.exists())
}

/// The bytes of a file, mapped into memory, so that only the parts that are looked at are read.
#[derive(Debug)]
pub struct Mapped(Mmap);

impl Mapped {
    /// Maps the regular file at `path`.
    pub fn open(path: &Path) -> io::Result<Mapped> {
        let (file, _) = open_regular(path)?;
        // SAFETY: the map is read-only. Like the system's loader, this relies on nobody rewriting
        // a binary while it is being read.
        unsafe { Mmap::map(&file) }.map(Mapped)
    }
}

impl std::ops::Deref for Mapped {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

/// The text of a file, mapped into memory. For a large file that is much quicker than reading it.
#[derive(Debug)]
pub struct MappedText(Mmap);

impl MappedText {
    /// Takes what [`open_regular`] gave. `None` if the file cannot be mapped, or is not UTF-8.
    pub fn new(file: &File, size: usize) -> Option<MappedText> {
        // SAFETY: the map is read-only. Like Microsoft's host, and like the runtime with every
        // assembly, this relies on nobody rewriting an app's files while the app starts.
        let map = unsafe { MmapOptions::new().len(size).populate().map(file) }.ok()?;
        (map.is_ascii() || str::from_utf8(&map).is_ok()).then_some(MappedText(map))
    }

    /// The text.
    pub fn as_str(&self) -> &str {
        // SAFETY: `new` has checked the bytes.
        unsafe { str::from_utf8_unchecked(&self.0) }
    }
}

/// Reads a small regular file, or the start of one that should have been small.
pub(crate) fn read_small(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(1024);
    io::Read::read_to_end(&mut io::Read::take(open_regular(path)?.0, 64 << 10), &mut bytes)?;
    Ok(bytes)
}
