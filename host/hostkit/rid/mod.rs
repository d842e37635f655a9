//! `hostkit rid`: RID chains, RID graphs and declared compatibility.

mod chain;
mod compat;
mod expand;
mod generate;

use platform::Environment;

use crate::failure::Outcome;

#[derive(clap::Args)]
#[command(args_conflicts_with_subcommands = true)]
pub struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    chain: chain::Args,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List the RIDs that a RID falls back to in a RID graph, best first
    Expand(expand::Args),
    /// Generate runtime.json and runtime.compatibility.json from RuntimeGroup items
    Generate(generate::Args),
    /// Copy a project's RuntimeCompatibility into its app's deps.json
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
