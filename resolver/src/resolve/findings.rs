use std::path::Path;

use crate::Warning;
use crate::error::{Error, Failure};
use crate::manifest::Manifest;
use crate::source::Source;

/// What has been found wrong so far. Resolution goes on past an error, to explain what it can.
#[derive(Default)]
pub(crate) struct Findings {
    /// The error that a launch would meet first.
    pub error: Option<Error>,
    pub warnings: Vec<Warning>,
}

impl Findings {
    pub fn check<T>(&mut self, result: Result<T, Error>) -> Option<T> {
        result.map_err(|error| self.add(Some(error))).ok()
    }

    pub fn add(&mut self, error: Option<Error>) {
        self.error = self.error.take().into_iter().chain(error).min_by_key(Error::stage);
    }

    pub fn read_manifest(&mut self, path: &Path) -> Option<Source> {
        self.check(Source::read_if_present(path).map_err(|error| Failure::Manifest(error).into()))?
    }

    pub fn parse_manifest<'a>(&mut self, source: &'a Source) -> Option<Manifest<'a>> {
        let manifest = Manifest::parse(source, &mut self.warnings);
        self.check(manifest.map_err(|error| Failure::Manifest(error).into()))
    }
}
