//! `hostkit`: everything that a launch does not need.

mod assets;
mod bundle;
mod cache;
mod check;
mod cli;
mod context;
mod dotnet;
mod failure;
mod manuals;
mod precompile;
mod progress;
mod prune;
mod rid;
mod sources;
mod standby;
mod tool;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use corehost::report;
use platform::Environment;

use crate::cli::{global, help};
use crate::failure::Outcome;

/// Check and ship .NET apps, and install .NET and its tools without the SDK
#[derive(Parser)]
#[command(name = "hostkit", version, max_term_width = 100, help_template = help::template::<Command>())]
#[command(after_help = "Examples:
  hostkit check MyApp.dll
  hostkit runtime install --for MyApp.dll
  hostkit tool install -g dotnet-ef")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: global::Options,
}

#[derive(Subcommand)]
enum Command {
    /// Find out why an app will not run, here or on another machine, without running it
    Check(check::Args),
    /// Drop the assets of other platforms from a portable app
    Prune(prune::Args),
    /// Compile an app ahead of time, so that it starts sooner
    Precompile(precompile::Args),
    /// List or extract the files in a single-file app
    #[command(subcommand)]
    Bundle(bundle::Command),
    /// Show this machine's RIDs, and work with RID graphs
    Rid(rid::Args),
    /// Show the assets that NuGet would choose from a package, and why
    Assets(assets::Args),
    /// Install, list, update and remove .NET runtimes
    #[command(subcommand)]
    #[command(after_help = "Examples:
  hostkit runtime install lts
  hostkit runtime list --outdated")]
    Runtime(dotnet::Runtime),
    /// Install, list, update and remove .NET SDKs
    #[command(subcommand)]
    #[command(after_help = "Examples:
  hostkit sdk install
  hostkit sdk list")]
    Sdk(dotnet::Sdk),
    /// Install, run and pack .NET tools
    #[command(subcommand)]
    Tool(Box<tool::Command>),
    /// Make an empty manifest for local tools
    #[command(subcommand)]
    New(tool::new::Template),
    /// List or end the processes that wait to make a launch quicker
    #[command(subcommand)]
    #[command(after_help = "Examples:
  hostkit standby list
  hostkit standby stop")]
    Standby(standby::Command),
    /// Show or remove what is kept to save time
    #[command(subcommand)]
    #[command(after_help = "Examples:
  hostkit cache list
  hostkit cache clean")]
    Cache(cache::Command),
    /// Write man pages and shell completions for host and hostkit
    Manuals(manuals::Args),
}

fn main() -> ExitCode {
    platform::internal::on_long_wait(report::waiting);
    let environment = Environment::current();
    let matches = cli::parse(Cli::command(), std::env::args_os(), &environment)
        .unwrap_or_else(|error| error.exit());
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let environment = cli.options.apply(&matches, environment);
    run(cli.command, &environment).unwrap_or_else(|failure| {
        report::error(&*failure.diagnostic);
        failure.exit_code
    })
}

fn run(command: Command, environment: &Environment) -> Outcome {
    match command {
        Command::Check(args) => args.run(environment),
        Command::Prune(args) => args.run(),
        Command::Precompile(args) => args.run(environment),
        Command::Bundle(command) => command.run(environment),
        Command::Rid(args) => args.run(environment),
        Command::Assets(args) => args.run(environment),
        Command::Runtime(command) => command.run(environment),
        Command::Sdk(command) => command.run(environment),
        Command::Tool(command) => command.run(environment),
        Command::New(template) => template.run(),
        Command::Standby(command) => command.run(environment),
        Command::Cache(command) => command.run(environment),
        Command::Manuals(args) => args.run(Cli::command()),
    }
}
