//! What the .NET runtime itself needs, and where it overrules the app.

use std::path::PathBuf;

use platform::CORECLR_NAMES;
use resolver::{Deployment, Diagnostic, Owner, Rival};

use super::finding::{Finding, Problem, Severity};
use super::subject::Subject;
use crate::folder::file_name;
use crate::native::{Libc, Loader};

const INVARIANT: &str = "System.Globalization.Invariant";

#[derive(thiserror::Error, Debug)]
enum Clash {
    #[error("the app names no framework, and carries no runtime")]
    NoRuntime,
    #[error("the app needs {name}, which does not exist for {rid}")]
    ForeignFramework { name: String, rid: String },
    #[error("the app's {name} ({ours}) is not used: {framework} has {theirs}")]
    Overridden { name: String, ours: String, framework: String, theirs: String },
    #[error("globalization is on, and this machine has no ICU from {OLDEST_ICU} to {newest}")]
    NoIcu { newest: u32 },
    #[error("the app asks for its own ICU, but has no {name}")]
    NoAppLocalIcu { name: String },
}

/// Whether the runtime loads this file of its own only for debugging, tracing or on request.
pub fn is_optional(file_name: &str) -> bool {
    const PREFIXES: [&str; 10] = [
        "coreclrtraceptprovider",
        "createdump",
        "clrgc",
        "dbgshim",
        "mscordaccore",
        "mscordbi",
        "sosplugin",
        "Microsoft.DiaSymReader.Native",
        // Before .NET 5, these link to curl and Kerberos.
        "System.Net.Http.Native",
        "System.Net.Security.Native",
    ];
    let name = file_name.strip_prefix("lib").unwrap_or(file_name);
    PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

/// A runtime that another machine cannot have. The resolver looks for one only on this machine.
pub fn absent(subject: &Subject) -> Option<Finding> {
    let Subject { machine, explanation, listing, .. } = subject;
    if machine.is_current() || explanation.error.is_some() {
        return None;
    }
    let clash = if explanation.plan.deployment() == Deployment::SelfContained {
        CORECLR_NAMES
            .iter()
            .all(|name| listing.named(name).is_empty())
            .then_some(Clash::NoRuntime)?
    } else {
        let mut names = explanation.plan.requested_frameworks().map(|(name, _)| name);
        let name = names.find(|name| !resolver::framework_exists_for(name, machine.os()))?;
        Clash::ForeignFramework { name: name.into(), rid: machine.portable_rid() }
    };
    Some(Finding::new(&clash, None, &config(subject)))
}

fn config(subject: &Subject) -> PathBuf {
    subject.explanation.plan.assembly().with_extension("runtimeconfig.json")
}

/// The app's assemblies that lose to a framework's.
pub fn overridden(subject: &Subject) -> Vec<Finding> {
    let version = |rival: &Rival| match (&*rival.assembly_version, &*rival.file_version) {
        ("", _) => "no version listed".into(),
        (assembly, "") => assembly.into(),
        (assembly, file) => format!("{assembly}, file version {file}"),
    };
    let conflicts = subject.explanation.conflicts.iter();
    let findings = conflicts.filter_map(|conflict| {
        let (winner, loser) = (&conflict.winner, &conflict.loser);
        let (Owner::Framework(index), Owner::App) = (winner.owner, loser.owner) else {
            return None;
        };
        let clash = Clash::Overridden {
            name: file_name(&loser.path).into(),
            ours: version(loser),
            framework: subject.explanation.plan.frameworks().get(index)?.name().into(),
            theirs: version(winner),
        };
        Some(Finding::new(&clash, Some(&loser.package), &loser.path))
    });
    findings.collect()
}

const OLDEST_ICU: u32 = 50;

/// Whether the app needs the system's ICU. Only Linux may lack one.
pub fn needs_system_icu(subject: &Subject) -> bool {
    uses_icu(subject) && app_local_icu(subject).is_none()
}

/// Looks for ICU under the names that the runtime tries.
pub fn icu(subject: &Subject, loader: &Loader) -> Option<Finding> {
    let plan = &subject.explanation.plan;
    let clash = if !uses_icu(subject) {
        return None;
    } else if let Some(name) = app_local_icu(subject) {
        let mut dirs = plan.native_dirs().chain([plan.dir()]);
        let is_found = dirs.any(|dir| dir.join(&name).is_file()) || loader.find(&name).is_some();
        (!is_found).then_some(Clash::NoAppLocalIcu { name })?
    } else {
        // Each runtime gives up some releases past the one that it was built with.
        let newest = if plan.runtime_major() < 5 { 70 } else { 99 };
        let overrides = ["CLR_ICU_VERSION_OVERRIDE", "DOTNET_ICU_VERSION_OVERRIDE"];
        let named = overrides.iter().filter_map(|name| subject.request.environment.text(name));
        let mut versions = named.chain((OLDEST_ICU..=newest).rev().map(|major| major.to_string()));
        let has = |version: String| {
            ["uc", "i18n"]
                .iter()
                .all(|part| loader.find(&format!("libicu{part}.so.{version}")).is_some())
        };
        (plan.coreclr().is_some() && !versions.any(has)).then_some(Clash::NoIcu { newest })?
    };
    Some(Finding::new(&clash, None, &config(subject)))
}

fn uses_icu(subject: &Subject) -> bool {
    let is_on = |value: String| value == "1" || value.eq_ignore_ascii_case("true");
    matches!(Libc::of(subject.machine.os()), Some(Libc::Glibc | Libc::Musl))
        && !setting(subject, INVARIANT, "DOTNET_SYSTEM_GLOBALIZATION_INVARIANT").is_some_and(is_on)
}

/// The file name of the ICU that the app says it carries, from `VERSION` or `SUFFIX:VERSION`.
fn app_local_icu(subject: &Subject) -> Option<String> {
    let variable = "DOTNET_SYSTEM_GLOBALIZATION_APPLOCALICU";
    let value = setting(subject, "System.Globalization.AppLocalIcu", variable)?;
    let (suffix, version) = value.split_once(':').unwrap_or(("", &value));
    Some(format!("libicuuc{suffix}.so.{version}"))
}

/// A setting that has a property and a variable. Since .NET 9, the variable wins.
fn setting(subject: &Subject, property: &str, variable: &str) -> Option<String> {
    let plan = &subject.explanation.plan;
    let property = plan.property(property).map(str::to_owned);
    let variable =
        subject.request.environment.text(variable).filter(|_| subject.machine.is_current());
    if plan.runtime_major() < 9 { property.or(variable) } else { variable.or(property) }
}

impl Problem for Clash {
    fn identity(&self) -> (&'static str, Severity) {
        match self {
            Clash::NoRuntime => ("runtime-not-found", Severity::Error),
            Clash::ForeignFramework { .. } => ("framework-not-found", Severity::Error),
            Clash::Overridden { .. } => ("overridden-assembly", Severity::Warning),
            Clash::NoIcu { .. } | Clash::NoAppLocalIcu { .. } => ("no-icu", Severity::Error),
        }
    }
}

impl Diagnostic for Clash {
    fn hint(&self) -> Option<String> {
        Some(match self {
            Clash::NoRuntime => {
                "copy its runtimeconfig.json from the build output, or publish it self-contained"
                    .into()
            }
            Clash::ForeignFramework { .. } => "run the app on Windows".into(),
            Clash::Overridden { .. } => {
                "drop the package, or reference a version newer than the framework's".into()
            }
            Clash::NoIcu { .. } => {
                format!("install libicu, or set {INVARIANT} to true in `configProperties`")
            }
            Clash::NoAppLocalIcu { .. } => {
                "add the package that has it, or correct System.Globalization.AppLocalIcu".into()
            }
        })
    }
}
