//! One app as the compiler must see it: what it is given, and on which runtime.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use platform::Machine;
use platform::internal::CommandLine;
use resolver::internal::source::Source;
use resolver::{Bundle, BundleEntryKind, Deployment, ErrorKind, Plan, Request, RollForward};
use serde::Deserialize;

use super::tree::File;
use crate::error::Result;
use crate::precompile::compiler::Runtime;
use crate::precompile::error::{PrecompileError, Upgrade};
use crate::precompile::target::Target;

/// Earlier versions have a compiler that was only a preview, or none on a feed.
const FIRST_MAJOR: u32 = 6;

pub(super) struct App {
    /// The entry assembly, or the bundle.
    pub(super) path: PathBuf,
    pub(super) runtime: Runtime,
    /// The major version that its config asks for.
    pub(super) asked_major: Option<u32>,
    pub(super) entry: File,
    /// Its own assemblies that the runtime finds by name. That leaves out satellites, other
    /// platforms' assets and assemblies that a framework overrides.
    pub(super) own: Vec<File>,
    /// Whether a manifest chose those, so that they are not merely all that lie there.
    pub(super) is_listed: bool,
    /// All the assemblies in its bundle.
    pub(super) bundled: Vec<File>,
    /// The assemblies of its frameworks.
    pub(super) frameworks: Vec<File>,
}

impl App {
    /// `again` is the user's command, for hints.
    pub(super) fn resolve(
        request: &Request,
        target: &Target,
        again: Option<&CommandLine>,
    ) -> Result<App> {
        let resolve =
            |request| resolver::resolve(request).map_err(|it| unresolved(it, request, again));
        let plan = resolve(request)?;
        let bundle = plan.bundle().map(|bundle| Bundle::open_verified(bundle.path()));
        let bundle = bundle.transpose().map_err(PrecompileError::from)?.map(Rc::new);
        let bundled = bundle.as_ref().map(File::all_in).unwrap_or_default();
        let (path, entry) = match &bundle {
            Some(bundle) => {
                let entry = bundle.path().join(plan.assembly().file_name().unwrap_or_default());
                (bundle.path(), bundled.iter().find(|file| file.path == entry).cloned())
            }
            None => (plan.assembly(), None),
        };
        let entry = entry.unwrap_or_else(|| File::at(plan.assembly()));
        if entry.image()?.is_none() {
            return Err(PrecompileError::NoAssembly(entry.path).into());
        }

        // The code takes from a framework only what is the same in each build of one word size,
        // so this machine's can stand in for another's.
        let mut here = request.clone();
        here.machine = Machine::current();
        let local = match plan.deployment() {
            _ if request.machine.is_current() => None,
            Deployment::SelfContained => None,
            _ if target.has_this_word_size() => Some(resolve(&here)?),
            _ => return Err(PrecompileError::WordSize(request.machine.portable_rid()).into()),
        };
        let running = local.as_ref().unwrap_or(&plan);
        let major = running.runtime_major();
        if major < FIRST_MAJOR {
            let upgrade = upgrade(&plan, here, again);
            return Err(PrecompileError::OldRuntime { major, first: FIRST_MAJOR, upgrade }.into());
        }

        let at_top = bundled.iter().filter(|file| file.path.parent() == Some(path)).cloned();
        let frameworks = running.tpa().filter(|path| is_in_framework(running, path));
        let asked = plan.requested_frameworks().find(|(name, _)| name.starts_with("Microsoft."));
        Ok(App {
            path: path.into(),
            runtime: Runtime::of(running),
            asked_major: asked.and_then(|(_, version)| version.split('.').next()?.parse().ok()),
            entry,
            own: at_top.chain(own_assemblies(&plan)).collect(),
            is_listed: plan.manifest().is_some() && bundle.is_none(),
            bundled,
            frameworks: frameworks.filter(|path| path.is_file()).map(File::at).collect(),
        })
    }
}

/// The files that the runtime is given, but for the frameworks' and those out of a bundle.
pub(super) fn own_assemblies(plan: &Plan) -> Vec<File> {
    let is_extracted = |path: &Path| plan.extraction_dir().is_some_and(|dir| path.starts_with(dir));
    let own = plan.tpa().filter(|path| !is_in_framework(plan, path) && !is_extracted(path));
    own.filter(|path| path.is_file()).map(File::at).collect()
}

fn is_in_framework(plan: &Plan, path: &Path) -> bool {
    // A framework's files may be links to anywhere, and the plan has followed them.
    let is_own = path.starts_with(plan.dir()) || plan.frameworks().is_empty();
    let is_of = |dir: &Path| {
        let listed = dir.join(path.file_name().unwrap_or_default());
        listed == path || (!is_own && listed.exists())
    };
    plan.frameworks().iter().any(|framework| is_of(framework.dir()))
}

fn unresolved(
    error: resolver::Error,
    request: &Request,
    again: Option<&CommandLine>,
) -> PrecompileError {
    if error.kind() != ErrorKind::FrameworkNotFound {
        return error.into();
    }
    let mut rolled = request.clone();
    rolled.roll_forward = Some(RollForward::Major);
    let again = again.filter(|_| resolver::resolve(&rolled).is_ok());
    let rolled = again.map(|it| it.clone().with_variable("DOTNET_ROLL_FORWARD", "Major"));
    PrecompileError::NoFramework { error, rolled }
}

/// How an app on too old a runtime can come to run on a later one.
fn upgrade(plan: &Plan, mut here: Request, again: Option<&CommandLine>) -> Upgrade {
    if plan.deployment() == Deployment::SelfContained {
        return Upgrade::Publish;
    }
    here.roll_forward = Some(RollForward::LatestMajor);
    if resolver::resolve(&here).is_ok_and(|plan| plan.runtime_major() >= FIRST_MAJOR) {
        let rolled = again.map(|it| it.clone().with_variable("DOTNET_ROLL_FORWARD", "LatestMajor"));
        Upgrade::RollForward(rolled)
    } else {
        Upgrade::Install
    }
}

/// The machine that the app, bundle or plug-in at `path` was published for, unless it is portable.
pub(super) fn published_for(path: &Path) -> Option<Machine> {
    #[derive(Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct Manifest {
        runtime_target: RuntimeTarget,
    }
    #[derive(Deserialize)]
    struct RuntimeTarget {
        name: String,
    }

    let source = match Bundle::open(path).ok()? {
        Some(bundle) => {
            let entry = bundle.entries().iter().find(|it| it.kind == BundleEntryKind::Deps)?;
            Source::from_reader(path, &*bundle.read(entry).ok()?)
        }
        None => Source::read(&path.with_extension("deps.json")),
    };
    let manifest: Manifest = source.ok()?.json().ok()?;
    manifest.runtime_target.name.split_once('/')?.1.parse().ok()
}
