//! What the targets share.

use std::fs;
use std::path::{Path, PathBuf};

use platform::Environment;
use resolver::Diagnostic;
use tempfile::TempDir;

/// A folder for one input, since most readers take a path.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, relative: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(relative)
    }

    pub fn write(&self, relative: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(relative);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }

    /// The folder is the working directory and the only install of .NET.
    pub fn environment(&self) -> Environment {
        Environment::default()
            .with_working_dir(self.0.path())
            .with_var("DOTNET_ROOT", self.0.path())
    }
}

/// An input that stands for several files, split at form feeds.
pub fn parts<const COUNT: usize>(input: &[u8]) -> [&[u8]; COUNT] {
    let mut parts = input.splitn(COUNT, |&byte| byte == b'\x0c');
    std::array::from_fn(|_| parts.next().unwrap_or_default())
}

/// The value, or else nothing, once the error has been put into words.
pub fn shown<T>(result: Result<T, impl Diagnostic>) -> Option<T> {
    result.inspect_err(show).ok()
}

pub fn show(diagnostic: &impl Diagnostic) {
    let _ = (diagnostic.to_string(), diagnostic.details(), diagnostic.hint());
}
