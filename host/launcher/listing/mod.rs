//! `--list-runtimes`, `--list-sdks` and `--info`.

mod facts;
mod json;
mod release;
mod text;

use facts::Facts;
pub use facts::runtimes_in;
pub use release::Release;

use super::args::{Listing, Subject};
use super::run::Runner;
use crate::common::failure::Failure;
use crate::common::report::{self, Message};
use crate::common::terminal;

/// Gives the exit code, which for `dotnet --info` is the SDK's.
pub fn print(listing: Listing, runner: &Runner) -> Result<i32, Failure> {
    let facts = Facts::of(&listing);
    if listing.subject == Subject::Sdks && listing.arch.is_none() {
        warn_of_hidden_sdks(&facts);
    }
    if listing.json {
        terminal::print_json(&json::listing(listing.subject, &facts))?;
        return Ok(0);
    }
    // The SDK writes its part of `--info` first.
    let has_sdk = listing.subject == Subject::Info && facts.search.choose().is_ok();
    let exit_code = has_sdk.then(|| runner.sdk(listing.line)).map(|result| {
        result.unwrap_or_else(|failure| {
            report::error(&*failure.diagnostic);
            platform::internal::status_of(failure.exit_code)
        })
    });
    terminal::print(&match listing.subject {
        Subject::Runtimes => text::runtimes(&facts),
        Subject::Sdks => text::sdks(&facts),
        Subject::Info => text::info(&facts, exit_code == Some(0), runner.is_dotnet),
    })?;
    Ok(exit_code.filter(|_| runner.is_dotnet).unwrap_or(0))
}

/// An empty list would send its reader off to install an SDK that is there already.
fn warn_of_hidden_sdks(facts: &Facts) {
    // The `paths` of global.json may leave the installs out.
    let roots = facts.search.roots();
    let lists_installs = facts.search.installs().iter().any(|it| roots.contains(&it.root().into()));
    if !lists_installs || !facts.search.installed().is_empty() {
        return;
    }
    let (variable, hidden) = facts.hidden();
    if let Some(install) = hidden.iter().find(|install| !install.sdks().is_empty()) {
        let root = install.root().display();
        let message = Message::new(format!("{variable} hides the SDKs in {root}"));
        report::warning(&message.with_hint(format!("unset {variable}, or set it to that folder")));
    }
}
