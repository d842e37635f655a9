//! `hostkit runtime` and `hostkit sdk`: installing .NET itself.

mod install;
mod list;
mod options;
mod uninstall;

use packages::dotnet::Wanted;
use platform::Environment;

use self::list::Kind;
use self::options::Place;
use crate::context::Context;
use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub enum Runtime {
    /// Install the runtimes that an app lacks, or a version by name
    Install(install::Runtimes),
    /// List the installed runtimes
    List(list::List),
    /// Install the latest patch of each installed runtime
    Update(install::Update),
    /// Remove runtimes that hostkit installed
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
    Install(install::Sdks),
    /// List the installed SDKs
    List(list::List),
    /// Remove SDKs that hostkit installed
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
            Self::Update(args) => args.run(context),
            Self::Uninstall { versions, place } => uninstall::run(&versions, &place, context),
        }
    }
}

impl Sdk {
    pub fn run(self, environment: &Environment) -> Outcome {
        let context = &Context::new(environment);
        match self {
            Self::Install(args) => args.run(context),
            Self::List(args) => args.run(Kind::Sdks, context),
            Self::Uninstall { versions, place } => uninstall::run(&versions, &place, context),
        }
    }
}
