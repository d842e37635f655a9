//! `hostkit rid`: RID chains, RID graphs and declared compatibility.

mod compat;
mod expand;
mod generate;
mod msbuild;
mod output;

use platform::Environment;

use crate::failure::Outcome;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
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
    pub fn run(self, _: &Environment) -> Outcome {
        match self.command {
            Command::Expand(args) => args.run(),
            Command::Generate(args) => args.run(),
            Command::Compat(args) => args.run(),
        }
    }
}
