//! The app as the compiler must see it: what it loads, and on which runtime.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use platform::Machine;
use resolver::{Deployment, Plan, Request};

use super::error::PrecompileError;
use super::image::Image;
use super::target::Target;
use crate::error::Result;

/// Earlier versions have a compiler that was only a preview, or none on a feed.
const FIRST_MAJOR: u32 = 6;

pub(super) struct App {
    pub(super) dir: PathBuf,
    pub(super) major: u32,
    /// The runtime's version, if it is a prerelease.
    pub(super) prerelease: Option<String>,
    /// The install that the frameworks come from.
    pub(super) root: Option<PathBuf>,
    /// Every assembly that the app can load by name, its own first.
    pub(super) references: Vec<PathBuf>,
    loaded: HashSet<PathBuf>,
}

/// One of the app's own assemblies.
pub(super) struct Assembly {
    /// Relative to the app's folder.
    pub(super) path: PathBuf,
    /// The time to compile it grows with this.
    pub(super) size: u64,
}

impl App {
    pub(super) fn resolve(request: &Request, target: &Target) -> Result<App> {
        let resolve = |request| resolver::resolve(request).map_err(PrecompileError::from);
        if resolver::Bundle::is_at(&request.app) {
            return Err(PrecompileError::Bundle(request.app.clone()).into());
        }
        let plan = resolve(request)?;
        if Image::of(plan.assembly())? == Image::Other {
            return Err(PrecompileError::NoAssembly(plan.assembly().into()).into());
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
            return Err(PrecompileError::OldRuntime { major, first: FIRST_MAJOR }.into());
        }

        let mut names = HashSet::new();
        let all = plan.tpa().chain(local.iter().flat_map(Plan::tpa));
        let references = all.filter(|path| path.is_file() && names.insert(path.file_name()));
        let runtime = running.runtimes().into_iter().find(|it| it.name == "Microsoft.NETCore.App");
        let version = runtime.map(|runtime| runtime.version).filter(|it| it.is_prerelease());
        Ok(App {
            dir: plan.dir().into(),
            major,
            prerelease: version.map(|version| version.to_string()),
            root: running.install().map(|install| install.root().into()),
            references: references.map(Into::into).collect(),
            loaded: plan.tpa().map(Into::into).collect(),
        })
    }

    /// The app's `file`, if the runtime is given it. That leaves out satellites, plug-ins, other
    /// platforms' assets and assemblies that a framework overrides.
    pub(super) fn assembly(&self, file: &Path) -> Option<Assembly> {
        let size = self.loaded.get(&self.dir.join(file))?.metadata().ok()?.len();
        Some(Assembly { path: file.into(), size })
    }
}
