//! A single-file bundle: an executable with an app's files appended. It is untrusted input.

mod extract;
mod manifest;

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::DeflateDecoder;
use manifest::Manifest;
pub use manifest::{BundleEntry, BundleEntryKind};
use platform::internal::fs::Mapped;

use crate::readers::config;
use crate::values::errors::error::{Error, Failure};
use crate::values::source::Source;

/// A single-file app, for any platform.
///
/// Every entry lies within the file, and has a relative path that stays within its folder. There
/// are at most 100,000, of at most 16 GiB together.
#[derive(Debug)]
pub struct Bundle {
    path: PathBuf,
    image: Mapped,
    manifest: Manifest,
}

impl Bundle {
    /// Reads the list of entries. `None` if `path` is no bundle, or no file that can be read.
    pub fn open(path: &Path) -> Result<Option<Bundle>, Error> {
        // An assembly never is one, and is what most launches ask about.
        if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("dll")) {
            return Ok(None);
        }
        Bundle::open_executable(path)
    }

    /// Like [`Bundle::open`], for a file that is known to be no assembly, whatever its name.
    pub(crate) fn open_executable(path: &Path) -> Result<Option<Bundle>, Error> {
        let image = match Mapped::open(path) {
            Ok(image) => image,
            Err(cause) if cause.kind() == io::ErrorKind::OutOfMemory => {
                let fault = "it is larger than the address space that this process may use".into();
                let hint = Some("raise `ulimit -v` or LimitAS=".into());
                return Err(damaged(path, fault).with_remedy(hint));
            }
            Err(_) => return Ok(None),
        };
        let manifest = Manifest::find(&image).map_err(|fault| damaged(path, fault))?;
        Ok(manifest.map(|manifest| Bundle { path: path.into(), image, manifest }))
    }

    /// Like [`Bundle::open`] and then [`Bundle::verify`], for a file that has to be a bundle.
    pub fn open_verified(path: &Path) -> Result<Bundle, Error> {
        let missing = |cause| Failure::NoApp { path: path.into(), cause, is_apphost: false };
        platform::internal::fs::open_regular(path).map_err(missing)?;
        let hint = Some("name a file that was published with PublishSingleFile".into());
        let none = || damaged(path, "it is not a single-file bundle".into()).with_remedy(hint);
        let bundle = Bundle::open(path)?.ok_or_else(none)?;
        bundle.verify().map(|()| bundle)
    }

    /// Whether `path` is a bundle, be it whole or not.
    pub fn is_at(path: &Path) -> bool {
        !matches!(Bundle::open(path), Ok(None))
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The major version of its format: 1 for .NET Core 3, 2 for .NET 5, and 6 since.
    pub fn format(&self) -> u32 {
        self.manifest.major
    }

    /// The hash that names its extraction folder.
    pub fn id(&self) -> &str {
        &self.manifest.id
    }

    /// Whether it runs from its extraction folder, as `IncludeAllContentForSelfExtract` asks.
    pub fn extracts_all(&self) -> bool {
        self.manifest.extracts_all
    }

    /// Its files, in order.
    pub fn entries(&self) -> &[BundleEntry] {
        &self.manifest.entries
    }

    /// The file with this relative path, in exactly this letter case.
    pub fn entry(&self, path: &str) -> Option<&BundleEntry> {
        self.manifest.by_path.get(path).map(|&index| &self.manifest.entries[index])
    }

    /// The file name of the entry assembly. Only the JSON files tell it, where there are any.
    pub fn assembly_name(&self) -> Option<String> {
        let stem = |(kind, suffix)| self.json_entry(kind, suffix)?.path.strip_suffix(suffix);
        Some([CONFIG, DEPS].into_iter().find_map(stem)?.to_owned() + ".dll")
    }

    /// The content of one of its entries.
    pub fn read(&self, entry: &BundleEntry) -> Result<Vec<u8>, Error> {
        let mut content = Vec::new();
        self.verify_entry(entry, &mut content).map(|()| content)
    }

    /// Checks that each compressed entry inflates to its stated size, which `open` does not.
    pub fn verify(&self) -> Result<(), Error> {
        let mut compressed = self.entries().iter().filter(|it| it.compressed_size.is_some());
        compressed.try_for_each(|entry| self.verify_entry(entry, &mut io::sink()))
    }

    pub(crate) fn deps(&self) -> config::Read {
        self.source(self.json_entry(DEPS.0, DEPS.1))
    }

    pub(crate) fn config(&self) -> config::Read {
        self.source(self.json_entry(CONFIG.0, CONFIG.1))
    }

    fn json_entry(&self, kind: BundleEntryKind, suffix: &str) -> Option<&BundleEntry> {
        // The first format's host ignores the kinds.
        let is_named = |it: &&BundleEntry| it.path.ends_with(suffix) && !it.path.contains('/');
        let by_name = || self.entries().iter().find(is_named).filter(|_| self.format() == 1);
        self.entries().iter().find(|entry| entry.kind == kind).or_else(by_name)
    }

    /// Messages name the entry as if the bundle were a folder.
    fn source(&self, entry: Option<&BundleEntry>) -> config::Read {
        let read = |entry: &BundleEntry| {
            Source::from_part(self.path.join(&entry.path), self.content(entry).take(entry.size))
        };
        entry.map(read).transpose()
    }

    fn content(&self, entry: &BundleEntry) -> Box<dyn Read + '_> {
        let stored = entry.stored();
        let stored = self.image.get(stored.start as usize..stored.end as usize).unwrap_or_default();
        match entry.compressed_size {
            Some(_) => Box::new(DeflateDecoder::new(stored)),
            None => Box::new(stored),
        }
    }

    /// `out` must be one that cannot fail.
    fn verify_entry(&self, entry: &BundleEntry, out: &mut dyn io::Write) -> Result<(), Error> {
        let BundleEntry { path, size, .. } = entry;
        let fault = match io::copy(&mut self.content(entry).take(size.saturating_add(1)), out) {
            Ok(length) if length == *size => return Ok(()),
            Ok(length) if length > *size => {
                format!("{path} inflates past its size of {size} bytes")
            }
            Ok(length) => format!("{path} inflates to only {length} of its {size} bytes"),
            Err(_) => format!("the compressed data of {path} is damaged"),
        };
        Err(damaged(&self.path, fault))
    }
}

const CONFIG: (BundleEntryKind, &str) = (BundleEntryKind::RuntimeConfig, ".runtimeconfig.json");
const DEPS: (BundleEntryKind, &str) = (BundleEntryKind::Deps, ".deps.json");

fn damaged(bundle: &Path, fault: String) -> Error {
    Failure::Bundle { bundle: bundle.into(), fault }.into()
}
