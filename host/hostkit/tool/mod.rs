use platform::Environment;

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {}

impl Command {
    pub fn run(self, _: &Environment) -> Outcome {
        match self {}
    }
}
