//! What `check` reports, whichever part of it found the fault.

use std::fmt;
use std::path::{Path, PathBuf};

use resolver::{Diagnostic, Excerpt};

/// How bad a finding is. The worse sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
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

/// One cause of trouble, and where it lies.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Finding {
    /// The stable name of its kind, such as `missing-file`.
    pub name: &'static str,
    /// How bad it is.
    pub severity: Severity,
    /// The package that it is about, as `Name/Version`.
    pub package: Option<String>,
    /// The file that is at fault, or is absent.
    pub file: PathBuf,
    /// What is wrong, in one line.
    pub message: String,
    /// The facts behind the message, a line each.
    pub details: Vec<String>,
    /// What to do next.
    pub hint: Option<String>,
    /// The place in `file`, if that is text.
    pub excerpt: Option<Excerpt>,
}

impl Finding {
    pub(crate) fn new(problem: &dyn Problem, package: Option<&str>, file: &Path) -> Finding {
        let (name, severity) = problem.identity();
        Finding {
            name,
            severity,
            package: package.filter(|id| !id.is_empty()).map(Into::into),
            file: file.into(),
            message: problem.to_string(),
            details: problem.details(),
            hint: problem.hint(),
            excerpt: problem.excerpt().cloned(),
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl Diagnostic for Finding {
    fn details(&self) -> Vec<String> {
        self.details.clone()
    }

    fn hint(&self) -> Option<String> {
        self.hint.clone()
    }

    fn excerpt(&self) -> Option<&Excerpt> {
        self.excerpt.as_ref()
    }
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
