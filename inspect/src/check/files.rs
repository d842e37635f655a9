//! Files that the manifests and the folder disagree about.

use std::collections::HashSet;
use std::path::Path;

use resolver::{AssetKind, Diagnostic, ErrorKind, Explanation, Outcome, Owner, Warning};

use super::finding::{Finding, Problem, Severity};
use super::runtime;
use super::subject::{Subject, folded};
use crate::folder::{self, RUNTIMES, file_name};
use crate::native::Format;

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
    #[error("{listed} is listed, but the file is spelled {found}")]
    Miscased { listed: String, found: String, severity: Severity },
    #[error("{listed} is listed, but the file is at {found}")]
    Misplaced { listed: String, found: String, severity: Severity },
    #[error("no manifest lists {name}, so the host does not look for it")]
    Unlisted { name: String },
}

pub fn check(subject: &Subject) -> Vec<Finding> {
    let Subject { explanation, listing, .. } = subject;
    let manifests = folder::requests(subject.request, subject.dir());
    let manifests = Vec::from_iter(manifests.iter().map(resolver::explain));
    let listed = manifests.iter().flat_map(folder::own_assets);
    let mut accounted_for: HashSet<_> =
        listed.map(|(_, asset)| folded(&subject.dir().join(&asset.local_path))).collect();
    let unused: HashSet<_> = explanation.conflicts.iter().map(|it| &it.loser.path).collect();

    let mut findings = Vec::new();
    for (package, asset, path) in subject.chosen() {
        if subject.open(&path).is_some() || unused.contains(&path) {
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
        let of_framework = matches!(package.owner, Owner::Framework(_));
        let listed = subject.show(&path);
        let mut strays = listing.named(&name).iter().filter(|_| !of_framework);
        let mismatch = if let Some(found) = listing.spelling(&path).filter(|found| *found != path) {
            Mismatch::Miscased { listed, found: subject.show(found), severity }
        } else if let Some(found) = strays.find(|file| accounted_for.insert(folded(file))) {
            Mismatch::Misplaced { listed, found: subject.show(found), severity }
        } else {
            let manifest = file_name(&package.manifest).into();
            Mismatch::Missing {
                name: name.into(),
                manifest,
                state: state(&path),
                of_framework,
                severity,
            }
        };
        findings.push(Finding::new(&mismatch, Some(&package.id), &path));
    }

    // What a manifest lists is not known when part of it went unread.
    if manifests.iter().all(is_read_whole) {
        let runtimes = subject.dir().join(RUNTIMES);
        let files = listing.files().filter(|file| file.starts_with(&runtimes) && is_code(file));
        let mut files: Vec<_> = files.filter(|it| !accounted_for.contains(&folded(it))).collect();
        files.sort();
        findings.extend(files.into_iter().map(|file| {
            Finding::new(&Mismatch::Unlisted { name: file_name(file).into() }, None, file)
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

/// Symbols and documentation are published beside assets without being listed.
fn is_code(file: &Path) -> bool {
    Format::named_by(&file_name(file)).is_some()
}

impl Problem for Mismatch {
    fn identity(&self) -> (&'static str, Severity) {
        match *self {
            Mismatch::Missing { severity, .. } => ("missing-file", severity),
            Mismatch::Miscased { severity, .. } => ("miscased-file", severity),
            Mismatch::Misplaced { severity, .. } => ("misplaced-file", severity),
            Mismatch::Unlisted { .. } => ("unlisted-file", Severity::Warning),
        }
    }
}

impl Diagnostic for Mismatch {
    fn hint(&self) -> Option<String> {
        Some(match self {
            Mismatch::Missing { of_framework: true, .. } => "install the framework again".into(),
            Mismatch::Missing { .. } => "publish the app again, and copy all of its folder".into(),
            Mismatch::Miscased { listed, .. } => {
                format!("rename it to {listed}; letter case counts on this system")
            }
            Mismatch::Misplaced { listed, .. } => format!("move it to {listed}"),
            Mismatch::Unlisted { .. } => {
                "list it under `runtimeTargets` in deps.json, unless the app loads it by its path"
                    .into()
            }
        })
    }
}
