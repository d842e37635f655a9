//! `no-icu` and `no-openssl`: the system's libraries that the runtime opens by name on Linux.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::path::Path;

use memchr::memmem;
use resolver::ErrorKind;

use crate::binary::Libc;
use crate::check::context::{App, Assembly, Code};
use crate::check::{Finding, Kind, Problem, Severity};
use crate::folder::file_name;
use crate::loader::{Library, Loader};

const INVARIANT: &str = "System.Globalization.Invariant";
const OPENSSL_BINDING: &str = "System.Security.Cryptography.Native.OpenSsl.so";

#[derive(thiserror::Error, Debug)]
enum Lack {
    #[error("globalization is on, and {machine} has no ICU from {} to {}", majors.start(), majors.end())]
    Icu {
        machine: &'static str,
        majors: RangeInclusive<u32>,
        /// A later one that is installed, and the variable that would name it.
        newer: Option<(u32, String)>,
    },
    #[error("the app asks for its own ICU, but has no {0}")]
    AppLocalIcu(String),
    #[error("{user} uses {used}, and {machine} has no OpenSSL that the runtime can load")]
    OpenSsl {
        machine: &'static str,
        user: String,
        used: String,
        names: Vec<String>,
        severity: Severity,
    },
}

/// Whether the app needs the system's ICU.
pub fn needs_icu(app: &App) -> bool {
    uses_icu(app) && app_local_icu(app).is_none()
}

/// Whether the app may need the system's OpenSSL.
pub fn needs_openssl(app: &App, code: &Code) -> bool {
    is_linux(app) && cryptography(code).is_some()
}

/// Looks for ICU under the names that `runtime`, the file that holds CoreCLR, tries.
pub fn icu(app: &App, loader: &Loader, runtime: Option<&Path>) -> Option<Finding> {
    let plan = &app.explanation.plan;
    let has = |name: &str| loads(app, loader, name, runtime);
    let lack = if !uses_icu(app) {
        return None;
    } else if let Some(name) = app_local_icu(app) {
        let mut dirs = plan.native_dirs().chain([app.dir]);
        let is_found = dirs.any(|dir| app.open(&dir.join(&name)).is_some()) || has(&name);
        if is_found {
            return None;
        }
        Lack::AppLocalIcu(name)
    } else {
        let majors = icu_majors(plan.runtime_major());
        let named = app.variable(&override_variable(app, "ICU"));
        let mut versions = named.into_iter().chain(icu_versions(majors.clone()));
        let is_found = |it| ["uc", "i18n"].iter().all(|part| has(&format!("libicu{part}.so.{it}")));
        // A config that is lost or damaged may well turn globalization off.
        let is_known = runtime.is_some() || app.failed_with(ErrorKind::FrameworkNotFound);
        if !is_known || versions.any(is_found) {
            return None;
        }
        let newer = (*majors.end()..majors.end() + 50).find(|major| is_found(major.to_string()));
        Lack::Icu {
            machine: app.machine_name(),
            majors,
            newer: newer.map(|major| (major, override_variable(app, "ICU"))),
        }
    };
    Some(Finding::new(&lack, None, &app.config()))
}

/// Looks for OpenSSL under the names that are written in the runtime's binding to it.
pub fn openssl(app: &App, code: &Code, loader: &Loader, runtime: Option<&Path>) -> Option<Finding> {
    let (user, used, severity) = cryptography(code).filter(|_| app.is_inspected())?;
    let binding = runtime.map(|runtime| {
        let beside =
            ["lib", ""].map(|start| runtime.with_file_name([start, OPENSSL_BINDING].concat()));
        // A single-file app has the binding linked in.
        beside.into_iter().find(|file| app.files().is_file(file)).unwrap_or(runtime.into())
    });
    let names = match &binding {
        Some(binding) => openssl_names(&app.files().read(binding).ok()?),
        None => vec!["libssl.so.1.1".into(), "libssl.so.3".into()],
    };
    let named = app.variable(&override_variable(app, "OPENSSL"));
    let named = named.map(|version| format!("libssl.so.{version}"));
    let is_found = named.iter().chain(&names).any(|it| loads(app, loader, it, binding.as_deref()));
    if is_found || names.is_empty() {
        return None;
    }
    let lack = Lack::OpenSsl {
        machine: app.machine_name(),
        user: file_name(&user.path).into(),
        used,
        names,
        severity,
    };
    Some(Finding::new(&lack, user.package_id(), &user.path))
}

fn loads(app: &App, loader: &Loader, name: &str, caller: Option<&Path>) -> bool {
    let read =
        |path: &Path| Some(Library { binary: app.binaries.read(path).ok()?, path: path.into() });
    let library = loader.find(name, caller.and_then(read).as_ref());
    library.is_some_and(|library| loader.open(&library).succeeds())
}

/// Each runtime gives up some releases past the one that it was built with.
fn icu_majors(runtime_major: u32) -> RangeInclusive<u32> {
    match runtime_major {
        ..5 => 50..=70,
        5..8 => 50..=80,
        8..10 => 50..=85,
        10.. => 60..=90,
    }
}

