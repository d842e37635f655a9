//! File operations whose errors name the path.
//!
//! Those that write are for use inside a [`Stage`](super::stage::Stage). Only [`publish`] and
//! [`remove`] change what a user sees.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::{panic, thread};

use walkdir::{DirEntry, WalkDir};

use super::error::{FileError, Result};
use crate::machine::os::Os;

/// The most files that a package may have, packed or as a folder.
pub const MAX_ENTRIES: usize = 100_000;

/// Appends a `/`-separated path, with this system's separator.
pub fn join(folder: &Path, relative: &str) -> PathBuf {
    relative.split('/').fold(folder.to_owned(), |path, part| path.join(part))
}

/// `path` made absolute, with `..` and links resolved as far as it exists.
pub fn real_path(path: &Path) -> Result<PathBuf> {
    let absolute = std::path::absolute(path).map_err(FileError::of("find", path))?;
    let mut real = PathBuf::new();
    for part in absolute.components() {
        match part {
            Component::ParentDir => drop(real.pop()),
            _ => real.push(part),
        }
        if real.is_absolute() {
            real = super::canonicalize(&real).unwrap_or(real);
        }
    }
    Ok(real)
}

/// Whether a search stops here. Passing over a broken link would let a farther file decide.
pub fn is_present(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// Opens a regular file, and gives its size.
pub fn open(path: &Path) -> Result<(File, u64)> {
    super::open_regular(path).map_err(FileError::of("read", path))
}

/// Makes an empty file.
pub fn create(path: &Path) -> Result<File> {
    File::create(path).map_err(FileError::of("create", path))
}

/// Makes a folder, and those above it.
pub fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(FileError::of("create", path))
}

/// Makes a file.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    fs::write(path, contents).map_err(FileError::of("write", path))
}

/// Copies a regular file with its permissions, and makes the folders above the copy.
pub fn copy_file(from: &Path, to: &Path) -> Result<()> {
    // Opened first to refuse a pipe, on which copying would wait forever.
    open(from)?;
    create_folder(to.parent().unwrap_or(to))?;
    fs::copy(from, to).map(drop).map_err(FileError::of("write", to))
}

/// Lets everyone who may read the file run it, which keeps to the umask.
pub fn make_executable(path: &Path) -> Result<()> {
    let change = || match super::mode(&path.metadata()?) {
        Some(mode) => super::set_mode(path, mode | (mode & 0o444) >> 2),
        None => Ok(()),
    };
    change().map_err(FileError::of("set the permissions of", path))
}

/// Whether anyone may run the file. Where files have no modes, anyone may.
pub fn is_executable(path: &Path) -> bool {
    path.metadata().is_ok_and(|it| super::mode(&it).is_none_or(|mode| mode & 0o111 != 0))
}

/// Moves a file or folder, and makes the folders above it.
pub fn rename(from: &Path, to: &Path) -> Result<()> {
    create_folder(to.parent().unwrap_or(to))?;
    // Moving a folder changes its `..`, so even its owner needs the right to write to it.
    let mode = let_owner_write(from);
    let moved = fs::rename(from, to);
    let restored = mode.map(|mode| super::set_mode(if moved.is_ok() { to } else { from }, mode));
    moved.and(restored.unwrap_or(Ok(()))).map_err(FileError::of("create", to))
}

/// Opens a read-only folder to its owner, and gives the mode that it had.
pub(super) fn let_owner_write(folder: &Path) -> Option<u32> {
    let metadata = folder.symlink_metadata().ok().filter(|metadata| metadata.is_dir())?;
    let mode = super::mode(&metadata).filter(|mode| mode & 0o700 != 0o700)?;
    super::set_mode(folder, mode | 0o700).ok().map(|()| mode)
}

/// Like [`rename`], but not even a power cut can leave `to` with less than it had at `from`.
pub fn publish(from: &Path, to: &Path) -> Result<()> {
    sync_tree(from)?;
    rename(from, to)?;
    sync(to.parent().unwrap_or(to))
}

