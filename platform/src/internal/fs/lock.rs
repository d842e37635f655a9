//! Taking turns with other processes. The system releases a lock when its holder dies.

use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;
use std::sync::OnceLock;
use std::thread;
use std::time::{Duration, Instant};

/// A shorter wait is not worth a line.
const PATIENCE: Duration = Duration::from_secs(1);

static ON_LONG_WAIT: OnceLock<fn(&Path)> = OnceLock::new();

/// Has `tell` called with the path of each lock that this process has waited a second for.
pub fn on_long_wait(tell: fn(&Path)) {
    ON_LONG_WAIT.get_or_init(|| tell);
}

/// Locks `file`, which is at `path`. `waiting` is called if that takes long.
pub(super) fn acquire(file: &File, path: &Path, waiting: &dyn Fn()) -> io::Result<()> {
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        match file.try_lock() {
            Ok(()) => {
                log::debug!("locked {}", path.display());
                return Ok(());
            }
            Err(TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(5)),
            Err(TryLockError::Error(error)) => return Err(error),
        }
    }
    if let Some(tell) = ON_LONG_WAIT.get() {
        tell(path);
    }
    waiting();
    file.lock()
}
