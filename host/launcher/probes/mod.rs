//! `--print-probes`: the plan of a launch, and the reasons for it.

mod assemblies;
pub mod json;
mod page;
mod sdk;
mod subtargets;
mod text;

use page::Page;
use resolver::{Request, SdkSearch};

use super::args::{Invocation, Style};
use crate::common::failure::Failure;
use crate::common::terminal;

/// Prints as much as can be resolved, and then fails as the launch would.
pub fn print(invocation: &Invocation, style: Style) -> Result<(), Failure> {
    let explanation = resolver::explain(&invocation.request);
    if style.json {
        let exit_code = explanation.error.as_ref().map(|error| invocation.exit_code(error));
        terminal::print_json(&json::report(&explanation, exit_code))?;
    } else {
        let mut page = Page::new(style.verbose);
        text::report(&mut page, &explanation);
        terminal::print(&page.text)?;
    }
    explanation.error.map_or(Ok(()), |error| Err(invocation.failure(error)))
}

/// The same for an SDK command, after the choice of the SDK.
pub fn print_sdk(request: &Request, style: Style) -> Result<(), Failure> {
    let search = SdkSearch::of(request);
    let launch = search.request(request).map(|request| resolver::explain(&request));
    if style.json {
        terminal::print_json(&json::sdk_report(&search, launch.as_ref()))?;
    } else {
        let mut page = Page::new(style.verbose);
        sdk::report(&mut page, &search, launch.as_ref().ok());
        terminal::print(&page.text)?;
    }
    launch?.error.map_or(Ok(()), |error| Err(error.into()))
}
