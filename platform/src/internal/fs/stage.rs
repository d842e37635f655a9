//! The one way to write: lock, build out of sight, and move into place with a rename.
//!
//! A stage is a folder with a lock file and a work folder in it. Only the work folder is ever
//! cleared, and by whoever holds the lock next, so a kill leaves nothing that lasts.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::error::{FileError, Refusal, Result};
use super::{files, lock};

const LOCK: &str = "hostkit.lock";
const WORK: &str = "hostkit";
/// The SDK stages here too, and takes any other folder in a store for a tool.
const IN_STORE: &str = ".stage";
/// How the name of a stage that is not in a store ends.
pub(super) const SUFFIX: &str = ".hostkit-stage";

/// The sole right to change a store or a path, with a work folder on its disk.
#[derive(Debug)]
pub struct Stage {
    work: PathBuf,
    lock: File,
    /// Dropped last, since Windows keeps a removed file for as long as it is open.
    temporary: Option<Temporary>,
}

/// The folder of a stage that goes when it is done, and the empty folders made on the way to it.
#[derive(Debug)]
struct Temporary {
    folder: PathBuf,
    top: PathBuf,
    is_kept: bool,
}

impl Stage {
    /// The stage of a tool store, a cache or a root. Its lock file stays, as every release expects.
    /// `waiting` is called if another process keeps the lock for long.
    pub fn in_store(root: &Path, waiting: &dyn Fn()) -> Result<Stage> {
        let folder = root.join(IN_STORE);
        first_missing(&folder)?;
        files::create_folder(&folder)?;
        let path = folder.join(LOCK);
        let lock = open_lock(&path).map_err(FileError::of("create", &path))?;
        lock::acquire(&lock, &path, waiting).map_err(FileError::of("lock", &path))?;
        Stage { work: folder.join(WORK), lock, temporary: None }.cleared()
    }

    /// A stage for the file or folder `target`, hidden beside it.
    pub fn beside(target: &Path) -> Result<Stage> {
        Stage::temporary(folder_beside(target), target)
    }

    /// A stage in the folder `target`, for when its parent may be on another disk or read-only.
    pub fn inside(target: &Path) -> Result<Stage> {
        Stage::temporary(target.join(SUFFIX), target)
    }

    /// Whether `name` is that of a stage's folder, which is no part of the user's files.
    pub fn is_named(name: &std::ffi::OsStr) -> bool {
        name.as_encoded_bytes().ends_with(SUFFIX.as_bytes())
    }

    /// Clears what a killed run left in the store `root`, for a run that has nothing else to do.
    /// This never waits, and costs one look if there is nothing.
    pub fn sweep_store(root: &Path) {
        let folder = root.join(IN_STORE);
        if files::is_present(&folder.join(WORK)) && is_idle(&folder) {
            drop(Stage::in_store(root, &|| ()));
        }
    }

    /// Like [`Stage::sweep_store`], for the stage beside `target`.
    pub fn sweep_beside(target: &Path) {
        let folder = folder_beside(target);
        if files::is_present(&folder) && is_idle(&folder) {
            drop(Stage::beside(target));
        }
    }

