//! What `check` reports, whichever part of it found the fault.

use std::fmt;
use std::path::{Path, PathBuf};

use resolver::{Diagnostic, Excerpt};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// The app will not start, or will fail when it uses the file.
    Error,
    /// The app may fail, or may not run as was meant.
    Warning,
}

/// A kind of fault, which knows how to describe itself.
pub trait Problem: Diagnostic {
    /// Its stable name, and how bad it is.
    fn identity(&self) -> (&'static str, Severity);
}

/// A problem, and where it lies.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub struct Finding {
    pub name: &'static str,
    pub severity: Severity,
    pub package: Option<String>,
    #[serde(serialize_with = "lossy")]
    pub file: PathBuf,
    pub message: String,
    pub details: Vec<String>,
    pub remedy: Option<String>,
    #[serde(rename = "place", serialize_with = "place")]
    pub excerpt: Option<Excerpt>,
}

impl Finding {
    pub fn new(problem: &dyn Problem, package: Option<&str>, file: &Path) -> Finding {
        let (name, severity) = problem.identity();
        Finding {
            name,
            severity,
            package: package.filter(|id| !id.is_empty()).map(Into::into),
            file: file.into(),
            message: problem.to_string(),
            details: problem.details(),
            remedy: problem.hint(),
            excerpt: problem.excerpt().cloned(),
        }
    }
}

fn lossy<S: serde::Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&path.display())
}

fn place<S: serde::Serializer>(
    excerpt: &Option<Excerpt>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serde::Serialize::serialize(&excerpt.as_ref().map(corehost::report::place), serializer)
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        })
    }
}

impl Problem for resolver::Error {
    fn identity(&self) -> (&'static str, Severity) {
        (self.name(), Severity::Error)
    }
}

impl Problem for resolver::Warning {
    fn identity(&self) -> (&'static str, Severity) {
        (self.name(), if self.hides_assets() { Severity::Error } else { Severity::Warning })
    }
}
