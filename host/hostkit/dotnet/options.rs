//! Options that several of these commands share.

use std::path::PathBuf;

use packages::dotnet::{Mirror, Origin, Packs, Root};
use packages::feed::{Config, Feeds, Overrides};
use packages::internal::Kind;

use crate::context::Context;
use crate::failure::Outcome;

#[derive(clap::Args)]
pub struct Place {
    /// Use this root, and no other [default: DOTNET_ROOT, or ~/.dotnet]
    #[arg(long, value_name = "DIR")]
    install_dir: Option<PathBuf>,
}

impl Place {
    /// The root that the command line names.
    pub fn named(&self, context: &Context) -> Outcome<Option<Root>> {
        self.install_dir.as_ref().map(|dir| context.absolute(dir).map(Root::at)).transpose()
    }

    /// The root that new versions go to.
    pub fn root(&self, kind: Kind, context: &Context) -> Outcome<Root> {
        self.named(context)?.map_or_else(|| Ok(kind.default_root(context.environment)?), Ok)
    }
}

#[derive(clap::Args)]
pub struct ReleaseFeed {
    /// A copy of Microsoft's release feed to use instead [default: HOSTKIT_MIRROR]
    #[arg(long, value_name = "URL|DIR")]
    mirror: Option<String>,
}

impl ReleaseFeed {
    pub fn open<'a>(&self, context: &'a Context) -> Outcome<Mirror<'a>> {
        Ok(Mirror::new(self.mirror.as_deref(), context.environment, &context.progress)?)
    }

    pub fn origin<'a>(&self, context: &'a Context) -> Outcome<Origin<'a>> {
        Ok(Origin::Mirror(self.open(context)?.into()))
    }
}

#[derive(clap::Args)]
pub struct AnyFeed {
    #[command(flatten)]
    releases: ReleaseFeed,
    /// Take runtime packs from this NuGet folder or V3 feed instead; may be repeated
    #[arg(long, value_name = "FEED", conflicts_with = "mirror")]
    source: Vec<String>,
    /// Let a credential plug-in ask you to sign in to such a feed
    #[arg(long, requires = "source")]
    interactive: bool,
}

impl AnyFeed {
    pub fn origin<'a>(&self, context: &'a Context) -> Outcome<Origin<'a>> {
        if self.source.is_empty() {
            return self.releases.origin(context);
        }
        let mut overrides = Overrides::default();
        overrides.sources = self.source.clone();
        overrides.interactive = self.interactive;
        overrides.launcher = context.launcher().ok().filter(|host| host.is_file());
        let config = Config::discover(context.working_dir()?, context.environment)?;
        let feeds = Feeds::new(config, &overrides, context.environment, &context.progress)?;
        Ok(Origin::Packs(Packs::new(feeds, context.launcher()?).into()))
    }
}
