//! An app whose files lie in a bundle: which are used in place, and where the others go.

use std::path::{Path, PathBuf};

use platform::internal::{expand_home, locations};
use platform::{BundleMap, Os};

use crate::readers::bundle::{Bundle, BundleEntry, BundleEntryKind};
use crate::values::errors::error::{Error, Failure};
use crate::values::request::Request;

#[derive(Debug)]
pub(crate) struct Bundled {
    pub bundle: Bundle,
    /// Where Microsoft's host would extract it. Relative if there is no home folder to hold it.
    pub dir: PathBuf,
    /// Whether its executable carries the runtime, and so must be the host.
    pub is_own_host: bool,
    /// Whether the runtime cannot take assemblies from where they lie.
    extracts_assemblies: bool,
}

impl Bundled {
    pub fn new(bundle: Bundle, request: &Request) -> Bundled {
        let environment = &request.environment;
        let base = request.variable("DOTNET_BUNDLE_EXTRACT_BASE_DIR").map(|base| {
            let base = expand_home(base.as_ref(), environment);
            environment.working_dir().unwrap_or(Path::new("")).join(base)
        });
        let base = base.or_else(|| locations::extraction_base(environment));
        let name = bundle.path().file_name().unwrap_or_default().to_string_lossy();
        let name = name.strip_suffix(Os::CURRENT.exe_suffix()).unwrap_or(&name);
        let dir = base.unwrap_or_default().join(name).join(bundle.id());
        Bundled { extracts_assemblies: bundle.extracts_all(), bundle, dir, is_own_host: false }
    }

    pub(super) fn settle(&mut self, is_own_host: bool, runtime_major: u32) {
        let is_deflated = |entry: &BundleEntry| {
            entry.kind == BundleEntryKind::Assembly && entry.compressed_size.is_some()
        };
        // Only a runtime that is linked into its bundle inflates, and .NET 5 asks in another way.
        let is_unreadable = runtime_major < 6 || self.bundle.entries().iter().any(is_deflated);
        self.is_own_host = is_own_host;
        self.extracts_assemblies |= is_unreadable && !is_own_host;
    }

    pub fn is_extracted(&self, entry: &BundleEntry) -> bool {
        self.extracts_assemblies || !entry.kind.is_used_in_place()
    }

    pub fn extracted(&self) -> impl Iterator<Item = &BundleEntry> {
        self.bundle.entries().iter().filter(|entry| self.is_extracted(entry))
    }

    /// The extraction folder, unless nothing goes into it.
    pub fn extraction_dir(&self) -> Option<&Path> {
        self.extracted().next().map(|_| &*self.dir)
    }

    /// Extracts what is not there yet, and tells the runtime where the rest is.
    pub fn prepare(&self) -> Result<BundleMap, Error> {
        self.bundle.restore(self.extracted(), self.usable_dir()?)?;
        let (bundle, dir) = (self.bundle.path().to_owned(), self.extraction_dir());
        let in_place = self.bundle.entries().iter().filter(|entry| !self.is_extracted(entry));
        let in_place = in_place.map(|entry| (entry.path.clone(), entry.stored()));
        Ok(BundleMap::new(bundle, in_place, dir.map(Into::into)))
    }

    /// What would keep [`Bundled::prepare`] from extracting. Nothing is written.
    pub fn foresee(&self) -> Result<(), Error> {
        self.bundle.can_restore(self.extracted(), self.usable_dir()?)
    }

    fn usable_dir(&self) -> Result<&Path, Error> {
        match self.extraction_dir().is_some_and(Path::is_relative) {
            true => Err(Failure::NoExtractionBase { bundle: self.bundle.path().into() }.into()),
            false => Ok(&self.dir),
        }
    }
}
