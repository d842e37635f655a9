//! `missing-assembly` and `assembly-too-old`: references that the runtime will not meet.

use std::collections::HashSet;
use std::path::Path;

use resolver::{ErrorKind, Warning};

use crate::binary::AssemblyName;
use crate::check::context::{App, Assembly, Code, is_runtime};
use crate::check::{Finding, Kind, Problem, Severity};
use crate::folder::{self, file_name};

const CORELIB: &str = "System.Private.CoreLib";

#[derive(thiserror::Error, Debug)]
enum Unmet {
    #[error("{user} uses {name}, which neither the app nor its frameworks have")]
    Absent { user: String, name: String },
    #[error("{user} uses {name}, which is there, but {manifest} does not list it")]
    Unlisted { user: String, name: String, manifest: String },
    #[error("{user} was built against {wanted}, but gets {found}")]
    TooOld { user: String, wanted: AssemblyName, found: AssemblyName, of_runtime: bool },
}

pub fn check(app: &App, code: &Code) -> Vec<Finding> {
    // A name that is lacking may be among those of a runtime or a manifest that went unread.
    let has_runtime = identity(app, code, CORELIB).is_some();
    let is_whole = !app.explanation.plan.warnings().iter().any(Warning::hides_assets);
    let is_unread =
        [ErrorKind::InvalidManifest, ErrorKind::AssetNotFound].map(|it| app.failed_with(it));
    if !has_runtime || !is_whole || is_unread.contains(&true) {
        return Vec::new();
    }
    // What a manifest lists for any platform is judged by the other checks.
    let listed = folder::assets(app.explanation).map(|(_, it)| file_name(&it.path));
    let listed = HashSet::from_iter(listed.map(|name| name.to_lowercase()));
    let mut findings = Vec::new();
    for user in code.assemblies.iter().filter(|assembly| code.uses(assembly)) {
        let references = user.managed().into_iter().flat_map(|managed| &managed.references);
        for reference in references.filter(|reference| !reference.is_for_attributes) {
            let unmet = unmet(app, code, &listed, user, &reference.assembly);
            if let Some(unmet) = unmet
                && let Some(limit) = unmet.severity(app, code, user)
            {
                findings.push(Finding::new(&unmet, user.package_id(), &user.path).at_most(limit));
            }
        }
    }
    findings
}

fn unmet(
    app: &App,
    code: &Code,
    listed: &HashSet<String>,
    user: &Assembly,
    wanted: &AssemblyName,
) -> Option<Unmet> {
    let (user, name) = (file_name(&user.path).into(), format!("{}.dll", wanted.name));
    let Some(path) = code.provider(&wanted.name) else {
        let manifest = file_name(&app.manifest()).into();
        return match app.listing.named(&name).iter().any(|file| app.is_beside(file)) {
            _ if listed.contains(&name.to_lowercase()) => None,
            true => Some(Unmet::Unlisted { user, name, manifest }),
            false => Some(Unmet::Absent { user, name }),
        };
    };
    let found = identity(app, code, &wanted.name).filter(|it| it.version < wanted.version)?;
    Some(Unmet::TooOld { user, wanted: wanted.clone(), found, of_runtime: of_runtime(code, path) })
}

/// The assembly that the runtime gets for `name`, if the file holds the one of that name.
fn identity(app: &App, code: &Code, name: &str) -> Option<AssemblyName> {
    let binary = app.binaries.read(code.provider(name)?).ok()?;
    binary.managed.identity.clone().filter(|found| found.name.eq_ignore_ascii_case(name))
}

fn of_runtime(code: &Code, path: &Path) -> bool {
    let own = code.assemblies.iter().find(|assembly| assembly.path == path);
    own.is_none_or(|assembly| assembly.package.is_some_and(is_runtime))
}

impl Unmet {
    /// Libraries have optional references, and code that finds assemblies by itself may meet any.
    fn severity(&self, app: &App, code: &Code, user: &Assembly) -> Option<Severity> {
        let has_manifest = app.explanation.plan.manifest().is_some();
        match self {
            Unmet::TooOld { of_runtime: true, .. } if user.is_entry => Some(Severity::Error),
            _ if code.assemblies.iter().any(Assembly::resolves_assemblies) => None,
            Unmet::Unlisted { .. } => Some(Severity::Error),
            _ if user.is_entry => Some(Severity::Error),
            Unmet::Absent { .. } if has_manifest => None,
            _ => Some(Severity::Warning),
        }
    }
}

impl Problem for Unmet {
    fn identity(&self) -> (Kind, Severity) {
        let kind = match self {
            Unmet::Absent { .. } => Kind::MissingAssembly,
            Unmet::Unlisted { .. } => Kind::UnlistedFile,
            Unmet::TooOld { .. } => Kind::AssemblyTooOld,
        };
        (kind, Severity::Error)
    }

    fn cause(&self) -> Option<String> {
        Some(match self {
            Unmet::TooOld { found, of_runtime: false, .. } => found.name.clone(),
            _ => String::new(),
        })
    }

    fn hint(&self) -> String {
        match self {
            Unmet::Absent { .. } => {
                "reference its package or framework from the project, and publish the app again"
            }
            Unmet::Unlisted { .. } => {
                "publish the app again, so that the manifest is that of these assemblies"
            }
            Unmet::TooOld { of_runtime: true, .. } => {
                "build the app for this .NET, or ask for the later one in its runtimeconfig.json"
            }
            Unmet::TooOld { .. } => {
                "reference the later version from the project, and publish into an empty folder"
            }
        }
        .into()
    }
}
