//! `hostkit runtime uninstall` and `hostkit sdk uninstall`.

use std::process::ExitCode;

use corehost::terminal;
use packages::dotnet::{Root, Wanted};
use packages::internal::root_with;

use super::install::name;
use super::options::Place;
use crate::context::Context;
use crate::failure::Outcome;

pub fn run(versions: Vec<Wanted>, place: &Place, context: &Context) -> Outcome {
    let mut by_root: Vec<(Root, Vec<Wanted>)> = Vec::new();
    for wanted in versions {
        let root = match place.named(context)? {
            Some(root) => root,
            None => root_with(&wanted, context.environment)?,
        };
        match by_root.iter_mut().find(|(other, _)| *other == root) {
            Some((_, all)) => all.push(wanted),
            None => by_root.push((root, vec![wanted])),
        }
    }
    for (root, wanted) in by_root {
        remove(&root, &wanted, context)?;
    }
    Ok(ExitCode::SUCCESS)
}

pub fn remove(root: &Root, wanted: &[Wanted], context: &Context) -> Outcome<()> {
    for component in root.uninstall(wanted, &context.progress)? {
        terminal::print(&format!("Removed {component} from {}\n", name(root)))?;
    }
    Ok(())
}