    /// A path in the work folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.work.join(name)
    }

    /// Removes a folder so that it is never seen half gone.
    pub fn discard(&self, folder: &Path) -> Result<()> {
        let bin = self.path("discarded");
        match fs::rename(folder, &bin) {
            Ok(()) => clear(&bin),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            // An overlay file system cannot rename a folder of an earlier image layer.
            Err(error) if error.kind() == ErrorKind::CrossesDevices => files::remove(folder),
            Err(error) => Err(FileError::of("remove", folder)(error)),
        }
    }

    /// Leaves the stage's folder behind, as a kill would, to tell the next run of unfinished work.
    pub(super) fn leave_trace(&mut self) {
        if let Some(temporary) = &mut self.temporary {
            temporary.is_kept = true;
        }
    }

    /// Errors name `target`, since the user has never heard of `folder`.
    fn temporary(folder: PathBuf, target: &Path) -> Result<Stage> {
        let top = first_missing(&folder)?.unwrap_or(&folder).to_owned();
        let temporary = Temporary { folder, top, is_kept: false };
        let (lock, work) = claim(&temporary.folder).map_err(FileError::of("write", target))?;
        Stage { work, lock, temporary: Some(temporary) }.cleared()
    }

    fn cleared(self) -> Result<Stage> {
        clear(&self.work)?;
        files::create_folder(&self.work)?;
        Ok(self)
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        // Whatever stays is removed by the next holder.
        let _ = clear(&self.work);
        let lock = self.work.with_file_name(LOCK);
        if self.temporary.is_some() && is_at(&self.lock, &lock) {
            let _ = fs::remove_file(lock);
        }
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if self.is_kept {
            return;
        }
        // This stops at the first folder that holds anything.
        let mut made = self.folder.ancestors().take_while(|it| it.starts_with(&self.top));
        let _ = made.try_for_each(fs::remove_dir);
    }
}

pub(super) fn folder_beside(target: &Path) -> PathBuf {
    // Cut, so that the longest name still has room for the suffix.
    let name = target.file_name().unwrap_or_default().to_string_lossy();
    target.with_file_name(format!(".{name:.56}{SUFFIX}"))
}

/// The highest folder on the way to `path` that is yet to be made. None is ever made with the name
/// `~`, because the obvious way to remove that removes the user's home.
fn first_missing(path: &Path) -> Result<Option<&Path>> {
    let is_missing = |it: &&Path| !it.as_os_str().is_empty() && !files::is_present(it);
    let missing = || path.ancestors().take_while(is_missing);
    match missing().find(|folder| folder.ends_with("~")) {
        Some(folder) => Err(FileError::refused("create", folder, Refusal::Tilde)),
        None => Ok(missing().last()),
    }
}

/// Locks a temporary stage, and gives its work folder. Each holder removes the lock file as it
/// leaves, so a lock counts only if its file is still in place.
fn claim(folder: &Path) -> io::Result<(File, PathBuf)> {
    const ATTEMPTS: usize = 1000;
    let path = folder.join(LOCK);
    if folder.is_symlink() || path.is_symlink() {
        return Err(io::Error::other(format!("{} is in the way", folder.display())));
    }
    let mut failure = io::Error::other("other processes keep taking its lock");
    for _ in 0..ATTEMPTS {
        let file = match fs::create_dir_all(folder).and_then(|()| open_lock(&path)) {
            Ok(file) => file,
            // The last holder is removing the folder.
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::AlreadyExists) =>
            {
                failure = error;
                continue;
            }
            Err(error) => return Err(error),
        };
        if lock::acquire(&file, &path, &|| ()).is_err() {
            // Without locks, as on some network drives, nobody can tell whose work is abandoned.
            let own = format!("{WORK}-{:x}", RandomState::new().hash_one(0));
            return Ok((file, folder.join(own)));
        }
        if is_at(&file, &path) {
            return Ok((file, folder.join(WORK)));
        }
    }
    Err(failure)
}

fn open_lock(path: &Path) -> io::Result<File> {
    File::options().read(true).write(true).create(true).truncate(false).open(path)
}

fn is_idle(folder: &Path) -> bool {
    File::open(folder.join(LOCK)).map_or(true, |lock| lock.try_lock().is_ok())
}

fn is_at(file: &File, path: &Path) -> bool {
    let own = file.try_clone().and_then(Handle::from_file);
    own.is_ok_and(|own| Handle::from_path(path).is_ok_and(|there| there == own))
}

/// Removes what was staged, which may have read-only folders.
fn clear(path: &Path) -> Result<()> {
    files::remove(path).or_else(|_| {
        let entries = walkdir::WalkDir::new(path).follow_root_links(false);
        for entry in entries.into_iter().flatten() {
            files::let_owner_write(entry.path());
        }
        files::remove(path)
    })
}
