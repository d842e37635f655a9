//! Checking and unpacking a release archive. It is trusted in nothing but its hash.

use std::cell::Cell;
use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;
use platform::internal::files::{self, CopyError, MAX_ENTRIES};
use resolver::Diagnostic;
use tar::{Entry, EntryType};

use crate::disk::place::keep_read_only;
use crate::error::{Error, ErrorKind, Fault, Result};
use crate::nuget::nupkg::{MAX_SIZE, Nupkg, relative_path};

/// No system takes a longer path.
const MAX_NAME: usize = 4096;
/// The most bytes that may stand between the contents of one file and those of the next.
const MAX_HEADERS: u64 = 64 << 10;

#[derive(Debug, thiserror::Error)]
#[error("cannot use {address}: {flaw}")]
struct BadArchive {
    address: String,
    flaw: Flaw,
}

#[derive(Debug, thiserror::Error)]
enum Flaw {
    #[error("it is damaged, or is not a .tar.gz ({0})")]
    Damaged(io::Error),
    #[error("it has more than the limit of {MAX_ENTRIES} entries or {} GiB", MAX_SIZE >> 30)]
    TooLarge,
    #[error("an entry's name and headers are longer than the limit of {} KiB", MAX_HEADERS >> 10)]
    LongHeaders,
    #[error("the name or target of its entry `{0:.80}...` is longer than {MAX_NAME} bytes")]
    LongName(String),
    #[error("its entry `{0}` would be written outside the root")]
    Escapes(String),
    #[error("its link `{0}` leads outside the root")]
    LinkEscapes(String),
    #[error("its link `{0}` leads to no file of the archive")]
    LinkDangles(String),
    #[error("its entry `{0}` lies below a link or a file, or in place of a folder")]
    Misplaced(String),
    #[error("its entry `{0}` is not a file, a folder or a link")]
    Special(String),
}

impl Fault for BadArchive {
    const KIND: ErrorKind = ErrorKind::Package;
}

impl Diagnostic for BadArchive {
    fn hint(&self) -> Option<String> {
        Some("nothing was installed; tell whoever keeps the mirror".into())
    }
}

/// A nupkg is a zip with the same dangers, so its reader serves.
pub(crate) fn unzip(archive: &Path, address: &str, folder: &Path) -> Result<()> {
    Nupkg::open(archive, address.into())?.extract(folder, "unused.nuspec", |_| true)
}

pub(crate) fn untar(archive: &Path, address: &str, folder: &Path) -> Result<()> {
    let unpacker = Unpacker { address, folder };
    let allowance = Cell::new(MAX_HEADERS);
    let unreadable = |cause| match allowance.get() {
        0 => unpacker.error(Flaw::LongHeaders),
        _ => unpacker.error(Flaw::Damaged(cause)),
    };
    let stream = MultiGzDecoder::new(BufReader::new(files::open(archive)?.0));
    let mut tar = tar::Archive::new(Rationed { stream, allowance: &allowance });
    let mut size = 0_u64;
    for (count, entry) in tar.entries().map_err(unreadable)?.enumerate() {
        let entry = entry.map_err(unreadable)?;
        size = size.saturating_add(entry.size());
        if count == MAX_ENTRIES || size > MAX_SIZE {
            return Err(unpacker.error(Flaw::TooLarge));
        }
        allowance.set(entry.size() + MAX_HEADERS);
        unpacker.unpack(entry)?;
        allowance.set(MAX_HEADERS);
    }
    Ok(())
}

/// A stream that fails once its allowance is spent. `tar` reads long names and extended headers
/// into memory by itself, whatever their size.
struct Rationed<'a, R> {
    stream: R,
    allowance: &'a Cell<u64>,
}

impl<R: Read> Read for Rationed<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let allowance = self.allowance.get();
        if allowance == 0 {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let length = self.stream.by_ref().take(allowance).read(buffer)?;
        self.allowance.set(allowance - length as u64);
        Ok(length)
    }
}

struct Unpacker<'a> {
    address: &'a str,
    folder: &'a Path,
}

