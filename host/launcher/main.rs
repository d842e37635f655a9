//! `host`: stands where `dotnet MyApp.dll` or `./MyApp` stands.

// Rust's usual start-up changes signal handling in ways that the app would inherit.
#![no_main]

mod args;
mod failure;
mod identity;
mod installs;
mod probes;
mod trace;

use std::ffi::OsString;

use corehost::{report, terminal};
use platform::Environment;
use resolver::Plan;

use crate::args::{Command, Invocation};
use crate::failure::Failure;
use crate::identity::Identity;

#[allow(unsafe_code)]
mod entry {
    platform::entry_point!(super::main);
}

const HELP: &str = include_str!("help.txt");
const VERSION: &str = concat!("host ", env!("CARGO_PKG_VERSION"), "\n");

fn main(args: Vec<OsString>) -> i32 {
    run(args).unwrap_or_else(|failure| {
        trace::error(&*failure.diagnostic);
        report::error(&*failure.diagnostic);
        report::alert(&*failure.diagnostic);
        platform::status_of(failure.exit_code)
    })
}

fn run(args: Vec<OsString>) -> Result<i32, Failure> {
    let environment = Environment::current();
    trace::start(&environment);
    let identity = Identity::of(&environment);
    match args::parse(args, identity, environment)? {
        Command::Run(invocation, args) => return launch(&invocation, &args),
        Command::PrintProbes(invocation, style) => probes::print(&invocation, style)?,
        Command::List(listing, environment) => terminal::print(&listing.text(&environment))?,
        Command::Help => terminal::print(HELP)?,
        Command::Version => terminal::print(VERSION)?,
        Command::Usage => {
            terminal::print(HELP)?;
            return Ok(platform::status_of(failure::BAD_ARGUMENTS));
        }
    }
    Ok(0)
}

fn launch(invocation: &Invocation, args: &[OsString]) -> Result<i32, Failure> {
    let failure = |error| invocation.failure(error);
    let plan = resolver::resolve(&invocation.request).map_err(|error| {
        // A key that was ignored may be the cause.
        warn_of_misreads(&resolver::explain(&invocation.request).plan);
        failure(error)
    })?;
    warn_of_misreads(&plan);
    trace::plan(&plan);
    Ok(plan.into_launch().map_err(failure)?.run(args)?)
}

fn warn_of_misreads(plan: &Plan) {
    plan.warnings().iter().filter(|it| it.is_misread()).for_each(|it| report::warning(it));
}
