//! What the host in an image needs for itself. On this machine the host is ours, and has spoken.

use std::path::{Path, PathBuf};

use memchr::memmem;
use resolver::{ErrorKind, Version, WarningKind};

use crate::check::context::App;
use crate::check::files::missing;
use crate::check::native::program;
use crate::check::{Finding, Kind, Problem, Requirements, Severity};
use crate::file_system::FileSystem;
use crate::folder::file_name;
use crate::image::Container;
use crate::image::user::READ;

const HOSTFXR: &str = "libhostfxr.so";

#[derive(thiserror::Error, Debug)]
enum Lack {
    #[error("{program} needs {name}, which is not in {dir}")]
    Library { program: String, name: &'static str, dir: String },
    #[error("the image's user may not read {0}")]
    Denied(String),
    #[error("the image's user cannot extract the bundle's files to {0}")]
    NoExtraction(String),
}

/// Whether the program or the hostfxr at `path` is Microsoft's. Ours knows a variable of its own.
pub fn is_at(container: &Container, path: &Path) -> bool {
    container.peek(path).is_ok_and(|bytes| memmem::find(&bytes, b"HOST_STARTUP_PROFILE").is_none())
}

/// `known` are the findings so far, which are not repeated.
pub fn check(app: &App, known: &[Finding], requirements: &mut Requirements) -> Vec<Finding> {
    let Some(container) = app.container else { return Vec::new() };
    let mut findings = denied(app, container);
    if let Some((program, hostfxr)) = app.executable.zip(hostfxr(app, container)) {
        let coreclr = app.explanation.plan.coreclr();
        let hostpolicy = coreclr.map(|coreclr| coreclr.with_file_name("libhostpolicy.so"));
        let hostpolicy = hostpolicy.filter(|_| is_at(container, &hostfxr));
        for (name, file) in [(HOSTFXR, Some(hostfxr)), ("libhostpolicy.so", hostpolicy)] {
            let Some(file) = file else { continue };
            if container.has(&file) {
                findings.extend(program::check(app, &file, requirements));
            } else if coreclr.is_some() {
                let dir = container.inside(&file.with_file_name(""));
                let lack = Lack::Library { program: file_name(program).into(), name, dir };
                findings.push(Finding::new(&lack, None, &file));
            }
        }
    }
    let is_told =
        |new: &Finding| known.iter().any(|it| it.file == new.file && it.severity <= new.severity);
    findings.retain(|finding| !is_told(finding));
    findings.extend(no_extraction(app, container));
    findings
}

/// Makes errors of the files that our host takes and Microsoft's refuses.
pub fn hold_to_its_rules(app: &App, findings: &mut [Finding]) {
    let Some(container) = app.container else { return };
    let is_refused = |finding: &&mut Finding| {
        use WarningKind::{DraftFormat, LenientRead};
        matches!(finding.kind, Kind::LaunchWarning(LenientRead | DraftFormat))
    };
    for finding in findings.iter_mut().filter(is_refused) {
        if hostfxr(app, container).is_some_and(|hostfxr| is_at(container, &hostfxr)) {
            finding.severity = Severity::Error;
        }
    }
}

/// Where the program that starts the app looks for hostfxr, if it does.
fn hostfxr(app: &App, container: &Container) -> Option<PathBuf> {
    let program = app.executable.filter(|program| is_at(container, program))?;
    let beside = program.with_file_name(HOSTFXR);
    if app.explanation.plan.executable().is_some() {
        return None;
    } else if file_name(program) != "dotnet" && container.has(&beside) {
        return Some(beside);
    }
    let dir = app.request.root.as_ref()?.join("host").join("fxr");
    let newest =
        container.names(&dir).filter_map(|name| Some((name.parse::<Version>().ok()?, name))).max();
    Some(newest.map_or(dir.clone(), |(_, name)| dir.join(name)).join(HOSTFXR))
}

/// The files and folders that the resolver has read for the image's user, who could not have.
fn denied(app: &App, container: &Container) -> Vec<Finding> {
    let mut paths = vec![app.config(), app.manifest()];
    for framework in app.explanation.plan.frameworks() {
        let file = |end: &str| framework.dir().join([framework.name(), end].concat());
        paths.extend([
            framework.dir().with_file_name(""),
            file(".deps.json"),
            file(".runtimeconfig.json"),
        ]);
    }
    let versions_of_hostfxr = hostfxr(app, container).filter(|it| !app.is_beside(it));
    paths.extend(versions_of_hostfxr.and_then(|it| Some(it.parent()?.parent()?.to_owned())));
    paths.retain(|path| container.has(path) && !container.may(READ, path));
    let finding = |path: &PathBuf| match container.closed_folder(path) {
        Some(dir) => missing::closed(app, &dir),
        None => Finding::new(&Lack::Denied(app.show(path)), None, path),
    };
    paths.iter().map(finding).collect()
}

fn no_extraction(app: &App, container: &Container) -> Option<Finding> {
    let bundle = app.bundle().filter(|_| app.explanation.plan.extracted().next().is_some())?;
    let in_image = |path: String| PathBuf::from(crate::image::join(&container.working_dir, &path));
    let (dir, may_be_made) = match app.variable("DOTNET_BUNDLE_EXTRACT_BASE_DIR") {
        Some(dir) => (in_image(dir), true),
        None => {
            let home = in_image(app.variable("HOME").unwrap_or(container.user.home.clone()));
            (home.join(".net"), container.exists(&home))
        }
    };
    if may_be_made && container.may_write_in(&dir) {
        return None;
    }
    Some(Finding::new(&Lack::NoExtraction(container.inside(&dir)), None, bundle.path()))
}

impl Problem for Lack {
    fn identity(&self) -> (Kind, Severity) {
        let kind = match self {
            Lack::Library { .. } => Kind::LaunchError(ErrorKind::RuntimeNotFound),
            Lack::Denied(_) => Kind::MissingFile,
            Lack::NoExtraction(_) => Kind::LaunchError(ErrorKind::ExtractionFailed),
        };
        (kind, Severity::Error)
    }

    fn cause(&self) -> Option<String> {
        matches!(self, Lack::Denied(_)).then(|| "denied".into())
    }

    fn hint(&self) -> String {
        match self {
            Lack::Library { .. } => "copy the whole of the .NET install into the image",
            Lack::Denied(_) => "let every user read it",
            Lack::NoExtraction(_) => {
                "add to the Dockerfile: ENV DOTNET_BUNDLE_EXTRACT_BASE_DIR=/tmp/.net"
            }
        }
        .into()
    }
}
