//! The entry point of the `host` program.

use std::ffi::OsString;

use platform::Environment;
use platform::internal::DotnetSearch;
use resolver::Request;

use crate::api::EXPORTS;
use crate::common::{report, trace};
use crate::launcher::{Identity, Start};

/// Carries out a command line, and gives the exit code.
pub fn main(args: Vec<OsString>) -> i32 {
    let mut environment = Environment::current();
    DotnetSearch::embedded().apply_to(&mut environment);
    trace::start(&environment);
    platform::internal::on_long_wait(report::waiting);
    let identity = Identity::of(&args, &environment);
    let start = Start { args, identity, request: Request::new("", environment), hostfxr: None };
    start.main(EXPORTS).unwrap_or_else(|failure| {
        trace::error(&*failure.diagnostic);
        report::error(&*failure.diagnostic);
        report::alert(&*failure.diagnostic);
        platform::internal::status_of(failure.exit_code)
    })
}
