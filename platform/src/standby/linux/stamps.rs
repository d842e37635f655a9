//! Telling whether a file has changed under a waiting process.

use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::process::Process;

/// A file's identity, size and change time. Unlike the modification time, that cannot be set back.
#[derive(PartialEq, Hash)]
pub struct Stamp {
    identity: (u64, u64),
    size: u64,
    changed: Duration,
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Stamp> {
        let file = path.metadata().ok()?;
        let changed = Duration::new(file.ctime().max(0) as u64, file.ctime_nsec() as u32);
        Some(Stamp { identity: (file.dev(), file.ino()), size: file.size(), changed })
    }
}

/// The state of a plan's files before a waiter started.
pub struct Stamps {
    files: Vec<(PathBuf, Option<Stamp>)>,
    taken: Duration,
}

impl Stamps {
    pub fn take(files: &[PathBuf]) -> Stamps {
        let taken = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let files = files.iter().map(|path| (path.clone(), Stamp::of(path))).collect();
        Stamps { files, taken }
    }

    /// Fails if one of the files has changed, or any other that `waiter` has mapped.
    pub fn verify(&self, waiter: Process) -> io::Result<()> {
        let changed = |path: &Path| Err(io::Error::other(format!("{} changed", path.display())));
        if let Some((path, _)) = self.files.iter().find(|(path, was)| Stamp::of(path) != *was) {
            return changed(path);
        }
        let maps = waiter.read("maps")?;
        let mut mapped = Vec::from_iter(maps.lines().flat_map(|it| Some(&it[it.find('/')?..])));
        mapped.dedup();
        // The kernel adds " (deleted)" to the name of a file that was replaced, so it has no stamp.
        let is_new = |path: &Path| Stamp::of(path).is_none_or(|it| it.changed > self.taken);
        let mut files = mapped.into_iter().filter(|it| !it.starts_with("/memfd:")).map(Path::new);
        files.find(|path| is_new(path)).map_or(Ok(()), changed)
    }
}
