//! Whether a native file will start or load by itself.

use std::path::Path;

use platform::{Arch, Machine, Os};

use super::load_error::Reason;
use super::load_faults::LoadFaults;
use crate::binary::{Binary, Format, Kind};
use crate::check::context::Site;
use crate::check::{Finding, Requirements};
use crate::folder::file_name;
use crate::loader::{Library, Loader};

pub fn check(site: &Site, path: &Path, requirements: &mut Requirements) -> Vec<Finding> {
    let finding = |reason: Reason| reason.finding(None, path);
    let library = match site.binaries.read(path) {
        Ok(binary) if binary.kind == Kind::Assembly => return Vec::new(),
        Ok(binary) => Library { path: path.into(), binary },
        Err(cause) => return vec![finding(Reason::Unreadable(cause))],
    };
    let (machine, binary) = (site.machine, &*library.binary);
    // Older linkers do not mark a position-independent program as one, and a library may be both.
    let is_named_library = binary.soname.is_some() || Format::named_by(&file_name(path)).is_some();
    let is_program =
        binary.kind == Kind::Other || binary.interpreter.is_some() && !is_named_library;
    let interpreter = binary.interpreter.as_ref().filter(|_| is_program && site.is_inspected());
    let files = site.files();
    let loader = match (Reason::mismatch(machine, binary), interpreter) {
        // A program brings its own loader, and a machine can have two.
        (Some(Reason::WrongLibc { found, .. }), Some(file)) if files.exists(file.as_ref()) => {
            Some(Loader::local(found, machine.arch(), site.environment, site.binaries))
        }
        (Some(Reason::WrongCpu { .. }), _) if is_program && is_emulated(machine, binary) => None,
        (Some(reason), _) => return vec![finding(reason)],
        (None, Some(file)) if !files.exists(file.as_ref()) => {
            return vec![finding(Reason::NoInterpreter(file.clone()))];
        }
        (None, _) => Loader::new(machine, site.environment, site.binaries),
    };

    if let Some(file) = interpreter.map(Path::new).filter(|_| loader.is_some())
        && let Some(reason) = unfit_loader(site, file)
    {
        return vec![reason.finding(None, file)];
    }

    let load =
        loader.map(|it| if is_program { it.start(&library) } else { it.in_host().open(&library) });
    let added = || load.iter().flat_map(|load| load.added()).chain([&library]);
    for user in added() {
        requirements.add(site, user, |name| added().any(|it| it.path.ends_with(name)));
    }
    let load_faults = LoadFaults::new(*site, &[]);
    let mut findings = Vec::from_iter(load.iter().flat_map(|load| load_faults.explain(None, load)));
    if machine.is_current() && platform::internal::fs::is_noexec(path) {
        findings.push(finding(Reason::NoExec));
    } else if is_program && site.is_inspected() && !files.is_executable(path) {
        findings.push(finding(Reason::NotExecutable));
    }
    findings
}

/// Why the kernel would not start a program with the loader at `file`.
fn unfit_loader(site: &Site, file: &Path) -> Option<Reason> {
    match site.binaries.read(file) {
        Err(cause) => Some(Reason::Unreadable(cause)),
        Ok(loader) if !loader.runs_on(site.machine.arch()) => {
            Reason::mismatch(site.machine, &loader)
        }
        Ok(_) => (!site.files().is_executable(file)).then_some(Reason::NotExecutable),
    }
}

/// Whether the system runs programs for that other CPU too.
fn is_emulated(machine: &Machine, program: &Binary) -> bool {
    let cpus: &[Arch] = match (machine.os(), machine.arch()) {
        (Os::Windows, Arch::Arm64) => &[Arch::X64, Arch::X86],
        (Os::Windows, Arch::X64) => &[Arch::X86],
        (Os::MacOs, Arch::Arm64) => &[Arch::X64],
        _ => &[],
    };
    cpus.iter().any(|&cpu| program.runs_on(cpu))
}
