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
pub enum Command {
    /// Install a tool, or bring it to another version
    Install(install::Install),
    /// Bring a tool, or all of them, to the latest or to a given version
    Update(install::Update),
    /// Remove a tool
    Uninstall(install::Uninstall),
    /// List the installed tools
    List(list::List),
    /// Run a tool once from the package cache, without installing it
    #[command(alias = "execute")]
    Exec(run::Exec),
    /// Download the tools that dotnet-tools.json pins
    Restore(run::Restore),
    /// Run a tool that dotnet-tools.json pins
    Run(run::Run),
    /// Make tool packages of published folders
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