/// What the runtime puts after `.so.`, the commonest forms first.
fn icu_versions(majors: RangeInclusive<u32>) -> impl Iterator<Item = String> {
    let minors = || (1..=5).map(|minor| format!(".{minor}"));
    let patches = minors().flat_map(move |minor| minors().map(move |patch| minor.clone() + &patch));
    let tails = [String::new()].into_iter().chain(minors()).chain(patches);
    let forms = tails.flat_map(|tail| [("", tail.clone()), ("suse", tail)]);
    forms.flat_map(move |(head, tail)| {
        majors.clone().rev().map(move |it| format!("{head}{it}{tail}"))
    })
}

fn openssl_names(binding: &[u8]) -> Vec<String> {
    const PREFIX: &str = "libssl.so.";
    let names = memmem::find_iter(binding, PREFIX).filter_map(|at| {
        let rest = binding[at + PREFIX.len()..].iter().take(16);
        let digits = rest.map(|&it| it as char).take_while(|&it| it.is_ascii_digit() || it == '.');
        let version = String::from_iter(digits);
        (!version.is_empty()).then(|| format!("{PREFIX}{version}"))
    });
    Vec::from_iter(BTreeSet::from_iter(names))
}

fn override_variable(app: &App, library: &str) -> String {
    let prefix = if app.explanation.plan.runtime_major() < 10 { "CLR" } else { "DOTNET" };
    format!("{prefix}_{library}_VERSION_OVERRIDE")
}

/// An assembly that uses a type for which the runtime loads OpenSSL, and that type. A library's
/// code, or a client that may never speak TLS, only may get there.
fn cryptography<'a>(code: &'a Code) -> Option<(&'a Assembly<'a>, String, Severity)> {
    let uses = code.assemblies.iter().flat_map(|assembly| {
        let types = assembly.managed().into_iter().flat_map(|managed| &managed.types);
        types.filter_map(move |(namespace, name)| {
            let is_cipher = namespace.starts_with("System.Security.Cryptography")
                && !name.ends_with("Exception");
            let severity = match &**name {
                "HttpClient" | "SslStream" | "RandomNumberGenerator" => Severity::Warning,
                _ if is_cipher && assembly.is_entry => Severity::Error,
                _ if is_cipher => Severity::Warning,
                _ => return None,
            };
            Some((assembly, name, severity))
        })
    });
    let (assembly, name, severity) = uses.min_by_key(|&(.., severity)| severity)?;
    Some((assembly, name.clone(), severity))
}

fn is_linux(app: &App) -> bool {
    matches!(Libc::of(app.machine.os()), Some(Libc::Glibc | Libc::Musl))
}

fn uses_icu(app: &App) -> bool {
    let is_on = |value: String| value == "1" || value.eq_ignore_ascii_case("true");
    is_linux(app)
        && !setting(app, INVARIANT, "DOTNET_SYSTEM_GLOBALIZATION_INVARIANT").is_some_and(is_on)
}

/// The file name of the ICU that the app says it carries, from `VERSION` or `SUFFIX:VERSION`.
fn app_local_icu(app: &App) -> Option<String> {
    let variable = "DOTNET_SYSTEM_GLOBALIZATION_APPLOCALICU";
    let value = setting(app, "System.Globalization.AppLocalIcu", variable)?;
    let (suffix, version) = value.split_once(':').unwrap_or(("", &value));
    Some(format!("libicuuc{suffix}.so.{version}"))
}

/// A setting that has a property and a variable. Since .NET 9, the variable wins.
fn setting(app: &App, property: &str, variable: &str) -> Option<String> {
    let plan = &app.explanation.plan;
    let (property, variable) = (plan.property(property).map(Into::into), app.variable(variable));
    if plan.runtime_major() < 9 { property.or(variable) } else { variable.or(property) }
}

impl Problem for Lack {
    fn identity(&self) -> (Kind, Severity) {
        match *self {
            Lack::Icu { .. } | Lack::AppLocalIcu(_) => (Kind::NoIcu, Severity::Error),
            Lack::OpenSsl { severity, .. } => (Kind::NoOpenssl, severity),
        }
    }

    fn details(&self) -> Vec<String> {
        let Lack::OpenSsl { names, .. } = self else { return Vec::new() };
        vec![format!("the runtime tries {}", names.join(", "))]
    }

    fn lacks(&self) -> Vec<String> {
        match self {
            Lack::Icu { newer: None, .. } => vec!["libicuuc.so".into()],
            Lack::OpenSsl { .. } => vec!["libssl.so".into()],
            _ => Vec::new(),
        }
    }

    fn hint(&self) -> String {
        match self {
            Lack::Icu { newer: Some((major, variable)), .. } => {
                format!("set {variable}={major} to use the one that is installed")
            }
            Lack::Icu { .. } => {
                format!("install libicu, or set {INVARIANT} to true in `configProperties`")
            }
            Lack::AppLocalIcu(_) => {
                "add the package that has it, or correct System.Globalization.AppLocalIcu".into()
            }
            Lack::OpenSsl { .. } => {
                "install one of those, or run the app on a .NET that knows this machine's".into()
            }
        }
    }
}
