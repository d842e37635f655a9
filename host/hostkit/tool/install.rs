//! `hostkit tool install`, `update` and `uninstall`.

use std::path::Path;
use std::process::ExitCode;

use clap::builder::BoolishValueParser;
use corehost::report::{self, Message};
use corehost::terminal::{self, Escaped};
use packages::feed::Feeds;
use packages::tool::{Change, Downgrade, Manifest, Store, Target};
use packages::{Framework, Identity, PackageId, VersionRange};
use platform::internal::{CommandLine, Shell};
use platform::{Machine, without_arch};

use super::options::{Ignored, ManifestFile, Precompile, Scope, Versions, Wanted};
use crate::context::{Context, pins};
use crate::failure::{Failure, Outcome};
use crate::sources::{OpenFeeds, Sources};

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
#[command(mut_arg("tool_manifest", only_local))]
pub struct Uninstall {
    /// The package
    id: PackageId,
    #[command(flatten)]
    scope: Scope,
    #[command(flatten)]
    manifest: ManifestFile,
}

#[derive(clap::Args)]
#[command(mut_arg("tool_manifest", only_local))]
struct Options {
    #[command(flatten)]
    scope: Scope,
    #[command(flatten)]
    manifest: ManifestFile,
    #[command(flatten)]
    versions: Versions,
    /// Let the tool run on a later major version of .NET than it was built for
    #[arg(long)]
    allow_roll_forward: bool,
    #[command(flatten)]
    precompile: Precompile,
    /// Keep a process waiting after each run, so that the next starts sooner (with -g or --tool-path)
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true", value_parser = BoolishValueParser::new())]
    standby: Option<bool>,
    /// Let a lower version replace the installed one
    #[arg(long)]
    allow_downgrade: bool,
    /// Install for this RID instead of this machine's (with -g or --tool-path)
    #[arg(long)]
    rid: Option<Machine>,
    /// Install for this architecture, such as arm64, and this machine's system
    #[arg(short, long, conflicts_with = "rid")]
    arch: Option<String>,
    /// Install for this framework, such as net9.0, instead of the installed runtimes (with -g or
    /// --tool-path)
    #[arg(long, value_name = "TFM")]
    framework: Option<Framework>,
    /// Whether to make a manifest if none is found [default: true]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, value_parser = BoolishValueParser::new())]
    create_manifest_if_needed: Option<bool>,
    #[command(flatten)]
    ignored: Ignored,
    #[command(flatten)]
    sources: Sources,
}

fn only_local(option: clap::Arg) -> clap::Arg {
    option.conflicts_with_all(["global", "tool_path"])
}

/// The version that a tool is to have.
enum Goal {
    Best(PackageId, VersionRange),
    /// The best, unless this prerelease is ahead of it.
    Update(Identity, VersionRange),
}

impl Install {
    pub fn run(self, context: &Context) -> Outcome {
        let goal = Goal::Best(self.package.id.clone(), self.options.range(&self.package)?);
        self.options.install(&goal, &mut OpenFeeds::default(), context).map(|()| ExitCode::SUCCESS)
    }
}

impl Update {
    pub fn run(self, context: &Context) -> Outcome {
        let options = self.options;
        let store = options.scope.store(context)?;
        // A forgotten -g must not leave a new manifest in someone's repository.
        let manifests = match store {
            Some(_) => Vec::new(),
            None => context.require(options.manifest.manifests(context)?)?,
        };
        if let Some(package) = self.package {
            return Install { package, options }.run(context);
        }
        let tools: Vec<_> = match store {
            Some(store) => store.list(&context.progress)?.into_iter().map(|t| t.identity).collect(),
            None => pins(&manifests).map(|(_, pin)| pin.identity.clone()).collect(),
        };
        if tools.is_empty() {
            terminal::print("There are no tools to update.\n")?;
        }
        let mut feeds = OpenFeeds::default();
        Ok(super::each(tools, |tool| {
            let range = options.range(&Wanted { id: tool.id.clone(), range: None })?;
            let goal = match options.allow_downgrade {
                true => Goal::Best(tool.id, range),
                false => Goal::Update(tool, range),
            };
            options.install(&goal, &mut feeds, context)
        }))
    }
}

impl Uninstall {
    pub fn run(self, context: &Context) -> Outcome {
        let removed = match self.scope.store(context)? {
            Some(store) => store.uninstall(&self.id, &context.progress)?,
            None => {
                let manifest = manifest_for(&self.id, self.manifest.manifests(context)?);
                let manifest = manifest.ok_or_else(|| context.no_manifest())?;
                let cache = Sources::default().cache(manifest.folder(), context)?;
                manifest.uninstall(&self.id, &cache, &context.progress)?
            }
        };
        terminal::print(&format!("Uninstalled {removed}.\n"))?;
        Ok(ExitCode::SUCCESS)
    }
}

impl Goal {
    fn id(&self) -> &PackageId {
        match self {
            Self::Best(id, _) | Self::Update(Identity { id, .. }, _) => id,
        }
    }

    fn choose(&self, feeds: &Feeds) -> packages::Result<Identity> {
        match self {
            Self::Best(id, range) => feeds.choose(id, range),
            Self::Update(installed, range) => feeds.choose_update(installed, range),
        }
    }
}

