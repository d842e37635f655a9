//! `hostkit runtime uninstall` and `hostkit sdk uninstall`.

use std::process::ExitCode;

use corehost::terminal::{self, Escaped};
use packages::dotnet::Wanted;

use super::options::Place;
use crate::context::Context;
use crate::failure::Outcome;

pub fn run(versions: &[Wanted], place: &Place, context: &Context) -> Outcome {
    let root = place.root(context)?;
    for component in root.uninstall(versions, &context.progress)? {
        terminal::print(&format!("Removed {component} from {}\n", Escaped(root.path().display())))?;
    }
    Ok(ExitCode::SUCCESS)
}
