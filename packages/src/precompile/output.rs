//! The copy of the app, which is built out of sight and then moved into place.

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use walkdir::{DirEntry, WalkDir};

use super::error::PrecompileError;
use crate::error::{Error, Result};
use crate::files;
use crate::observer::Observer;
use crate::stage::Stage;

const WORK_SUFFIX: &str = ".precompile";

pub(super) struct Output {
    out: PathBuf,
    stage: Stage,
    /// Dropped after the stage, which it holds.
    work: WorkFolder,
}

/// What a killed run leaves of this, the next one for the same output takes over.
struct WorkFolder(PathBuf);

impl Output {
    /// Claims `out` for a copy of the folder `app`.
    pub(super) fn begin(out: &Path, app: &Path, observer: &dyn Observer) -> Result<Output> {
        let (given, out) = (out, real_path(out).map_err(Error::io("find", out))?);
        if out.starts_with(app) {
            return Err(PrecompileError::Inside(given.into()).into());
        }
        let require_vacant = || {
            let is_ours = |entry: io::Result<fs::DirEntry>| {
                entry.is_ok_and(|entry| entry.file_name() == WORK_SUFFIX)
            };
            let is_empty = out.read_dir().is_ok_and(|mut entries| entries.all(is_ours));
            let is_vacant = is_empty || !files::is_present(&out);
            is_vacant.then_some(()).ok_or_else(|| PrecompileError::Occupied(given.into()))
        };
        require_vacant()?;
        // A folder that exists may be a mount point, which nothing can be moved into or over.
        let work = if out.exists() {
            out.join(WORK_SUFFIX)
        } else {
            let name = [".".as_ref(), out.file_name().unwrap_or_default(), WORK_SUFFIX.as_ref()];
            out.with_file_name(OsString::from_iter(name))
        };
        let stage = Stage::lock(&work, observer)?;
        let output = Output { out: out.clone(), stage, work: WorkFolder(work) };
        // Whoever held the lock may have filled it.
        require_vacant()?;
        Ok(output)
    }

    /// A folder on the copy's disk that is no part of it.
    pub(super) fn scratch(&self) -> PathBuf {
        self.stage.path("")
    }

    /// Where a file of the copy is until it is published.
    pub(super) fn path(&self, relative: impl AsRef<Path>) -> PathBuf {
        let mut path = self.stage.path("app");
        path.extend(relative.as_ref());
        path
    }

    /// Copies the folder `app`, and lists its files. Links are followed, so that the copy stands
    /// alone and nothing is ever written through one.
    pub(super) fn copy(&self, app: &Path) -> Result<Vec<PathBuf>> {
        let mut copied = Vec::new();
        for entry in WalkDir::new(app).follow_links(true).sort_by_file_name() {
            let entry = match entry {
                Ok(entry) => entry,
                // A link that leads nowhere.
                Err(error) if error.io_error().is_some_and(is_not_found) => continue,
                Err(error) => {
                    let path = error.path().unwrap_or(app).to_owned();
                    return Err(Error::io("read", &path)(error.into()));
                }
            };
            let relative = entry.path().strip_prefix(app).unwrap_or(entry.path());
            copy_entry(&entry, &self.path(relative)).map_err(Error::io("copy", entry.path()))?;
            copied.extend(entry.file_type().is_file().then(|| relative.to_owned()));
        }
        Ok(copied)
    }

    pub(super) fn publish(self) -> Result<()> {
        let copy = self.path("");
        if !self.work.0.starts_with(&self.out) {
            return files::publish(&copy, &self.out);
        }
        // This syncs it all, which leaves only quick renames for a kill to fall between.
        let whole = self.stage.path("whole");
        files::publish(&copy, &whole)?;
        let list = whole.read_dir().and_then(|entries| entries.collect::<io::Result<Vec<_>>>());
        let entries = list.map_err(Error::io("list", &whole))?;
        entries.iter().try_for_each(|it| files::rename(&it.path(), &self.out.join(it.file_name())))
    }
}

impl Drop for WorkFolder {
    fn drop(&mut self) {
        let _ = files::remove(&self.0);
    }
}

fn is_not_found(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::NotFound
}

fn copy_entry(entry: &DirEntry, to: &Path) -> io::Result<()> {
    if !entry.file_type().is_dir() {
        // Opened first to refuse a pipe, on which copying would wait forever.
        platform::fs::open_regular(entry.path())?;
        return fs::copy(entry.path(), to).map(drop);
    }
    fs::create_dir(to)?;
    // A private folder stays private, and a read-only one can still be filled.
    let mode = platform::fs::mode(&entry.metadata()?);
    mode.map_or(Ok(()), |mode| platform::fs::set_mode(to, mode | 0o700))
}

/// `path` made absolute, with links resolved as far as it exists.
fn real_path(path: &Path) -> io::Result<PathBuf> {
    let absolute = std::path::absolute(path)?;
    Ok(absolute.components().fold(PathBuf::new(), |mut real, part| {
        match part {
            Component::ParentDir => drop(real.pop()),
            _ => real.push(part),
        }
        if real.is_absolute() { platform::fs::canonicalize(&real).unwrap_or(real) } else { real }
    }))
}
