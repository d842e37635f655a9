//! What `check` reports, whichever part of it found the fault.

use std::collections::HashMap;
use std::fmt;
use std::path::{Path, PathBuf};

use resolver::{Diagnostic, Excerpt};

use super::kind::Kind;

/// How bad a finding is. The worse sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    /// The app will not start, or will fail when it uses the file.
    Error,
    /// The app may fail, or may not run as was meant.
    Warning,
}

impl Severity {
    pub(super) fn error_if(is_certain: bool) -> Severity {
        if is_certain { Severity::Error } else { Severity::Warning }
    }
}

/// A kind of fault, which knows how to describe itself.
pub trait Problem: fmt::Display {
    /// Its kind, and how bad it is.
    fn identity(&self) -> (Kind, Severity);

    /// A key that it has in common with other faults of the same cause, if there can be any.
    fn cause(&self) -> Option<String> {
        None
    }

    /// The facts behind its message, a line each.
    fn details(&self) -> Vec<String> {
        Vec::new()
    }

    /// The libraries of the system that would mend it.
    fn lacks(&self) -> Vec<String> {
        Vec::new()
    }

    /// What to do next, or nothing.
    fn hint(&self) -> String;
}

/// One cause of trouble, and where it lies.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Finding {
    /// What it is about.
    pub kind: Kind,
    /// How bad it is.
    pub severity: Severity,
    /// The package that it is about, as `Name/Version`.
    pub package: Option<String>,
    /// The packages through which the app got that one, starting with one that it references.
    pub via: Vec<String>,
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
    /// What else has this cause, a file each.
    pub effects: Vec<Finding>,
    pub(super) cause: Option<String>,
    pub(super) lacks: Vec<String>,
}

impl Finding {
    pub(crate) fn new(problem: &dyn Problem, package: Option<&str>, file: &Path) -> Finding {
        let (kind, severity) = problem.identity();
        Finding {
            kind,
            severity,
            package: package.filter(|id| !id.is_empty()).map(Into::into),
            via: Vec::new(),
            lacks: problem.lacks(),
            file: file.into(),
            message: problem.to_string(),
            details: problem.details(),
            hint: Some(problem.hint()).filter(|hint| !hint.is_empty()),
            excerpt: None,
            effects: Vec::new(),
            cause: problem.cause().map(|cause| format!("{}: {cause}", kind.name())),
        }
    }

    /// Like [`Finding::new`], for what a launch would say.
    pub(super) fn of_launch<P>(said: &P, package: Option<&str>, file: &Path) -> Finding
    where
        P: Problem + Diagnostic,
    {
        let (details, excerpt) = (Diagnostic::details(said), said.excerpt().cloned());
        Finding { details, excerpt, ..Finding::new(said, package, file) }
    }

    /// The same finding, if it is no worse than `limit`, or else one of that severity.
    pub(super) fn at_most(self, limit: Severity) -> Finding {
        Finding { severity: self.severity.max(limit), ..self }
    }

    /// Changes the finding and each of its effects.
    pub(super) fn change_all(&mut self, change: &dyn Fn(&mut Finding)) {
        change(self);
        self.effects.iter_mut().for_each(|effect| effect.change_all(change));
    }

    /// What is left of it without the findings that `is_ignored`. Where it spoke for others of its
    /// cause, the first of those takes its place.
    pub(super) fn without(mut self, is_ignored: &dyn Fn(&Finding) -> bool) -> Option<Finding> {
        let (count, is_summary) = (self.effects.len(), self.cause.is_none());
        self.effects = self.effects.drain(..).filter_map(|it| it.without(is_ignored)).collect();
        if is_ignored(&self) {
            return by_cause(self.effects).pop().filter(|_| !is_summary);
        }
        // A summary of like findings says nothing of its own.
        if is_summary && self.effects.len() < count && self.kind != Kind::WrongRid {
            self.severity = self.effects.iter().map(|effect| effect.severity).min()?;
        }
        Some(self)
    }
}

/// Makes one finding of those that have one cause. The first of the worst speaks for the others.
pub fn by_cause(mut findings: Vec<Finding>) -> Vec<Finding> {
    findings.sort_by_key(|finding| finding.severity);
    let (mut merged, mut positions) = (Vec::<Finding>::new(), HashMap::new());
    for finding in findings {
        let position = finding.cause.clone().map(|it| *positions.entry(it).or_insert(merged.len()));
        match position.and_then(|position| merged.get_mut(position)) {
            Some(first) if first.file == finding.file && first.message == finding.message => {}
            Some(first) => first.effects.push(finding),
            None => merged.push(finding),
        }
    }
    merged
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
    fn identity(&self) -> (Kind, Severity) {
        (Kind::LaunchError(self.kind()), Severity::Error)
    }

    fn hint(&self) -> String {
        Diagnostic::hint(self).unwrap_or_default()
    }
}

impl Problem for resolver::Warning {
    fn identity(&self) -> (Kind, Severity) {
        (Kind::LaunchWarning(self.kind()), Severity::error_if(self.hides_assets()))
    }

    fn hint(&self) -> String {
        Diagnostic::hint(self).unwrap_or_default()
    }

    /// Whatever wrote the file made the same slip throughout.
    fn cause(&self) -> Option<String> {
        self.package().and(self.file()).map(|file| file.display().to_string())
    }
}
