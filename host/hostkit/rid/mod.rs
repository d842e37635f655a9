//! `hostkit rid`: RID chains, RID graphs and declared compatibility.

mod chain;
mod compat;
mod expand;
mod generate;

use platform::Environment;

use crate::failure::Outcome;

#[derive(clap::Args)]
#[command(args_conflicts_with_subcommands = true)]
#[command(after_help = "Examples:
  hostkit rid
  hostkit rid --os-release ./os-release --rid linux-arm64")]
pub struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    chain: chain::Args,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List the RIDs that a RID falls back to in a RID graph, best first
    #[command(after_help = "Examples:
  hostkit rid expand win10-x64 --graph runtime.json --tree
  hostkit rid expand win10-x64 --graph runtime.json --dot | dot -Tsvg >rids.svg")]
    Expand(expand::Args),
    /// Generate runtime.json and runtime.compatibility.json from RuntimeGroup items
    #[command(after_help = "Examples:
  hostkit rid generate runtimeGroups.props --out graph
  hostkit rid generate runtimeGroups.props --out graph --check")]
    Generate(generate::Args),
    /// Copy a project's RuntimeCompatibility into its app's deps.json
    #[command(after_help = "Examples:
  hostkit rid compat out/MyApp.dll --from MyApp.csproj")]
    Compat(compat::Args),
}

impl Args {
    pub fn run(self, environment: &Environment) -> Outcome {
        match self.command {
            None => self.chain.run(environment),
            Some(Command::Expand(args)) => args.run(),
            Some(Command::Generate(args)) => args.run(),
            Some(Command::Compat(args)) => args.run(),
        }
    }
}
