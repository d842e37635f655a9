//! The options that say where packages come from.

use std::collections::hash_map::{Entry, HashMap};
use std::path::{Path, PathBuf};

use packages::feed::{Config, Feeds, Overrides};
use packages::tool::Cache;

use crate::context::Context;
use crate::failure::Outcome;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Sources")]
pub struct Sources {
    /// Use this folder or V3 feed instead of the configured sources; may be repeated
    #[arg(long)]
    source: Vec<String>,
    /// Use this folder or V3 feed as well; may be repeated
    #[arg(long, value_name = "SOURCE")]
    add_source: Vec<String>,
    /// Read this NuGet.Config, and no other
    #[arg(long, value_name = "FILE")]
    configfile: Option<PathBuf>,
    /// Warn of a source that fails, and go on
    #[arg(long)]
    ignore_failed_sources: bool,
    /// Let a credential plug-in ask you to sign in
    #[arg(long)]
    interactive: bool,
}

impl Sources {
    /// The sources as they are configured for `folder`.
    pub fn feeds<'a>(&self, folder: &Path, context: &'a Context) -> Outcome<Feeds<'a>> {
        let mut overrides = Overrides::default();
        overrides.sources = self.source.clone();
        overrides.added_sources = self.add_source.clone();
        overrides.ignore_failed = self.ignore_failed_sources;
        overrides.interactive = self.interactive;
        overrides.launcher = context.launcher().ok().filter(|host| host.is_file());
        let config = self.config(folder, context)?;
        Ok(Feeds::new(config, &overrides, context.environment, &context.progress)?)
    }

    /// The package cache as it is configured for `folder`.
    pub fn cache(&self, folder: &Path, context: &Context) -> Outcome<Cache> {
        Ok(Cache::locate(&self.config(folder, context)?, context.environment)?)
    }

    fn config(&self, folder: &Path, context: &Context) -> Outcome<Config> {
        Ok(match &self.configfile {
            Some(file) => Config::read(&context.absolute(file)?, context.environment)?,
            None => Config::discover(folder, context.environment)?,
        })
    }
}

/// The sources of each folder, kept for a whole command so that a dead one is tried once.
#[derive(Default)]
pub struct OpenFeeds<'a>(HashMap<PathBuf, Feeds<'a>>);

impl<'a> OpenFeeds<'a> {
    pub fn of(
        &mut self,
        sources: &Sources,
        folder: &Path,
        context: &'a Context,
    ) -> Outcome<&Feeds<'a>> {
        Ok(match self.0.entry(folder.to_owned()) {
            Entry::Occupied(open) => open.into_mut(),
            Entry::Vacant(place) => place.insert(sources.feeds(folder, context)?),
        })
    }
}
