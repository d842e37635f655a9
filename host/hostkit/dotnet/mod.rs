//! `hostkit runtime` and `hostkit sdk`: installing .NET itself.

mod advice;
mod install;
mod list;
mod options;
mod uninstall;
mod update;

use packages::dotnet::{Installed, Product, Wanted};
use packages::internal::Kind;
use platform::Environment;

use self::options::{AnyFeed, Place, ReleaseFeed};
use crate::context::Context;
use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub enum Runtime {
    /// Install the runtimes that an app lacks, or a version by name
    #[command(
        after_help = "Examples:\n  hostkit runtime install --for MyApp.dll\n  hostkit runtime install aspnetcore@10.0"
    )]
    Install(install::Runtimes),
    /// List the installed runtimes
    #[command(after_help = "Examples:\n  hostkit runtime list --outdated")]
    List(list::List),
    /// Install the latest patch of each installed runtime
    #[command(after_help = "Examples:\n  hostkit runtime update --prune")]
    Update {
        #[command(flatten)]
        update: update::Options,
        #[command(flatten)]
        feed: AnyFeed,
    },
    /// Remove runtimes that hostkit installed
    #[command(after_help = "Examples:\n  hostkit runtime uninstall 9.0 aspnetcore@9.0")]
    Uninstall {
        /// A version or a whole channel, such as 10.0.12, 10.0 or aspnetcore@10.0
        #[arg(value_name = "[FRAMEWORK@]VERSION", required = true, value_parser = Wanted::runtime)]
        versions: Vec<Wanted>,
        #[command(flatten)]
        place: Place,
    },
}

#[derive(clap::Subcommand)]
pub enum Sdk {
    /// Install the SDK that global.json asks for, or a version by name
    #[command(after_help = "Examples:\n  hostkit sdk install\n  hostkit sdk install 10.0.1xx")]
    Install(install::Sdks),
    /// List the installed SDKs
    #[command(after_help = "Examples:\n  hostkit sdk list --outdated")]
    List(list::List),
    /// Install the latest patch of each installed feature band
    #[command(after_help = "Examples:\n  hostkit sdk update --prune")]
    Update {
        #[command(flatten)]
        update: update::Options,
        #[command(flatten)]
        feed: ReleaseFeed,
    },
    /// Remove SDKs that hostkit installed
    #[command(after_help = "Examples:\n  hostkit sdk uninstall 10.0.1xx")]
    Uninstall {
        /// A version, a feature band or a whole channel, such as 10.0.401, 10.0.4xx or 10.0
        #[arg(value_name = "VERSION", required = true, value_parser = Wanted::sdk)]
        versions: Vec<Wanted>,
        #[command(flatten)]
        place: Place,
    },
}

impl Runtime {
    pub fn run(self, environment: &Environment) -> Outcome {
        let context = &Context::new(environment);
        match self {
            Self::Install(args) => args.run(context),
            Self::List(args) => args.run(Kind::Runtimes, context),
            Self::Update { update, feed } => {
                update.run(Kind::Runtimes, feed.origin(context)?, context)
            }
            Self::Uninstall { versions, place } => uninstall::run(versions, &place, context),
        }
    }
}

impl Sdk {
    pub fn run(self, environment: &Environment) -> Outcome {
        let context = &Context::new(environment);
        match self {
            Self::Install(args) => args.run(context),
            Self::List(args) => args.run(Kind::Sdks, context),
            Self::Update { update, feed } => update.run(Kind::Sdks, feed.origin(context)?, context),
            Self::Uninstall { versions, place } => uninstall::run(versions, &place, context),
        }
    }
}

fn is_of_kind(installed: &Installed, kind: Kind) -> bool {
    (installed.name == Product::Sdk.name()) == (kind == Kind::Sdks)
}

fn noun(kind: Kind) -> &'static str {
    if kind == Kind::Sdks { "SDK" } else { "runtime" }
}
