//! The native libraries that an app may load, and whether their headers suit the machine.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use platform::{CORECLR_NAMES, Machine};
use resolver::{AssetKind, Owner};

use super::finding::{Finding, Severity};
use super::obstacle::Obstacle;
use super::runtime;
use super::subject::Subject;
use crate::folder::file_name;
use crate::native::{Binary, Format, Kind, Libc, ReadError};

/// A library whose headers suit the machine.
pub struct Library<'a> {
    /// `None` for one that only lies beside the app.
    pub package: Option<&'a str>,
    pub path: PathBuf,
    pub binary: Binary,
}

/// Reads the headers of each library that the app may load, and reports those that are for another machine.
pub fn read<'a>(subject: &Subject<'a>) -> (Vec<Library<'a>>, Vec<Finding>) {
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
                    finding.hint = Some(format!("{verb} for {}", subject.machine.portable_rid()));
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
pub fn finding(
    subject: &Subject,
    obstacle: &Obstacle,
    package: Option<&str>,
    file: &Path,
) -> Finding {
    let mut finding = Finding::new(obstacle, package, file);
    if package.is_none() && subject.explanation.plan.manifest().is_some() {
        finding.severity = Severity::Warning;
    }
    finding
}

/// The headers of the file at `path`, if they suit `machine`, which loads `format`.
pub fn suited(machine: &Machine, format: Format, path: &Path) -> Result<Binary, Obstacle> {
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

pub fn is_coreclr(path: &Path) -> bool {
    CORECLR_NAMES.iter().any(|name| path.ends_with(name))
}
