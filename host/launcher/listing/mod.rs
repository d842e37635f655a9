//! `--list-runtimes`, `--list-sdks` and `--info`.

mod facts;
mod json;
mod text;

use facts::Facts;

use super::args::{Listing, Subject};
use super::run::Runner;
use crate::common::failure::Failure;
use crate::common::{report, terminal};

/// Gives the exit code, which for `dotnet --info` is the SDK's.
pub fn print(listing: Listing, runner: &Runner) -> Result<i32, Failure> {
    let facts = Facts::of(&listing);
    if listing.json {
        terminal::print_json(&json::listing(listing.subject, &facts))?;
        return Ok(0);
    }
    // The SDK writes its part of `--info` first.
    let has_sdk = listing.subject == Subject::Info && facts.search.choose().is_ok();
    let exit_code = has_sdk.then(|| runner.sdk(listing.line)).map(|result| {
        result.unwrap_or_else(|failure| {
            report::error(&*failure.diagnostic);
            platform::status_of(failure.exit_code)
        })
    });
    terminal::print(&match listing.subject {
        Subject::Runtimes => text::runtimes(&facts),
        Subject::Sdks => text::sdks(&facts),
        Subject::Info => text::info(&facts, exit_code == Some(0), runner.is_dotnet),
    })?;
    Ok(exit_code.filter(|_| runner.is_dotnet).unwrap_or(0))
}
