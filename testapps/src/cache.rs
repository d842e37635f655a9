//! Folders that are made once and shared by every test process.

use std::collections::BTreeMap;
use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::files::{self, OrFail};

/// The cached folder `name`, which `fill` populates if it is not there yet.
///
/// Other callers wait meanwhile, and an interrupted `fill` is never mistaken for a finished one.
/// Entries are not revalidated: `name` must change when the contents would.
pub(crate) fn folder(name: &str, fill: impl FnOnce(&Path)) -> PathBuf {
    let root = root();
    let folder = root.join(name);
    if folder.exists() {
        return folder;
    }
    let lock_path = root.join(format!(".{name}.lock"));
    let lock = File::create(&lock_path).or_fail("create", &lock_path);
    lock.lock().or_fail("lock", &lock_path);
    if !folder.exists() {
        let partial = root.join(format!(".{name}.partial"));
        if partial.exists() {
            fs::remove_dir_all(&partial).or_fail("remove", &partial);
        }
        files::create_dir(&partial);
        fill(&partial);
        fs::rename(&partial, &folder).or_fail("create", &folder);
    }
    folder
}

pub(crate) fn sha256(bytes: impl AsRef<[u8]>) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

/// A hash of the names and contents of a file, or of everything in a folder.
pub(crate) fn fingerprint(path: &Path) -> String {
    if !path.is_dir() {
        return sha256(fs::read(path).or_fail("read", path));
    }
    let entries = fs::read_dir(path).or_fail("list", path).map(|entry| entry.or_fail("list", path));
    let parts: BTreeMap<_, _> =
        entries.map(|entry| (entry.file_name(), fingerprint(&entry.path()))).collect();
    sha256(format!("{parts:?}"))
}

/// Canonical, because hosts report canonical paths and tests compare them.
fn root() -> PathBuf {
    let user_cache = env::var_os("XDG_CACHE_HOME")
        .filter(|folder| !folder.is_empty())
        .map(PathBuf::from)
        .or_else(|| Some(env::home_dir()?.join(".cache")))
        .expect("set HOME or XDG_CACHE_HOME, so that fixtures can be cached");
    let root = user_cache.join("corehost/fixtures");
    files::create_dir(&root);
    root.canonicalize().or_fail("resolve", &root)
}
