//! File operations that create missing folders, and name the path when they fail.

use std::fmt::Display;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::Run;

pub(crate) trait OrFail<T> {
    /// Unwraps, or panics with "cannot `verb` `path`: cause".
    fn or_fail(self, verb: &str, path: &Path) -> T;
}

impl<T, E: Display> OrFail<T> for Result<T, E> {
    #[track_caller]
    fn or_fail(self, verb: &str, path: &Path) -> T {
        match self {
            Ok(value) => value,
            Err(error) => panic!("cannot {verb} {}: {error}", path.display()),
        }
    }
}

/// Creates a folder and its parents.
pub fn create_dir(path: impl AsRef<Path>) {
    fs::create_dir_all(&path).or_fail("create", path.as_ref());
}

/// Readies `path` for a new file. The old one is removed, as it may be a link into the cache.
pub(crate) fn vacate(path: &Path) -> &Path {
    create_dir(path.parent().expect("a file has a folder"));
    if path.symlink_metadata().is_ok() {
        fs::remove_file(path).or_fail("replace", path);
    }
    path
}

/// Reads a text file.
pub fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(&path).or_fail("read", path.as_ref())
}

/// Reads a JSON file.
pub fn read_json(path: impl AsRef<Path>) -> Value {
    serde_json::from_str(&read(&path)).or_fail("parse", path.as_ref())
}

/// Writes or replaces a file.
pub fn write(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
    fs::write(vacate(path.as_ref()), contents).or_fail("write", path.as_ref());
}

/// Writes JSON, indented as the SDK does.
pub fn write_json(path: impl AsRef<Path>, value: &Value) {
    write(path, format!("{value:#}\n"));
}

/// Changes a JSON file.
pub fn edit_json(path: impl AsRef<Path>, edit: impl FnOnce(&mut Value)) {
    let mut value = read_json(&path);
    edit(&mut value);
    write_json(path, &value);
}

/// Copies a file. For one that will be run, see [`copy_program`].
pub fn copy(from: impl AsRef<Path>, to: impl AsRef<Path>) {
    fs::copy(&from, vacate(to.as_ref())).or_fail("copy", from.as_ref());
}

/// Copies a file and makes it executable.
///
/// Another process does the writing. If this one did, a child that another test starts at that
/// moment would hold the descriptor, and running the copy would fail with "text file busy".
pub fn copy_program(from: impl AsRef<Path>, to: impl AsRef<Path>) {
    let (from, to) = (from.as_ref(), vacate(to.as_ref()));
    Command::new("install").args(["-m", "755"]).args([from, to]).run().succeeds();
}

/// Makes `link` a symbolic link to `target`.
#[cfg(unix)]
pub fn symlink(target: impl AsRef<Path>, link: impl AsRef<Path>) {
    std::os::unix::fs::symlink(target, vacate(link.as_ref())).or_fail("link", link.as_ref());
}

/// Reproduces a file or a whole folder cheaply, by hard links where the file system allows.
///
/// Change the result only through this module, which replaces files rather than writing into them.
pub fn mirror(from: impl AsRef<Path>, to: impl AsRef<Path>) {
    let (from, to) = (from.as_ref(), to.as_ref());
    if from.is_dir() {
        create_dir(to);
        for entry in fs::read_dir(from).or_fail("list", from) {
            let name = entry.or_fail("list", from).file_name();
            mirror(from.join(&name), to.join(&name));
        }
    } else if fs::hard_link(from, vacate(to)).is_err() {
        copy(from, to);
    }
}
