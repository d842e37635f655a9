//! Whether the native libraries that were chosen will load.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use platform::Machine;
use platform::native::{Binary, Fault, Format, Kind, Libc, Load, Loader, ReadError};
use resolver::{AssetKind, Owner};

use super::finding::{Finding, Severity};
use super::obstacle::{Held, Obstacle};
use super::requirements::Requirements;
use super::runtime;
use super::subject::Subject;
use crate::folder::file_name;

/// A library whose headers suit the machine.
struct Library<'a> {
    /// `None` for one that only lies beside the app.
    package: Option<&'a str>,
    path: PathBuf,
    binary: Binary,
}

pub fn check(subject: &Subject) -> (Vec<Finding>, Requirements) {
    let mut requirements = Requirements::new(subject);
    let (libraries, mut findings) = read(subject);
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

/// Reads the headers of each library that the app may load, and reports those that are for another machine.
fn read<'a>(subject: &Subject<'a>) -> (Vec<Library<'a>>, Vec<Finding>) {
    let (mut libraries, mut findings) = (Vec::new(), Vec::new());
    let Some(format) = Format::of(subject.machine.os()) else { return (libraries, findings) };
    let named_for = |path: &Path| Format::named_by(&file_name(path));
    let chosen = subject.chosen().filter(|(_, asset, _)| asset.kind == AssetKind::Native);
    let mut chosen: Vec<_> = chosen.map(|(package, _, path)| (package, path)).collect();
    chosen.sort_by_key(|(_, path)| !is_coreclr(path));
    let served = chosen.iter().filter(|(_, path)| named_for(path) == Some(format));
    let served: HashSet<_> = served.map(|(package, _)| &package.id).collect();

    let mut foreign_runtime = None;
    for (package, path) in &chosen {
        let is_examined = match (package.owner, named_for(path)) {
            // The app does not ship a framework's libraries; it only needs the runtime to load.
            (Owner::Framework(_), _) => is_coreclr(path),
            // Some packages put the builds for every OS side by side.
            (_, Some(named)) => named == format || !served.contains(&package.id),
            (_, None) => false,
        };
        if !is_examined
            || runtime::is_optional(&file_name(path))
            || foreign_runtime == Some(&package.id)
        {
            continue;
        }
        let Some(path) = subject.open(path) else { continue };
        match suited(subject.machine, format, &path) {
            Ok(binary) if binary.kind == Kind::Assembly => {}
            Ok(binary) => libraries.push(Library { package: Some(&package.id), path, binary }),
            Err(obstacle) => {
                let mut finding = Finding::new(&obstacle, Some(&package.id), &path);
                // One finding is enough to say that an app was published for another machine.
                if is_coreclr(&path) {
                    let verb = if package.owner == Owner::App {
                        "publish the app"
                    } else {
                        "install .NET"
                    };
                    finding.remedy = Some(format!("{verb} for {}", subject.machine.portable_rid()));
                    foreign_runtime = Some(&package.id);
                }
                findings.push(finding);
            }
        }
    }
    if foreign_runtime.is_none() {
        findings.extend(add_unlisted(subject, format, &mut libraries));
    }
    (libraries, findings)
}

/// Does the same for the libraries that only lie beside the app.
fn add_unlisted(subject: &Subject, format: Format, libraries: &mut Vec<Library>) -> Vec<Finding> {
    let needed = libraries.iter().flat_map(|library| library.binary.needed.clone());
    let needed: HashSet<_> = needed.collect();
    let mut findings = Vec::new();
    for path in beside(subject, format) {
        match suited(subject.machine, format, path) {
            Ok(binary) if binary.kind == Kind::Assembly => {}
            Ok(binary) => libraries.push(Library { package: None, path: path.into(), binary }),
            // A .dll that cannot be read is more likely an assembly.
            Err(Obstacle::Unreadable { .. }) if format == Format::Pe => {}
            // The loader will tell of it, as a fault of the library that needs it.
            Err(_) if format == Format::Elf && needed.contains(&*file_name(path)) => {}
            Err(obstacle) => findings.push(finding(subject, &obstacle, None, path)),
        }
    }
    findings
}

/// The unlisted libraries in the app's own folder, where `DllImport` looks whatever is listed.
fn beside<'a>(subject: &Subject<'a>, format: Format) -> Vec<&'a Path> {
    // A chosen asset is found before another file of its name.
    let listed = subject.chosen().map(|(_, _, path)| file_name(&path).to_lowercase());
    let listed: HashSet<_> = listed.collect();
    let files = subject.listing.files().filter(|file| {
        let name = file_name(file);
        file.parent() == Some(subject.dir())
            && Format::named_by(&name) == Some(format)
            && !runtime::is_optional(&name)
            && !listed.contains(&name.to_lowercase())
    });
    let mut files: Vec<_> = files.collect();
    files.sort();
    files
}

/// A fault outside the packages of a manifest is only a warning: the app may never load the file.
fn finding(subject: &Subject, obstacle: &Obstacle, package: Option<&str>, file: &Path) -> Finding {
    let mut finding = Finding::new(obstacle, package, file);
    if package.is_none() && subject.explanation.plan.manifest().is_some() {
        finding.severity = Severity::Warning;
    }
    finding
}

/// The headers of the file at `path`, if they suit `machine`, which loads `format`.
fn suited(machine: &Machine, format: Format, path: &Path) -> Result<Binary, Obstacle> {
    let name = file_name(path).into_owned();
    let binary = match Binary::read(path) {
        Ok(binary) => binary,
        Err(cause) => return Err(Obstacle::Unreadable { name, cause: cause.to_string() }),
    };
    let (os, arch) = (machine.os(), machine.arch());
    match (binary.libc(), Libc::of(os)) {
        _ if binary.kind == Kind::Assembly => Ok(binary),
        _ if binary.format != format => Err(Obstacle::WrongFormat {
            name,
            found: binary.format,
            wanted: format,
            rid: machine.portable_rid(),
        }),
        _ if !binary.runs_on(arch) => {
            Err(Obstacle::WrongCpu { name, found: binary.cpus, wanted: arch })
        }
        (Some(found), Some(wanted)) if found != wanted => {
            Err(Obstacle::WrongLibc { name, found, wanted, rid: machine.portable_rid() })
        }
        _ if binary.kind == Kind::Other && format == Format::Elf => {
            Err(Obstacle::Unreadable { name, cause: ReadError::NotALibrary.to_string() })
        }
        _ => Ok(binary),
    }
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

fn is_coreclr(path: &Path) -> bool {
    runtime::CORECLR.iter().any(|name| path.ends_with(name))
}

/// One spelling for the many paths that `$ORIGIN` and links give a file.
fn real(path: &Path) -> PathBuf {
    platform::fs::canonicalize(path).unwrap_or_else(|_| path.into())
}
