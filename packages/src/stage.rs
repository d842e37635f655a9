//! The lock and the work folder that make a change to a store or a cache safe to interrupt.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::files::{create, create_folder, remove};
use crate::observer::Observer;

/// The sole right to change a tool store or a package cache, with a work folder on its disk.
///
/// The system releases the lock when its holder dies, and the next holder clears the work folder.
pub(crate) struct Stage {
    work: PathBuf,
    _lock: File,
}

impl Stage {
    pub(crate) fn lock(root: &Path, observer: &dyn Observer) -> Result<Self> {
        // The SDK stages here too, and takes any other folder in a store for a tool.
        let folder = root.join(".stage");
        create_folder(&folder)?;
        let path = folder.join("hostkit.lock");
        let lock = create(&path)?;
        match lock.try_lock() {
            Ok(()) => Ok(()),
            Err(TryLockError::WouldBlock) => {
                observer.waiting(root);
                lock.lock()
            }
            Err(TryLockError::Error(error)) => Err(error),
        }
        .map_err(Error::io("lock", &path))?;

        let work = folder.join("hostkit");
        remove(&work)?;
        create_folder(&work)?;
        Ok(Self { work, _lock: lock })
    }

    /// A path in the work folder.
    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.work.join(name)
    }

    /// Removes a folder so that it is never seen half gone.
    pub(crate) fn discard(&self, folder: &Path) -> Result<()> {
        let bin = self.path("discarded");
        match fs::rename(folder, &bin) {
            Ok(()) => remove(&bin),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            // An overlay file system cannot rename a folder of an earlier image layer.
            Err(error) if error.kind() == ErrorKind::CrossesDevices => remove(folder),
            Err(error) => Err(Error::io("remove", folder)(error)),
        }
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        // Whatever stays is removed by the next holder.
        let _ = remove(&self.work);
    }
}