impl Unpacker<'_> {
    fn unpack(&self, entry: Entry<impl Read>) -> Result<()> {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let (name, kind) = (text(&entry.path_bytes()), entry.header().entry_type());
        if kind == EntryType::XGlobalHeader || matches!(name.as_str(), "." | "./") {
            return Ok(());
        }
        let flaw = |flaw: fn(String) -> Flaw| self.error(flaw(name.clone()));
        let target = text(&entry.link_name_bytes().unwrap_or_default());
        if name.len().max(target.len()) > MAX_NAME {
            return Err(flaw(Flaw::LongName));
        }
        let relative = relative_path(&name).ok_or_else(|| flaw(Flaw::Escapes))?;
        match kind {
            // Folders are made for their files.
            EntryType::Directory => Ok(()),
            EntryType::Regular => self.write(entry, &self.vacate(&relative)?),
            EntryType::Symlink if stays_inside(&relative, &target) => {
                let link = self.vacate(&relative)?;
                platform::internal::fs::symlink(target.as_ref(), &link)
                    .map_err(Error::io("create", &link))
            }
            EntryType::Symlink => Err(flaw(Flaw::LinkEscapes)),
            EntryType::Link => {
                let target = relative_path(&target).ok_or_else(|| flaw(Flaw::LinkEscapes))?;
                let (link, original) = (self.vacate(&relative)?, self.place(&target)?);
                if !original.symlink_metadata().is_ok_and(|it| it.is_file()) {
                    return Err(flaw(Flaw::LinkDangles));
                }
                let linked = fs::hard_link(&original, &link);
                // Not every file system has hard links.
                let made = linked.or_else(|_| fs::copy(&original, &link).map(drop));
                made.map_err(Error::io("create", &link))
            }
            _ => Err(flaw(Flaw::Special)),
        }
    }

    fn write(&self, entry: Entry<impl Read>, path: &Path) -> Result<()> {
        let mode = entry.header().mode().unwrap_or(0);
        let mut file = File::create_new(path).map_err(Error::io("create", path))?;
        files::copy(entry, &mut file, MAX_SIZE).map_err(|error| match error {
            CopyError::Read(cause) => self.error(Flaw::Damaged(cause)),
            CopyError::Write(cause) => Error::io("write", path)(cause),
            CopyError::TooLong => self.error(Flaw::TooLarge),
        })?;
        if mode & 0o111 != 0 {
            files::make_executable(path)?;
        }
        Ok(keep_read_only(path, mode)?)
    }

    /// The path of an entry, with real folders above it. Nothing is reached through a link.
    fn place(&self, relative: &str) -> Result<PathBuf> {
        for (end, _) in relative.match_indices('/') {
            let folder = files::join(self.folder, &relative[..end]);
            match folder.symlink_metadata() {
                Ok(metadata) if metadata.is_dir() => {}
                Ok(_) => return Err(self.error(Flaw::Misplaced(relative.into()))),
                Err(_) => files::create_folder(&folder)?,
            }
        }
        Ok(files::join(self.folder, relative))
    }

    /// Like [`place`](Self::place), and removes an earlier entry of that name, as `tar` does.
    fn vacate(&self, relative: &str) -> Result<PathBuf> {
        let path = self.place(relative)?;
        match path.symlink_metadata() {
            Ok(it) if it.is_dir() => return Err(self.error(Flaw::Misplaced(relative.into()))),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            _ => files::remove(&path)?,
        }
        Ok(path)
    }

    fn error(&self, flaw: Flaw) -> Error {
        BadArchive { address: self.address.into(), flaw }.into()
    }
}

/// A link may climb, but only at its start: after a name, `..` could follow another link.
fn stays_inside(link: &str, target: &str) -> bool {
    let target = target.trim_start_matches("./");
    let descent = target.trim_start_matches("../");
    let climbs = (target.len() - descent.len()) / "../".len();
    climbs <= link.matches('/').count() && relative_path(descent).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn links_stay_inside() {
        for target in ["b", "./b", "../b", "../../shared/b"] {
            assert!(stays_inside("sdk/1/a", target), "{target}");
        }
        for target in ["", "/b", "../../../b", "b/../../../..", "..//b", r"..\..\..\b", "C:b"] {
            assert!(!stays_inside("sdk/1/a", target), "{target}");
        }
    }
}
