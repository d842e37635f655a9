//! `--print-probes`: the plan of a launch, and the reasons for it.

mod json;
mod page;
mod text;

use corehost::terminal::{self, Colours};
use resolver::Deployment;

use crate::args::Invocation;
use crate::failure::Failure;

#[derive(Clone, Copy, Default)]
pub struct Style {
    pub json: bool,
    pub verbose: bool,
}

/// Prints as much as can be resolved, and then fails as the launch would.
pub fn print(invocation: &Invocation, style: Style) -> Result<(), Failure> {
    let explanation = resolver::explain(&invocation.request);
    match style.json {
        true => terminal::print_json(&json::report(&explanation, invocation))?,
        false => terminal::print(&text::report(&explanation, style.verbose, Colours::stdout()))?,
    }
    explanation.error.map_or(Ok(()), |error| Err(invocation.failure(error)))
}

fn deployment_name(deployment: Deployment) -> &'static str {
    match deployment {
        Deployment::SelfContained => "self-contained",
        Deployment::Draft => "draft",
        _ => "framework-dependent",
    }
}
