//! Files that the manifests and the folder disagree about.

use std::collections::HashSet;
use std::path::Path;

use resolver::{AssetKind, Diagnostic, ErrorKind, Explanation, Outcome, Owner, Warning};

use super::code::Code;
use super::finding::{Finding, Problem, Severity};
use super::kind::Kind;
use super::listing::folded;
use super::losses::{self, Loss};
use super::runtime;
use super::subject::{Subject, is_coreclr};
use super::supply::Supply;
use crate::binary::Format;
use crate::folder::{self, RUNTIMES, file_name};

#[derive(thiserror::Error, Debug)]
enum Mismatch {
    #[error("{name} is listed in {manifest}, but is {state}")]
    Missing {
        name: String,
        manifest: String,
        state: String,
        of_framework: bool,
        severity: Severity,
    },
    #[error("{name} must lie beside the bundle, but is {state}")]
    LeftBehind { name: String, state: String, severity: Severity },
    #[error("{listed} is listed, but the file is spelled {found}")]
    Miscased { listed: String, found: String, severity: Severity },
    #[error("{listed} is listed, but the file is at {found}")]
    Misplaced { listed: String, found: String, severity: Severity },
    #[error("no manifest lists {name}, so the host does not look for it")]
    Unlisted { name: String, severity: Severity },
    #[error("this user may not enter {0}")]
    Closed(String),
}

pub fn check(subject: &Subject, code: &Code) -> Vec<Finding> {
    let (explanation, listing) = (subject.explanation, subject.listing);
    let is_bundle = subject.bundle().is_some();
    let manifests = folder::requests(subject.request, subject.dir).into_iter();
    let manifests =
        Vec::from_iter(manifests.filter(|_| !is_bundle).map(|it| resolver::explain(&it)));
    let listed = manifests.iter().chain([explanation]).flat_map(folder::own_assets);
    let mut accounted_for: HashSet<_> =
        listed.map(|(_, asset)| folded(&subject.dir.join(&asset.local_path))).collect();
    let unused: HashSet<_> = explanation.conflicts.iter().map(|it| &it.loser.path).collect();

    let (mut findings, mut lost) = (Vec::new(), Vec::new());
    for (package, asset, path) in subject.chosen() {
        // Of a lost runtime, the resolver has told.
        let is_told = is_coreclr(&path) && subject.failed_with(ErrorKind::RuntimeNotFound);
        if subject.open(&path).is_some() || unused.contains(&path) || is_told {
            continue;
        }
        let name = file_name(&path);
        let is_needed = match asset.kind {
            // A launch that looks for the file stops without it.
            AssetKind::Native
                if asset.outcome == Outcome::NotFound && explanation.error.is_some() =>
            {
                true
            }
            AssetKind::Runtime => true,
            AssetKind::Native if runtime::is_optional(&name) => continue,
            AssetKind::Native => Format::named_by(&name).is_some(),
            AssetKind::Resources => false,
        };
        let severity = if is_needed { Severity::Error } else { Severity::Warning };
        if let Some(dir) = platform::fs::closed_folder(&path) {
            findings.push(
                Finding::new(&Mismatch::Closed(subject.show(dir)), None, dir).at_most(severity),
            );
            continue;
        }
        let of_framework = matches!(package.owner, Owner::Framework(_));
        let listed = subject.show(&path);
        let mut strays = listing.named(&name).iter().filter(|_| !of_framework && !is_bundle);
        let (mismatch, loss) = if let Some(found) =
            listing.spelling(&path).filter(|found| *found != path)
        {
            let loss = Loss::of_spelling(&path, found);
            (Mismatch::Miscased { listed, found: subject.show(found), severity }, loss)
        } else if let Some(found) = strays.find(|file| accounted_for.insert(folded(file))) {
            (Mismatch::Misplaced { listed, found: subject.show(found), severity }, Loss::Misplaced)
        } else {
            let manifest = file_name(&package.manifest).into();
            let (name, state) = (name.into(), state(&path));
            let loss = Loss::of_absence(subject, package, asset, &path);
            match loss {
                Loss::LeftBehind => (Mismatch::LeftBehind { name, state, severity }, loss),
                _ => (Mismatch::Missing { name, manifest, state, of_framework, severity }, loss),
            }
        };
        lost.push((loss, Finding::new(&mismatch, Some(&package.id), &path)));
    }
    findings.extend(losses::gather(subject, lost));

    // What a manifest lists is not known when part of it went unread.
    if manifests.iter().all(is_read_whole) && !is_bundle && !code.loads_by_path {
        let files = listing.files().filter(|file| is_for_machine(subject, file) && is_code(file));
        let mut files: Vec<_> = files.filter(|it| !accounted_for.contains(&folded(it))).collect();
        files.sort();
        let supply = Supply::of(subject, code, None);
        findings.extend(files.into_iter().map(|file| {
            let is_needed = code.imports(file) && !supply.has(file);
            let severity = if is_needed { Severity::Error } else { Severity::Warning };
            Finding::new(&Mismatch::Unlisted { name: file_name(file).into(), severity }, None, file)
        }));
    }
    findings
}

