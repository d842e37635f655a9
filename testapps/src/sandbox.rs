//! A temporary folder, and commands that see nothing of the user's set-up.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::files::{self, OrFail};

/// A temporary folder with its own `home` and `tmp`, removed when dropped.
pub struct Sandbox {
    /// Canonical, because hosts report canonical paths and tests compare them.
    root: PathBuf,
    _folder: TempDir,
}

impl Sandbox {
    /// Creates a sandbox in the system's temporary folder.
    pub fn new() -> Self {
        let folder = TempDir::with_prefix("corehost-").or_fail("write to", &std::env::temp_dir());
        let root = folder.path().canonicalize().or_fail("resolve", folder.path());
        files::create_dir(root.join("home"));
        files::create_dir(root.join("tmp"));
        Self { root, _folder: folder }
    }

    /// The folder itself.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The absolute form of a path in the sandbox.
    pub fn path(&self, relative: impl AsRef<Path>) -> PathBuf {
        self.root.join(relative)
    }

    /// Writes a file, and returns its absolute path.
    pub fn write(&self, relative: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(relative);
        files::write(&path, contents);
        path
    }

    /// Writes a JSON file, and returns its absolute path.
    pub fn write_json(&self, relative: impl AsRef<Path>, value: &Value) -> PathBuf {
        let path = self.path(relative);
        files::write_json(&path, value);
        path
    }

    /// A command that starts in the sandbox, with no input and a minimal environment.
    ///
    /// Globalization is invariant, so that real runtimes start whichever ICU the machine has.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(&self.root)
            .stdin(Stdio::null())
            .env_clear()
            .env("HOME", self.path("home"))
            .env("TMPDIR", self.path("tmp"))
            .env("PATH", "/usr/bin:/bin")
            .env("DOTNET_SYSTEM_GLOBALIZATION_INVARIANT", "1");
        command
    }

    /// `text` with the sandbox's path replaced by `[ROOT]`, for snapshots.
    pub fn redact(&self, text: impl ToString) -> String {
        text.to_string().replace(&*self.root.to_string_lossy(), "[ROOT]")
    }
}

impl Default for Sandbox {
    fn default() -> Self {
        Self::new()
    }
}
