//! `hostkit tool`: what `dotnet tool` does, without the SDK.

mod install;
mod list;
pub mod new;
pub mod options;
mod pack;
mod run;
pub mod spelling;

use std::process::ExitCode;

use corehost::report::{self, Message};
use platform::Environment;

use crate::context::Context;
use crate::failure::{Failure, Outcome};

#[derive(clap::Subcommand)]
#[command(args_override_self = true)]
#[command(after_help = "Examples:
  hostkit tool install -g dotnet-ef
  hostkit tool exec fantomas -- --check src")]
pub enum Command {
    /// Install a tool, or bring it to another version
    #[command(after_help = "Examples:
  hostkit tool install -g dotnet-ef
  hostkit tool install fantomas@8.1.2")]
    Install(install::Install),
    /// Bring a tool, or all of them, to the latest or to a given version
    #[command(after_help = "Examples:
  hostkit tool update -g dotnet-ef
  hostkit tool update --all")]
    Update(install::Update),
    /// Remove a tool
    #[command(after_help = "Examples:
  hostkit tool uninstall -g dotnet-ef")]
    Uninstall(install::Uninstall),
    /// List the installed tools
    #[command(after_help = "Examples:
  hostkit tool list -g
  hostkit tool list --json")]
    List(list::List),
    /// Run a tool once from the package cache, without installing it
    #[command(alias = "execute")]
    #[command(after_help = "Examples:
  hostkit tool exec fantomas -- --check src
  hostkit tool exec minver-cli@8.0.0")]
    Exec(run::Exec),
    /// Download the tools that dotnet-tools.json pins
    #[command(after_help = "Examples:
  hostkit tool restore")]
    Restore(run::Restore),
    /// Run a tool that dotnet-tools.json pins
    #[command(after_help = "Examples:
  hostkit tool run fantomas -- --check src")]
    Run(run::Run),
    /// Make tool packages of published folders
    #[command(after_help = "Examples:
  hostkit tool pack publish --id My.Tool --version 1.0.0 --command my-tool --out feed
  hostkit tool pack --id My.Tool --version 1.0.0 --rid linux-x64=linux --rid win-x64=windows")]
    Pack(pack::Pack),
    #[command(hide = true, disable_help_flag = true)]
    Search {
        #[arg(allow_hyphen_values = true)]
        words: Vec<String>,
    },
}

impl Command {
    pub fn run(self, environment: &Environment) -> Outcome {
        let context = &Context::new(environment);
        match self {
            Command::Install(args) => args.run(context),
            Command::Update(args) => args.run(context),
            Command::Uninstall(args) => args.run(context),
            Command::List(args) => args.run(context),
            Command::Exec(args) => args.run(context),
            Command::Restore(args) => args.run(context),
            Command::Run(args) => args.run(context),
            Command::Pack(args) => args.run(),
            Command::Search { .. } => {
                let hint = "search on the feed's web site, or with `dotnet tool search`";
                Err(Failure::misuse(Message::new("`tool search` is not supported").with_hint(hint)))
            }
        }
    }
}

/// Acts on every tool, so that one failure does not hold back the rest.
fn each<T>(tools: impl IntoIterator<Item = T>, mut act: impl FnMut(T) -> Outcome<()>) -> ExitCode {
    let mut exit_code = ExitCode::SUCCESS;
    for failure in tools.into_iter().filter_map(|tool| act(tool).err()) {
        report::error(&*failure.diagnostic);
        exit_code = failure.exit_code;
    }
    exit_code
}
