//! Turns the loader's faults into findings, with the help of what else the app carries.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::candidates::{Candidate, misfit};
use super::load_error::{AppCopy, Lack, Needed, Reason};
use crate::check::Finding;
use crate::check::context::Site;
use crate::folder::file_name;
use crate::loader::{Absent, Fault, Load, Shortfall};

pub struct LoadFaults<'a> {
    site: Site<'a>,
    candidates: &'a [Candidate<'a>],
    /// Those that suit the machine, by soname and by file name.
    by_name: HashMap<String, &'a Candidate<'a>>,
    by_path: HashMap<PathBuf, &'a Candidate<'a>>,
}

impl<'a> LoadFaults<'a> {
    pub fn new(site: Site<'a>, candidates: &'a [Candidate<'a>]) -> LoadFaults<'a> {
        let suited = || candidates.iter().filter(|it| it.misfit.is_none());
        let sonames = suited().filter_map(|it| Some((it.binary.as_ref()?.soname.clone()?, it)));
        let names = suited().map(|it| (file_name(&it.path).into_owned(), it));
        let by_path = candidates.iter().map(|it| (site.files().real(&it.path), it)).collect();
        LoadFaults { site, candidates, by_name: sonames.chain(names).collect(), by_path }
    }

    /// A file in the app that would serve for the library `name`.
    pub fn find(&self, name: &str) -> Option<&'a Path> {
        let name = file_name(name);
        let files =
            || self.site.listing.named(&name).iter().find(|it| misfit(&self.site, it).is_none());
        self.by_name.get(&*name).map(|it| &it.path).or_else(files).map(PathBuf::as_path)
    }

    /// The faults of `load`, which is of a library in `package`.
    pub fn explain(&self, package: Option<&str>, load: &Load) -> Vec<Finding> {
        let findings = load.faults.iter().filter_map(|(asker, fault)| {
            let file = match fault {
                Fault::Unreadable { path, .. } => &self.tidy(path),
                _ => &self.tidy(asker),
            };
            let reason = self.reason(asker, fault).filter(|_| !self.is_reported(file))?;
            Some(reason.finding(self.package_of(file).or(package), file))
        });
        findings.collect()
    }

    fn reason(&self, asker: &Path, fault: &Fault) -> Option<Reason> {
        Some(match *fault {
            Fault::NotFound(ref absent) => {
                let needed = Vec::from_iter(absent.iter().filter_map(|it| self.needed(asker, it)));
                return (!needed.is_empty()).then_some(Reason::NotFound(needed));
            }
            Fault::Unreadable { ref cause, .. } => Reason::Unreadable(cause.clone()),
            Fault::OldVersions(ref lacking) => {
                let mut lacking = lacking.iter().map(|shortfall| self.lack(shortfall));
                Reason::OldVersion { first: lacking.next()?, others: lacking.collect() }
            }
            Fault::Undefined { ref symbols, is_lazy } => {
                let exporter = self.exporter(symbols.first()?);
                Reason::Undefined { symbols: symbols.clone(), is_lazy, exporter }
            }
            Fault::Unversioned { ref provider, ref symbol, is_lazy } => Reason::Unversioned {
                symbol: symbol.clone(),
                provider: self.show(provider),
                is_lazy,
            },
            Fault::StaticTls { size, room } => Reason::StaticTls { size, room },
            Fault::ExecutableStack { is_certain } => Reason::ExecutableStack { is_certain },
        })
    }

    fn needed(&self, asker: &Path, Absent { name, other_cpu }: &Absent) -> Option<Needed> {
        let copy = self.find(name).map(|path| AppCopy {
            path: self.show(path),
            package: self.package_of(path).map(Into::into),
            runpath: (file_name(path) == **name).then(|| runpath(&self.site, asker, path)),
        });
        let is_fault = match other_cpu {
            Some(file) => !self.is_reported(file),
            // Another machine may have it installed, so there it is a requirement.
            None => copy.is_some() || self.site.is_inspected(),
        };
        let other_cpu = other_cpu.as_deref().map(|file| self.show(file));
        is_fault.then(|| Needed { name: name.clone(), copy, other_cpu })
    }

    fn lack(&self, Shortfall { provider, needed, newest }: &Shortfall) -> Lack {
        let newest = newest.as_ref().filter(|newest| needed.is_after(newest));
        Lack {
            needed: needed.to_string(),
            provider: provider.as_ref().map_or(self.site.machine.rid(), |path| self.show(path)),
            newest: newest.map(|it| format!("{}_{}", it.family(), it.number())),
        }
    }

    fn exporter(&self, symbol: &str) -> Option<String> {
        let mut libraries = self.candidates.iter().filter_map(Candidate::library);
        let library = libraries.find(|it| it.binary.symbols.exports.contains_key(symbol))?;
        Some(self.show(&library.path))
    }

    /// Whether `file` is a chosen asset that has a finding for its headers, which says it all.
    fn is_reported(&self, file: &Path) -> bool {
        self.by_path
            .get(&self.site.files().real(file))
            .is_some_and(|it| it.package.is_some() && it.misfit.is_some())
    }

    fn package_of(&self, path: &Path) -> Option<&'a str> {
        self.by_path.get(&self.site.files().real(path))?.package_id()
    }

    fn show(&self, path: &Path) -> String {
        self.site.show(&self.tidy(path))
    }

    /// A path into the app without the detours that `$ORIGIN` gave it.
    fn tidy(&self, path: &Path) -> PathBuf {
        match (path.parent(), path.file_name()) {
            (Some(dir), Some(name)) if path.iter().any(|part| part == "..") => {
                self.site.files().real(dir).join(name)
            }
            _ => path.into(),
        }
    }
}

/// The RUNPATH by which the library `from` finds the library `to`.
fn runpath(site: &Site, from: &Path, to: &Path) -> String {
    let [from, to] = [from, to].map(|file| site.files().real(file.parent().unwrap_or(file)));
    let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
    let up = from.iter().skip(shared).map(|_| "..".into());
    let down = to.iter().skip(shared).map(|part| part.to_string_lossy());
    ["$ORIGIN".into()].into_iter().chain(up).chain(down).collect::<Vec<_>>().join("/")
}