/// What there is at `path` in place of a file.
fn state(path: &Path) -> String {
    match path.read_link() {
        _ if path.is_dir() => "a folder".into(),
        _ if path.exists() => "a pipe, socket or device".into(),
        Ok(target) => format!("a link to {}, which leads to no file", target.display()),
        Err(_) => "not there".into(),
    }
}

fn is_read_whole(explanation: &Explanation) -> bool {
    explanation.error.as_ref().is_none_or(|error| error.kind() != ErrorKind::InvalidManifest)
        && !explanation.plan.warnings().iter().any(Warning::hides_assets)
}

/// Whether `file` lies under `runtimes/`, and not in the folder of another platform.
fn is_for_machine(subject: &Subject, file: &Path) -> bool {
    let Ok(rest) = file.strip_prefix(subject.dir.join(RUNTIMES)) else { return false };
    let rid = rest.iter().next().unwrap_or_default().to_string_lossy();
    subject.explanation.chain.rids().iter().any(|known| known.eq_ignore_ascii_case(&rid))
}

/// Symbols and documentation are published beside assets without being listed.
fn is_code(file: &Path) -> bool {
    Format::named_by(&file_name(file)).is_some()
}

impl Problem for Mismatch {
    fn identity(&self) -> (Kind, Severity) {
        match *self {
            Mismatch::Missing { severity, .. } | Mismatch::LeftBehind { severity, .. } => {
                (Kind::MissingFile, severity)
            }
            Mismatch::Miscased { severity, .. } => (Kind::MiscasedFile, severity),
            Mismatch::Misplaced { severity, .. } => (Kind::MisplacedFile, severity),
            Mismatch::Unlisted { severity, .. } => (Kind::UnlistedFile, severity),
            Mismatch::Closed(_) => (Kind::MissingFile, Severity::Error),
        }
    }

    fn cause(&self) -> Option<String> {
        matches!(self, Mismatch::Unlisted { .. } | Mismatch::Closed(_)).then(String::new)
    }
}

impl Diagnostic for Mismatch {
    fn hint(&self) -> Option<String> {
        Some(match self {
            Mismatch::Missing { of_framework: true, .. } => "install the framework again".into(),
            Mismatch::Missing { .. } => "publish the app again, and copy all of its folder".into(),
            Mismatch::LeftBehind { .. } => {
                "copy all of the published folder, or publish with -p:IncludeNativeLibrariesForSelfExtract=true".into()
            }
            Mismatch::Miscased { listed, .. } => {
                format!("rename it to {listed}; letter case counts on this system")
            }
            Mismatch::Closed(dir) => format!("let every user read it: chmod -R a+rX {dir}"),
            Mismatch::Misplaced { listed, .. } => format!("move it to {listed}"),
            Mismatch::Unlisted { .. } => {
                "list it under `runtimeTargets` in deps.json, unless the app loads it by its path"
                    .into()
            }
        })
    }
}
