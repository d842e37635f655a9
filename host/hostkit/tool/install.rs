//! `hostkit tool install`, `update` and `uninstall`.

use std::path::Path;
use std::process::ExitCode;

use corehost::report::{self, Message};
use corehost::terminal::{self, Escaped};
use packages::tool::{Change, Downgrade, Manifest, Store, Target};
use packages::{Framework, PackageId, VersionRange};
use platform::{Machine, Os};

use super::context::{Context, pins};
use super::options::{Scope, Sources, Versions, Wanted};
use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Install {
    /// The package, and perhaps its version or a range
    #[arg(value_name = "ID[@VERSION]")]
    package: Wanted,
    #[command(flatten)]
    options: Options,
}

#[derive(clap::Args)]
pub struct Update {
    /// The package, and perhaps its version or a range
    #[arg(value_name = "ID[@VERSION]", required_unless_present = "all")]
    package: Option<Wanted>,
    /// Update every tool
    #[arg(long, conflicts_with_all = ["package", "version"])]
    all: bool,
    #[command(flatten)]
    options: Options,
}

#[derive(clap::Args)]
pub struct Uninstall {
    /// The package
    id: PackageId,
    #[command(flatten)]
    scope: Scope,
}

#[derive(clap::Args)]
struct Options {
    #[command(flatten)]
    scope: Scope,
    #[command(flatten)]
    versions: Versions,
    /// Let the tool run on a later major version of .NET than it was built for
    #[arg(long)]
    allow_roll_forward: bool,
    /// Let a lower version replace the installed one
    #[arg(long)]
    allow_downgrade: bool,
    /// Install for this RID instead of this machine's (with -g or --tool-path)
    #[arg(long)]
    rid: Option<Machine>,
    /// Install for this framework, such as net9.0, instead of the installed runtimes (with -g or
    /// --tool-path)
    #[arg(long, value_name = "TFM")]
    framework: Option<Framework>,
    /// Scripts pass this to `dotnet tool`. It is what happens anyway.
    #[arg(long, hide = true)]
    create_manifest_if_needed: bool,
    #[command(flatten)]
    sources: Sources,
}

impl Install {
    pub fn run(self, context: &Context) -> Outcome {
        self.options.install(&self.package, context).map(|()| ExitCode::SUCCESS)
    }
}

impl Update {
    pub fn run(self, context: &Context) -> Outcome {
        let store = self.options.scope.store(context)?;
        // A forgotten -g must not leave a new manifest in someone's repository.
        let manifests = if store.is_none() { context.required_manifests()? } else { Vec::new() };
        if let Some(package) = self.package {
            return Install { package, options: self.options }.run(context);
        }
        let ids: Vec<_> = match store {
            Some(store) => {
                store.list(&context.progress)?.into_iter().map(|t| t.identity.id).collect()
            }
            None => pins(&manifests).map(|(_, pin)| pin.identity.id.clone()).collect(),
        };
        if ids.is_empty() {
            terminal::print("There are no tools to update.\n")?;
        }
        Ok(super::each(ids, |id| self.options.install(&Wanted { id, range: None }, context)))
    }
}

impl Uninstall {
    pub fn run(self, context: &Context) -> Outcome {
        let removed = match self.scope.store(context)? {
            Some(store) => store.uninstall(&self.id, &context.progress)?,
            None => {
                let manifest = manifest_for(&self.id, context.required_manifests()?, context)?;
                let cache = Sources::default().cache(manifest.folder(), context)?;
                manifest.uninstall(&self.id, &cache, &context.progress)?
            }
        };
        terminal::print(&format!("Uninstalled {removed}.\n"))?;
        Ok(ExitCode::SUCCESS)
    }
}

impl Options {
    fn install(&self, wanted: &Wanted, context: &Context) -> Outcome<()> {
        let range = self.versions.range(wanted)?.unwrap_or(VersionRange::latest(false));
        let mut target = Target::current(context.environment);
        target.machine = self.rid.clone().unwrap_or(target.machine);
        target.framework = self.framework.clone();
        target.roll_forward = self.allow_roll_forward;
        let downgrade = if self.allow_downgrade { Downgrade::Allow } else { Downgrade::Refuse };

        if let Some(store) = self.scope.store(context)? {
            let feeds = self.sources.feeds(context.working_dir()?, context)?;
            let identity = feeds.choose(&wanted.id, &range)?;
            let launcher = context.launcher()?;
            let change = store.install(&identity, &target, &feeds, &launcher, downgrade)?;
            self.announce(&change, store.root(), "")?;
            if change.previous.is_none() && self.rid.is_none() {
                warn_if_not_on_path(&store, context);
            }
            return Ok(());
        }

        if self.rid.is_some() || self.framework.is_some() {
            let error = Message::new("--rid and --framework do not apply to a local tool");
            return Err(Failure::misuse(error.with_hint("add -g or --tool-path")));
        }
        let manifest = manifest_for(&wanted.id, context.manifests()?, context)?;
        let feeds = self.sources.feeds(manifest.folder(), context)?;
        let cache = self.sources.cache(manifest.folder(), context)?;
        let identity = feeds.choose(&wanted.id, &range)?;
        let change = manifest.install(&identity, &target, &feeds, &cache, downgrade)?;
        self.announce(&change, manifest.path(), "hostkit tool run ")
    }

    fn announce(&self, change: &Change, place: &Path, prefix: &str) -> Outcome<()> {
        let Change { identity, command, previous, .. } = change;
        let (id, version, place) = (&identity.id, &identity.version, place.display());
        let line = match previous {
            None => format!("Installed {identity} in {place}. Run it as `{prefix}{command}`."),
            Some(previous) if previous == version && self.allow_roll_forward => {
                format!("{identity} is already installed, and may now roll forward.")
            }
            Some(previous) if previous == version => format!("{identity} is already installed."),
            Some(previous) => format!("Updated {id} from {previous} to {version}."),
        };
        Ok(terminal::print(&format!("{}\n", Escaped(line)))?)
    }
}

/// The nearest manifest that pins `id`, else the nearest, else a new one.
fn manifest_for(id: &PackageId, manifests: Vec<Manifest>, context: &Context) -> Outcome<Manifest> {
    match manifests.into_iter().min_by_key(|manifest| manifest.pin(id).is_none()) {
        Some(manifest) => Ok(manifest),
        None => Ok(Manifest::new_for(context.working_dir()?)),
    }
}

fn warn_if_not_on_path(store: &Store, context: &Context) {
    let real = |path: &Path| context.environment.canonicalize(path).ok();
    let root = real(store.root());
    if context.environment.paths("PATH").all(|entry| real(&entry) != root) {
        let folder = store.root().display().to_string();
        let hint = match Os::CURRENT {
            Os::Windows => "add it to Path in your account's environment variables".into(),
            _ => format!("export PATH=\"$PATH\":'{}'", folder.replace('\'', r"'\''")),
        };
        report::warning(&Message::new(format!("{folder} is not on PATH")).with_hint(hint));
    }
}
