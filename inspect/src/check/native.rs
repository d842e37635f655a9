//! Whether the native libraries will load, with all that they need.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::finding::Finding;
use super::libraries::{self, Library, finding, is_coreclr, suited};
use super::obstacle::{Held, Obstacle};
use super::requirements::Requirements;
use super::runtime;
use super::subject::Subject;
use crate::folder::file_name;
use crate::native::{Fault, Format, Load, Loader, ReadError};

pub fn check(subject: &Subject) -> (Vec<Finding>, Requirements) {
    let mut requirements = Requirements::new(subject);
    let (libraries, mut findings) = libraries::read(subject);
    let holdings = Holdings::new(subject, &libraries);
    for library in &libraries {
        requirements.add(subject, &library.path, &library.binary, |name| holdings.has(name));
    }
    let Some(mut loader) = Loader::new(subject.machine, &subject.request.environment) else {
        return (findings, requirements);
    };

    // The runtime is loaded first, and what it brings in serves every library after it.
    let (runtimes, others): (Vec<_>, Vec<_>) =
        libraries.iter().partition(|library| is_coreclr(&library.path));
    for library in runtimes {
        let load = loader.load(&library.path, &library.binary);
        findings.extend(holdings.explain(library, &load));
        loader.keep(load);
    }
    // A library that another brings in gets that one's RPATH, so the larger loads go first.
    // Those that no package lists go last, lest they be blamed for a fault in a chosen one.
    let mut loads: Vec<_> =
        others.iter().map(|it| (it, loader.load(&it.path, &it.binary))).collect();
    loads.sort_by_key(|(it, load)| (it.package.is_none(), Reverse(load.binaries().count())));
    let mut loaded = HashSet::new();
    for (library, load) in loads {
        if !loaded.contains(&real(&library.path)) {
            findings.extend(holdings.explain(library, &load));
            for (path, binary) in load.binaries().filter(|(path, _)| loaded.insert(real(path))) {
                requirements.add(subject, path, binary, |name| holdings.has(name));
            }
        }
    }
    findings.extend(runtime::icu(subject, &loader));
    (findings, requirements)
}

/// The libraries that the app carries, for finding one that the loader does not.
struct Holdings<'a> {
    subject: &'a Subject<'a>,
    by_name: HashMap<String, &'a Library<'a>>,
    by_path: HashMap<PathBuf, &'a Library<'a>>,
}

impl<'a> Holdings<'a> {
    fn new(subject: &'a Subject<'a>, libraries: &'a [Library<'a>]) -> Holdings<'a> {
        let sonames = libraries.iter().filter_map(|it| Some((it.binary.soname.clone()?, it)));
        let names = libraries.iter().map(|it| (file_name(&it.path).into_owned(), it));
        let by_path = libraries.iter().map(|it| (real(&it.path), it)).collect();
        Holdings { subject, by_name: sonames.chain(names).collect(), by_path }
    }

    fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    /// A file in the app that would serve for the library `name`.
    fn find(&self, name: &str) -> Option<&'a Path> {
        let Subject { machine, listing, .. } = self.subject;
        let (name, format) = (file_name(name), Format::of(machine.os())?);
        let files = || listing.named(&name).iter().find(|it| suited(machine, format, it).is_ok());
        self.by_name.get(&*name).map(|it| &it.path).or_else(files).map(PathBuf::as_path)
    }

    fn package_of(&self, path: &Path) -> Option<&'a str> {
        self.by_path.get(&real(path))?.package
    }

    /// A path into the app without the detours that `$ORIGIN` gave it.
    fn tidy(&self, path: &Path) -> PathBuf {
        match (path.parent(), path.file_name()) {
            (Some(dir), Some(name)) if path.iter().any(|part| part == "..") => real(dir).join(name),
            _ => path.into(),
        }
    }

    /// The faults in loading `library`.
    fn explain(&self, library: &Library, load: &Load) -> Vec<Finding> {
        let findings = load.faults.iter().filter_map(|(asker, fault)| {
            let (file, obstacle) = self.obstacle(asker, fault)?;
            let file = &self.tidy(file);
            Some(finding(self.subject, &obstacle, self.package_of(file).or(library.package), file))
        });
        findings.collect()
    }

    /// The file at fault, and what is wrong with it.
    fn obstacle<'f>(&self, asker: &'f Path, fault: &'f Fault) -> Option<(&'f Path, Obstacle)> {
        let show = |path: &Path| self.subject.show(&self.tidy(path));
        let name = file_name(asker).into_owned();
        let obstacle = match fault {
            Fault::NotFound { name: needed, passed_over } => {
                let copy = self.find(needed).map(|path| Held {
                    path: show(path),
                    package: self.package_of(path).map(Into::into),
                    runpath: (file_name(path) == **needed).then(|| runpath(asker, path)),
                });
                // Another machine may have it installed, so there it is a requirement.
                if copy.is_none() && !self.subject.machine.is_current() {
                    return None;
                }
                let (needed, other_cpu) = (needed.clone(), passed_over.as_deref().map(show));
                Obstacle::NotFound { name, needed, copy: copy.map(Box::new), other_cpu }
            }
            Fault::Unreadable { path, cause } => {
                let name = file_name(path).into();
                return Some((path, Obstacle::Unreadable { name, cause: cause.to_string() }));
            }
            Fault::OldVersion { provider, needed, newest } => {
                let newest = newest.as_ref().filter(|newest| *newest < needed);
                let newest = newest.map(|it| format!("{}_{}", it.family(), it.number()));
                let needed = needed.to_string();
                Obstacle::OldVersion { name, needed, provider: show(provider), newest }
            }
            Fault::TooManyTries => {
                Obstacle::Unreadable { name, cause: ReadError::TooManyNames.to_string() }
            }
        };
        Some((asker, obstacle))
    }
}

/// The RUNPATH by which the library `from` finds the library `to`.
fn runpath(from: &Path, to: &Path) -> String {
    let [from, to] = [from, to].map(|file| real(file.parent().unwrap_or(file)));
    let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
    let up = from.iter().skip(shared).map(|_| "..".into());
    let down = to.iter().skip(shared).map(|part| part.to_string_lossy());
    ["$ORIGIN".into()].into_iter().chain(up).chain(down).collect::<Vec<_>>().join("/")
}

/// One spelling for the many paths that `$ORIGIN` and links give a file.
fn real(path: &Path) -> PathBuf {
    platform::fs::canonicalize(path).unwrap_or_else(|_| path.into())
}
