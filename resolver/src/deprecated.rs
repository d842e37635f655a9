//! Plumbing that was once public, and so keeps working.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use platform::Os;
use platform::internal::Shell;

use crate::{Error, Request, Runtime, internal};

/// Reading text as people save it, and JSON and XML with the place of each fault.
#[deprecated = "it served only corehost's other crates; `SourceError` stays, at the crate's root"]
pub mod source {
    pub use crate::values::source::{
        Encoding, MAX_DEPTH, MAX_SIZE, Oddity, Problem, Source, SourceError, json, tokens,
    };
}

/// The entry assembly that an executable of this name would start.
#[deprecated = "use `find_app`"]
pub fn assembly_for(executable: &Path) -> PathBuf {
    internal::assembly_for(executable)
}

/// Whether the framework `name` can be installed on `os`.
#[deprecated = "it served only corehost's other crates"]
pub fn framework_exists_for(name: &str, os: Os) -> bool {
    internal::framework_exists_for(name, os)
}

/// Each framework that a config gets, with the version that it asked for.
#[deprecated = "use `Plan::frameworks`"]
pub fn frameworks(request: &Request) -> Result<Vec<(String, Runtime)>, Error> {
    internal::frameworks(request)
}

/// The properties of a config that is to join a process in which `loaded` are running.
#[deprecated = "it served only the C API"]
pub fn join(request: &Request, loaded: &[Runtime]) -> Result<Vec<(String, String)>, Error> {
    internal::join(request, loaded)
}

/// `word` as the user's shell takes it.
#[deprecated = "it served only corehost's own hints"]
pub fn quote(word: &(impl AsRef<OsStr> + ?Sized)) -> Cow<'_, str> {
    Shell::current().quote(word.as_ref())
}
