//! Packages written entry by entry, so that the readers are not tested only against our packer.

use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use testapps::files;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

#[derive(Clone)]
pub struct Nupkg {
    pub id: String,
    pub version: String,
    entries: Vec<(String, Vec<u8>)>,
}

impl Nupkg {
    /// A package with only a nuspec, to whose `<metadata>` is added `extra`.
    pub fn new(id: &str, version: &str, extra: &str) -> Self {
        let nuspec = format!(
            r#"<?xml version="1.0" encoding="utf-8"?>
<package xmlns="http://schemas.microsoft.com/packaging/2012/06/nuspec.xsd">
  <metadata><id>{id}</id><version>{version}</version>{extra}</metadata>
</package>"#
        );
        let package = Self { id: id.into(), version: version.into(), entries: Vec::new() };
        package.file(&format!("{id}.nuspec"), nuspec)
    }

    /// Adds or replaces an entry.
    pub fn file(mut self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        self.entries.retain(|(other, _)| other != name);
        self.entries.push((name.into(), contents.as_ref().into()));
        self
    }

    pub fn zip(&self) -> ZipWriter<Cursor<Vec<u8>>> {
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, contents) in &self.entries {
            zip.start_file(name, SimpleFileOptions::default()).unwrap();
            zip.write_all(contents).unwrap();
        }
        zip
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.zip().finish().unwrap().into_inner()
    }

    /// Writes the package into a flat folder feed.
    pub fn write(&self, folder: impl AsRef<Path>) -> PathBuf {
        let path = folder.as_ref().join(format!("{}.{}.nupkg", self.id, self.version));
        files::write(&path, self.bytes());
        path
    }
}
