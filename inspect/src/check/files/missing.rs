//! `missing-file`, `miscased-file`, `misplaced-file` and `unlisted-file`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use platform::internal::CommandLine;
use resolver::{AssetKind, ErrorKind, Explanation, Outcome, Owner, Warning};

use super::common_cause::{self, Cause};
use crate::binary::Format;
use crate::check::context::{App, Code, Site, errors, folded, is_coreclr, is_optional, is_runtime};
use crate::check::native::substitutes::Substitutes;
use crate::check::{Finding, Kind, Problem, Severity};
use crate::file_system::FileType;
use crate::folder::{self, RUNTIMES, file_name};

#[derive(thiserror::Error, Debug)]
enum Mismatch {
    #[error("{name} is listed in {manifest}, but is {state}")]
    Missing { name: String, manifest: String, state: String, of_framework: bool },
    #[error("{name} must lie beside the bundle, but is {state}")]
    LeftBehind { name: String, state: String },
    #[error("{listed} is listed, but the file is spelled {found}")]
    Miscased { listed: String, found: String },
    #[error("{listed} is listed, but the file is at {found}")]
    Misplaced { listed: String, found: String },
    #[error("no manifest lists {name}, so the host does not look for it")]
    Unlisted { name: String },
    #[error("{user} may not enter {name}")]
    Closed { user: &'static str, name: String, dir: PathBuf },
}

pub fn check(app: &App, code: &Code) -> Vec<Finding> {
    let (explanation, listing) = (app.explanation, app.listing);
    let is_bundle = app.bundle().is_some();
    let manifests = folder::requests(app.request, app.dir).into_iter();
    let manifests =
        Vec::from_iter(manifests.filter(|_| !is_bundle).map(|it| resolver::explain(&it)));
    let listed = manifests.iter().chain([explanation]).flat_map(folder::own_assets);
    let mut accounted_for: HashSet<_> =
        listed.map(|(_, asset)| folded(&app.dir.join(&asset.local_path))).collect();
    let unused: HashSet<_> = explanation.conflicts.iter().map(|it| &it.loser.path).collect();

    let (mut findings, mut lost) = (Vec::new(), Vec::new());
    for (package, asset, path) in app.chosen() {
        // Of a lost runtime, the resolver has told.
        let is_told = is_coreclr(&path) && app.failed_with(ErrorKind::RuntimeNotFound);
        if app.open(&path).is_some() || unused.contains(&path) || is_told {
            continue;
        }
        let name = file_name(&path);
        let stops_launch = asset.outcome == Outcome::NotFound && explanation.error.is_some();
        let of_framework = matches!(package.owner, Owner::Framework(_));
        let is_dotnet = of_framework || is_runtime(package);
        let is_needed = match asset.kind {
            AssetKind::Native | AssetKind::Runtime if stops_launch => true,
            AssetKind::Native if is_optional(&name) => continue,
            _ if is_dotnet && !code.reaches(app, &path) => false,
            AssetKind::Runtime => true,
            AssetKind::Native => Format::named_by(&name).is_some(),
            AssetKind::Resources => false,
        };
        let mut severity = Severity::error_if(is_needed);
        if let Some(dir) = app.files().closed_folder(&path) {
            findings.push(closed(app, &dir).at_most(severity));
            continue;
        }
        let listed = app.show(&path);
        let mut strays = listing.named(&name).iter().filter(|_| !of_framework && !is_bundle);
        let (mismatch, cause) =
            if let Some(found) = listing.spelling(&path).filter(|found| *found != path) {
                let cause = Cause::of_spelling(&path, found);
                (Mismatch::Miscased { listed, found: app.show(found) }, cause)
            } else if let Some(found) = strays.find(|file| accounted_for.insert(folded(file))) {
                if asset.kind == AssetKind::Runtime
                    && !stops_launch
                    && code.own().any(|it| it.resolves_assemblies())
                {
                    severity = Severity::Warning;
                }
                (Mismatch::Misplaced { listed, found: app.show(found) }, Cause::Misplaced)
            } else {
                let manifest = file_name(&package.manifest).into();
                let (name, state) = (name.into(), state(app, &path));
                let cause = Cause::of_absence(app, package, asset, &path);
                match cause {
                    Cause::LeftBehind => (Mismatch::LeftBehind { name, state }, cause),
                    _ => (Mismatch::Missing { name, manifest, state, of_framework }, cause),
                }
            };
        lost.push((cause, Finding::new(&mismatch, Some(&package.id), &path).at_most(severity)));
    }
    findings.extend(common_cause::gather(app, lost));

    // What a manifest lists is not known when part of it went unread.
    if manifests.iter().all(is_read_whole) && !is_bundle && !code.loads_by_path {
        let files = listing.files().filter(|file| is_for_machine(app, file) && is_code(file));
        let mut files: Vec<_> = files.filter(|it| !accounted_for.contains(&folded(it))).collect();
        files.sort();
        let substitutes = Substitutes::of(app, code, None);
        findings.extend(files.into_iter().map(|file| {
            let is_needed = code.imports(file) && !substitutes.has(file);
            let severity = Severity::error_if(is_needed);
            Finding::new(&Mismatch::Unlisted { name: file_name(file).into() }, None, file)
                .at_most(severity)
        }));
    }
    findings
}

/// The finding for a folder that keeps the user from the files in it.
pub fn closed(site: &Site, dir: &Path) -> Finding {
    let user = if site.container.is_some() { "the image's user" } else { "this user" };
    let name = Some(site.show(dir)).filter(|name| !name.is_empty());
    let name = name.unwrap_or_else(|| dir.display().to_string());
    Finding::new(&Mismatch::Closed { user, name, dir: dir.into() }, None, dir)
}

/// What there is at `path` in place of a file.
fn state(app: &App, path: &Path) -> String {
    match (app.files().file_type(path), app.files().read_link(path)) {
        (Some(FileType::Folder), _) => "a folder".into(),
        (Some(_), _) => "a pipe, socket or device".into(),
        (None, Some(target)) => format!("a link to {}, which leads to no file", target.display()),
        (None, None) => "not there".into(),
    }
}

fn is_read_whole(explanation: &Explanation) -> bool {
    errors(explanation).all(|error| error.kind() != ErrorKind::InvalidManifest)
        && !explanation.plan.warnings().iter().any(Warning::hides_assets)
}

/// Whether `file` lies under `runtimes/`, and not in the folder of another platform.
fn is_for_machine(app: &App, file: &Path) -> bool {
    let Ok(rest) = file.strip_prefix(app.dir.join(RUNTIMES)) else { return false };
    let rid = rest.iter().next().unwrap_or_default().to_string_lossy();
    app.explanation.chain.rids().iter().any(|known| known.eq_ignore_ascii_case(&rid))
}

/// Symbols and documentation are published beside assets without being listed.
fn is_code(file: &Path) -> bool {
    Format::named_by(&file_name(file)).is_some()
}

impl Problem for Mismatch {
    fn identity(&self) -> (Kind, Severity) {
        let kind = match self {
            Mismatch::Miscased { .. } => Kind::MiscasedFile,
            Mismatch::Misplaced { .. } => Kind::MisplacedFile,
            Mismatch::Unlisted { .. } => Kind::UnlistedFile,
            _ => Kind::MissingFile,
        };
        (kind, Severity::Error)
    }

    fn cause(&self) -> Option<String> {
        matches!(self, Mismatch::Unlisted { .. } | Mismatch::Closed { .. }).then(String::new)
    }

    fn hint(&self) -> String {
        match self {
            Mismatch::Missing { of_framework: true, .. } => "install the framework again".into(),
            Mismatch::Missing { .. } => "publish the app again, and copy all of its folder".into(),
            Mismatch::LeftBehind { .. } => {
                "copy all of the published folder, or publish with -p:IncludeNativeLibrariesForSelfExtract=true".into()
            }
            Mismatch::Miscased { listed, .. } => {
                format!("rename it to {listed}; letter case counts on this system")
            }
            Mismatch::Closed { dir, .. } => format!("let every user read it: {}", CommandLine::let_all_read(dir)),
            Mismatch::Misplaced { listed, .. } => format!("move it to {listed}"),
            Mismatch::Unlisted { .. } => {
                "list it under `runtimeTargets` in deps.json, unless the app loads it by its path"
                    .into()
            }
        }
    }
}
