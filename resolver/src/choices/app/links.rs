use std::path::{Path, PathBuf};
use std::sync::Mutex;

/// Resolves links. That takes a system call for each part of a path, so none is tried twice.
#[derive(Debug, Default)]
pub(crate) struct Links {
    /// Paths that are known to have no link in them.
    real: Mutex<Vec<PathBuf>>,
}

impl Links {
    pub fn new(real: Vec<PathBuf>) -> Links {
        Links { real: real.into() }
    }

    /// `path` with links resolved, if it exists.
    pub fn resolve(&self, path: &Path) -> Option<PathBuf> {
        let mut real = self.real.lock().ok()?;
        let is_new = |part: &&Path| !real.iter().any(|known| known.as_os_str() == part.as_os_str());
        let new: Vec<_> = path.ancestors().take_while(is_new).collect();
        let is_plain = |part: &&Path| {
            part.file_name().is_some() && part.symlink_metadata().is_ok_and(|it| !it.is_symlink())
        };
        if !new.iter().all(is_plain) {
            return platform::internal::fs::canonicalize(path).ok();
        }
        real.extend(new.into_iter().map(Into::into));
        Some(path.components().collect())
    }
}