impl Options {
    fn range(&self, wanted: &Wanted) -> Outcome<VersionRange> {
        Ok(self.versions.range(wanted)?.unwrap_or(VersionRange::latest(false)))
    }

    fn target(&self, context: &Context) -> Outcome<Target> {
        let mut target = context.target();
        if let Some(machine) = &self.rid {
            (target.machine, target.judge) = (machine.clone(), None);
        } else if let Some(arch) = &self.arch {
            let rid =
                format!("{}-{}", without_arch(&target.machine.portable_rid()), arch.to_lowercase());
            if rid != target.machine.portable_rid() {
                let unknown =
                    |_| Failure::misuse(Message::new(format!("--arch {arch} is not known")));
                (target.machine, target.judge) = (rid.parse().map_err(unknown)?, None);
            }
        }
        target.framework = self.framework.clone();
        target.roll_forward = self.allow_roll_forward;
        target.precompile = self.precompile.choice(context)?;
        target.standby = self.standby;
        Ok(target)
    }

    fn install<'a>(
        &self,
        goal: &Goal,
        open: &mut OpenFeeds<'a>,
        context: &'a Context,
    ) -> Outcome<()> {
        let target = self.target(context)?;
        let downgrade = if self.allow_downgrade { Downgrade::Allow } else { Downgrade::Refuse };

        if let Some(store) = self.scope.store(context)? {
            let feeds = open.of(&self.sources, context.working_dir()?, context)?;
            let launcher = context.launcher()?;
            let change =
                store.install(&goal.choose(feeds)?, &target, feeds, &launcher, downgrade)?;
            self.announce(&change, store.root(), CommandLine::new(change.command.as_str()))?;
            if change.previous.is_none() && self.rid.is_none() {
                warn_if_not_on_path(&store, context);
            }
            return Ok(());
        }

        if self.rid.is_some() || self.framework.is_some() || !target.machine.is_current() {
            let error = Message::new("--rid, --arch and --framework do not apply to a local tool");
            return Err(Failure::misuse(error.with_hint("add -g or --tool-path")));
        }
        if self.standby.is_some() {
            let error = Message::new("--standby does not apply to a local tool");
            let hint = "add -g or --tool-path, or run the tool with HOST_STANDBY=1";
            return Err(Failure::misuse(error.with_hint(hint)));
        }
        let manifest = match manifest_for(goal.id(), self.manifest.manifests(context)?) {
            Some(manifest) => manifest,
            None if self.create_manifest_if_needed == Some(false) => {
                return Err(context.no_manifest().into());
            }
            None => Manifest::new_for(context.working_dir()?),
        };
        let feeds = open.of(&self.sources, manifest.folder(), context)?;
        let cache = self.sources.cache(manifest.folder(), context)?;
        let change = manifest.install(&goal.choose(feeds)?, &target, feeds, &cache, downgrade)?;
        let command = CommandLine::hostkit("tool run").word(change.command.as_str());
        self.announce(&change, manifest.path(), command)
    }

    fn announce(&self, change: &Change, place: &Path, command: CommandLine) -> Outcome<()> {
        let Change { identity, previous, .. } = change;
        let (id, version, place) = (&identity.id, &identity.version, place.display());
        let line = match previous {
            None => format!("Installed {identity} in {place}. Run it as `{command}`."),
            Some(_) if change.repaired => format!("Repaired {identity}."),
            Some(previous) if previous == version && self.allow_roll_forward => {
                format!("{identity} is already installed, and may now roll forward.")
            }
            Some(previous) if previous == version && self.standby.is_some() => {
                let state = if self.standby == Some(true) { "on" } else { "off" };
                format!("{identity} is already installed, and standby is now {state}.")
            }
            Some(previous) if previous == version => format!("{identity} is already installed."),
            Some(previous) => format!("Updated {id} from {previous} to {version}."),
        };
        Ok(terminal::print(&format!("{}\n{}", Escaped(line), about_code(change)))?)
    }
}

/// A line on what was precompiled, or could be.
fn about_code(change: &Change) -> String {
    let assemblies = match (&change.precompiled, change.uncompiled) {
        (Some(summary), _) => return format!("{summary}.\n"),
        (None, 0) => return String::new(),
        (None, 1) => "its assembly is".into(),
        (None, count) => format!("its {count} assemblies are"),
    };
    format!(
        "It has no compiled code. With --precompile, {assemblies} compiled once and it starts sooner.\n"
    )
}

/// The nearest manifest that pins `id`, else the nearest.
fn manifest_for(id: &PackageId, manifests: Vec<Manifest>) -> Option<Manifest> {
    manifests.into_iter().min_by_key(|manifest| manifest.pin(id).is_none())
}

fn warn_if_not_on_path(store: &Store, context: &Context) {
    let real = |path: &Path| context.environment.canonicalize(path).ok();
    let root = real(store.root());
    if context.environment.paths("PATH").all(|entry| real(&entry) != root) {
        let hint = match Shell::current() {
            Shell::Posix => Shell::Posix.append_to_path(store.root()),
            _ => "add it to Path in your account's environment variables".into(),
        };
        let message = Message::new(format!("{} is not on PATH", store.root().display()));
        report::warning(&message.with_hint(hint));
    }
}
