//! `hostkit tool restore`, `run` and `exec`: tools that live in the package cache.

use std::ffi::OsString;

use corehost::report::{self, Message};
use corehost::terminal::{self, Escaped};
use packages::VersionRange;
use packages::internal::start_tool;

use super::options::{Ignored, ManifestFile, Precompile, Versions, Wanted};
use crate::context::{Context, pins};
use crate::failure::Outcome;
use crate::sources::{OpenFeeds, Sources};

#[derive(clap::Args)]
pub struct Restore {
    #[command(flatten)]
    manifest: ManifestFile,
    #[command(flatten)]
    ignored: Ignored,
    #[command(flatten)]
    sources: Sources,
}

#[derive(clap::Args)]
pub struct Run {
    /// Let the tool run on a later major version of .NET than it was built for
    #[arg(long)]
    allow_roll_forward: bool,
    /// The tool's command, and then its arguments
    #[arg(value_name = "COMMAND", required = true, trailing_var_arg = true)]
    words: Vec<OsString>,
}

#[derive(clap::Args)]
pub struct Exec {
    /// The package. Without a version, the one in dotnet-tools.json or else the latest is run
    #[arg(value_name = "ID[@VERSION]")]
    package: Wanted,
    /// The tool's arguments. Put -- first if they start with one of the options below
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    args: Vec<OsString>,
    #[command(flatten)]
    versions: Versions,
    /// Let the tool run on a later major version of .NET than it was built for
    #[arg(long)]
    allow_roll_forward: bool,
    #[command(flatten)]
    manifest: ManifestFile,
    #[command(flatten)]
    precompile: Precompile,
    /// Scripts pass this to `dotnet tool`. Nothing is asked here.
    #[arg(short, long, hide = true)]
    yes: bool,
    #[command(flatten)]
    ignored: Ignored,
    #[command(flatten)]
    sources: Sources,
}

impl Restore {
    pub fn run(self, context: &Context) -> Outcome {
        let manifests = self.manifest.manifests(context)?;
        // Shared build scripts restore in every repository, and the SDK lets them.
        if manifests.is_empty() {
            report::warning(&context.no_manifest());
        }
        let mut open = OpenFeeds::default();
        Ok(super::each(pins(&manifests), |(manifest, pin)| {
            let mut target = context.target();
            target.roll_forward = pin.roll_forward;
            let feeds = open.of(&self.sources, manifest.folder(), context)?;
            let cache = self.sources.cache(manifest.folder(), context)?;
            let tool = cache.restore(&pin.identity, &target, feeds)?;
            pin.verify(&tool)?;
            let (identity, command) = (tool.identity(), Escaped(tool.command()));
            Ok(terminal::print(&format!("Restored {identity}, with the command `{command}`.\n"))?)
        }))
    }
}

impl Run {
    pub fn run(self, context: &Context) -> Outcome {
        let mut words = self.words.into_iter();
        let name = words.next().unwrap_or_default();

        let manifests = context.require(context.manifests()?)?;
        let found = pins(&manifests).find(|(_, pin)| pin.has_command(&name.to_string_lossy()));
        let (manifest, pin) = found.ok_or_else(|| {
            Message::new(format!("no local tool has the command `{}`", name.display()))
                .with_hint("`hostkit tool list` shows the commands")
        })?;
        let cache = Sources::default().cache(manifest.folder(), context)?;
        let mut target = context.target();
        target.roll_forward = self.allow_roll_forward || pin.roll_forward;
        let tool = cache.get(&pin.identity, &target)?;
        pin.verify(&tool)?;
        let tool = cache.precompiled(tool, &target);
        Err(start_tool(&tool, &target, &context.launcher()?, words).into())
    }
}

impl Exec {
    pub fn run(self, context: &Context) -> Outcome {
        let (id, range) = (&self.package.id, self.versions.range(&self.package)?);
        let manifests =
            if range.is_none() { self.manifest.manifests(context)? } else { Vec::new() };
        let (folder, range, pin_rolls) = match pins(&manifests)
            .find(|(_, pin)| pin.identity.id == *id)
        {
            Some((file, pin)) => {
                (file.folder(), pin.identity.version.clone().into(), pin.roll_forward)
            }
            None => (context.working_dir()?, range.unwrap_or(VersionRange::latest(false)), false),
        };
        let feeds = self.sources.feeds(folder, context)?;
        let cache = self.sources.cache(folder, context)?;
        let mut target = context.target();
        target.roll_forward = self.allow_roll_forward || pin_rolls;
        let mut tool = cache.fetch(&feeds.choose(id, &range)?, &target, &feeds)?;
        if self.precompile.choice(context)? == Some(true) {
            cache.precompile(&tool, &target, &feeds)?;
            tool = cache.precompiled(tool, &target);
        }
        Err(start_tool(&tool, &target, &context.launcher()?, self.args).into())
    }
}
