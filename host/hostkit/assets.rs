use corehost::report::Message;
use platform::Environment;

use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Args {}

impl Args {
    pub fn run(self, _: &Environment) -> Outcome {
        Err(Failure::misuse(Message::new("this command is not built yet")))
    }
}