/// Waits until a file, or a folder and all in it, is on the disk.
pub(super) fn sync_tree(from: &Path) -> Result<()> {
    // A journal commits many syncs at the price of one, if they wait together.
    const WAITERS: usize = 16;
    // Syncing the whole disk waits for others' writes too, which pays only for many files.
    const MANY: usize = 256;
    let all = WalkDir::new(from).follow_root_links(false).into_iter().flatten();
    let paths = Vec::from_iter(all.filter(|it| !it.path_is_symlink()).map(DirEntry::into_path));
    if paths.len() > MANY && crate::sys::sync_file_system(from).is_ok() {
        return Ok(());
    }
    thread::scope(|threads| {
        let waiters = paths.chunks(paths.len().div_ceil(WAITERS).max(1)).map(|paths| {
            let work = || paths.iter().try_for_each(|path| sync(path));
            // Where no thread can be had, this one does the work.
            thread::Builder::new().spawn_scoped(threads, work).map_err(|_| work())
        });
        Vec::from_iter(waiters).into_iter().try_for_each(|waiter| match waiter {
            Ok(thread) => thread.join().unwrap_or_else(|panic| panic::resume_unwind(panic)),
            Err(outcome) => outcome,
        })
    })
}

/// Windows syncs only what is open for writing, and no folder. Some file systems sync nothing.
pub(super) fn sync(path: &Path) -> Result<()> {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    let file = File::options().read(true).write(Os::CURRENT == Os::Windows).open(path);
    match file.and_then(|file| file.sync_all()) {
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        outcome => outcome.map_err(FileError::of("write", path)),
    }
}

/// Removes a file, a link or a whole folder, if it is there.
pub fn remove(path: &Path) -> Result<()> {
    match path.symlink_metadata() {
        Ok(metadata) if metadata.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        Err(error) => Err(error),
    }
    .map_err(FileError::of("remove", path))
}

/// The Unicode names in a folder, sorted. What is absent, or is no folder, has none.
pub fn names(folder: &Path) -> Result<Vec<String>> {
    let list = || -> io::Result<Vec<_>> { fs::read_dir(folder)?.collect() };
    let entries = match list() {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Vec::new()
        }
        entries => entries.map_err(FileError::of("list", folder))?,
    };
    let mut names: Vec<_> =
        entries.iter().filter_map(|entry| entry.file_name().into_string().ok()).collect();
    names.sort();
    Ok(names)
}

/// Every file below `folder`, as sorted `/`-separated paths. Links are followed.
pub fn walk(folder: &Path) -> Result<Vec<String>> {
    let mut files = Vec::new();
    for entry in WalkDir::new(folder).follow_links(true).min_depth(1) {
        let entry = entry.map_err(|error| {
            let path = error.path().unwrap_or(folder).to_owned();
            let cause = error.into_io_error();
            FileError::of("read", &path)(cause.unwrap_or(io::Error::other("its links form a loop")))
        })?;
        if entry.file_type().is_dir() {
            continue;
        }
        if files.len() == MAX_ENTRIES {
            let cause = format!("it has more than the limit of {MAX_ENTRIES} files");
            return Err(FileError::of("list", folder)(io::Error::other(cause)));
        }
        let relative = entry.path().strip_prefix(folder).ok().and_then(Path::to_str);
        let not_unicode =
            || FileError::of("read", entry.path())(io::Error::other("its name is not Unicode"));
        files.push(relative.ok_or_else(not_unicode)?.replace(std::path::MAIN_SEPARATOR, "/"));
    }
    files.sort();
    Ok(files)
}

/// Which side of a copy failed. A bad download and a full disk call for different steps.
#[derive(Debug)]
pub enum CopyError {
    /// The input failed.
    Read(io::Error),
    /// The output failed.
    Write(io::Error),
    /// The input is longer than the limit.
    TooLong,
}

/// Copies at most `limit` bytes.
pub fn copy(
    mut input: impl Read,
    output: &mut impl Write,
    limit: u64,
) -> std::result::Result<(), CopyError> {
    let (mut buffer, mut total) = ([0; 32 << 10], 0);
    loop {
        let length = match input.read(&mut buffer) {
            Ok(0) => return Ok(()),
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            length => length.map_err(CopyError::Read)?,
        };
        total += length as u64;
        if total > limit {
            return Err(CopyError::TooLong);
        }
        output.write_all(&buffer[..length]).map_err(CopyError::Write)?;
    }
}
