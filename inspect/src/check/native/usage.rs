//! Whether the app really asks for a library that it carries.

use std::collections::HashSet;

use super::candidates::Candidate;
use crate::check::context::{Code, is_runtime};
use crate::check::{Finding, Severity};
use crate::folder::{file_name, stem};
use crate::loader::Load;

/// A candidate, and how it would fare if it were the first to be loaded.
pub struct Trial<'a> {
    pub candidate: &'a Candidate<'a>,
    pub load: Option<Load>,
    pub findings: Vec<Finding>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    /// The app loads it, or there is no telling which of the package's libraries it loads.
    Certain,
    /// No code is seen to ask for it. It may be a plug-in, or a back end for other hardware.
    Possible,
    /// Another build of the same library stands in for it.
    Replaced,
}

pub struct Usages<'a> {
    trials: &'a [Trial<'a>],
    code: &'a Code<'a>,
    has_manifest: bool,
    /// The names of the libraries that those in P/Invokes need.
    needed: HashSet<&'a str>,
}

impl<'a> Usages<'a> {
    pub fn new(trials: &'a [Trial<'a>], code: &'a Code<'a>, has_manifest: bool) -> Usages<'a> {
        let imported = trials.iter().filter(|trial| code.imports(&trial.candidate.path));
        let libraries = imported.flat_map(|trial| &trial.load).flat_map(Load::added);
        let needed = libraries.flat_map(|it| &it.binary.needed).map(String::as_str).collect();
        Usages { trials, code, has_manifest, needed }
    }

    pub fn of(&self, trial: &Trial) -> Usage {
        let Candidate { package, path, .. } = trial.candidate;
        let is_imported = self.code.imports(path);
        // The runtime falls back to nothing, so code that names one build has to name the other.
        let stands_in = |other: &Trial| {
            !other.fails() && (!is_imported || self.code.mentions(&other.candidate.path))
        };
        if package.is_some_and(is_runtime) {
            Usage::Certain
        } else if !trial.findings.is_empty() && self.variants(trial).any(stands_in) {
            Usage::Replaced
        } else if is_imported || self.needed.contains(&*file_name(path)) {
            Usage::Certain
        } else if package.is_none() && self.has_manifest
            || self.siblings(trial).any(|other| self.code.imports(&other.candidate.path))
        {
            Usage::Possible
        } else {
            Usage::Certain
        }
    }

    /// A key for the builds of one library, if there are several and none of them loads.
    pub fn shared_failure(&self, trial: &Trial) -> Option<String> {
        let variants: Vec<_> = self.variants(trial).collect();
        let first = variants.iter().map(|other| &other.candidate.path).min()?;
        let first = first.min(&trial.candidate.path);
        variants.iter().all(|other| other.fails()).then(|| format!("builds of {}", first.display()))
    }

    fn siblings(&self, trial: &Trial) -> impl Iterator<Item = &'a Trial<'a>> {
        let own = trial.candidate;
        self.trials.iter().filter(move |Trial { candidate, .. }| {
            candidate.package_id() == own.package_id() && candidate.path != own.path
        })
    }

    fn variants(&self, trial: &Trial) -> impl Iterator<Item = &'a Trial<'a>> {
        self.siblings(trial).filter(|other| are_variants(trial.candidate, other.candidate))
    }
}

impl Trial<'_> {
    fn fails(&self) -> bool {
        self.findings.iter().any(|finding| finding.severity == Severity::Error)
    }
}

/// Whether two files are builds of one library, as `libx.so` and `alpine-libx.so` are: their names
/// have a word in common, neither needs the other, and they export much the same.
fn are_variants(a: &Candidate, b: &Candidate) -> bool {
    let (Some(first), Some(second)) = (&a.binary, &b.binary) else { return false };
    let words = |candidate: &Candidate| -> HashSet<_> {
        stem(&candidate.path).split(['-', '_', '.']).map(stem).collect()
    };
    let needs = |user: &Candidate, used: &Candidate| {
        let mut needed = user.binary.iter().flat_map(|binary| &binary.needed);
        needed.any(|name| stem(name) == stem(&used.path))
    };
    if words(a).is_disjoint(&words(b)) || needs(a, b) || needs(b, a) {
        return false;
    }
    // Only those of ELF files are read. Of other formats, builds differ in their CPUs.
    if first.symbols.exports.is_empty() && second.symbols.exports.is_empty() {
        return first.cpus != second.cpus;
    }
    // Names that start with `_` are the linker's, or come with the C++ library.
    let [first, second] = [first, second].map(|binary| -> HashSet<_> {
        binary.symbols.exports.keys().filter(|name| !name.starts_with('_')).collect()
    });
    2 * first.intersection(&second).count() > first.len().min(second.len())
}
