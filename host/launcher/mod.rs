//! A command line, as `dotnet` or an app's executable gets it, carried out.

mod args;
mod identity;
mod listing;
mod probes;
mod run;

use std::ffi::OsString;
use std::path::PathBuf;

use args::{Command, Invocation};
pub use identity::Identity;
pub use listing::{Release, runtimes_in};
use resolver::Request;
use run::Runner;

use crate::common::failure::{BAD_ARGUMENTS, Failure};
use crate::common::terminal;
use crate::process::Exports;

const HELP: &str = include_str!("help.txt");
const VERSION: &str = concat!("host ", env!("CARGO_PKG_VERSION"), "\n");

/// How the host was started: as a program, or as the hostfxr of one of Microsoft's.
pub struct Start {
    /// The whole line, from the program's name on.
    pub args: Vec<OsString>,
    pub identity: Identity,
    /// All that does not come from the arguments, such as the install if the caller has chosen it.
    pub request: Request,
    /// The library that this code is, if it is one.
    pub hostfxr: Option<PathBuf>,
}

impl Start {
    /// Carries the line out, and gives the exit code.
    pub fn main(mut self, exports: Exports) -> Result<i32, Failure> {
        let runner = Runner {
            exports,
            hostfxr: self.hostfxr.take(),
            is_dotnet: matches!(self.identity, Identity::Dotnet(_)),
        };
        match self.parse()? {
            Command::Run(invocation) => return runner.app(invocation),
            Command::Sdk(line) => return runner.sdk(line),
            Command::List(listing) => return listing::print(listing, &runner),
            Command::Explain(invocation, style) => probes::print(&invocation, style)?,
            Command::ExplainSdk(request, style) => probes::print_sdk(&request, style)?,
            Command::Help => terminal::print(&help(runner.is_dotnet))?,
            Command::Version => terminal::print(VERSION)?,
            Command::Usage(sdk_help) => {
                if let Some(line) = sdk_help.filter(Runner::has_sdk) {
                    return runner.sdk(line);
                }
                terminal::print(&help(runner.is_dotnet))?;
                return Ok(platform::internal::status_of(BAD_ARGUMENTS));
            }
        }
        Ok(0)
    }

    /// The app that the line would run, or `None` if it asks for anything else.
    pub fn app(self) -> Result<Option<Request>, Failure> {
        Ok(match self.parse()? {
            Command::Run(Invocation { request, .. }) => Some(request).filter(|it| it.app.exists()),
            _ => None,
        })
    }

    fn parse(self) -> Result<Command, Failure> {
        args::parse(self.args, self.identity, self.request)
    }
}

/// The help text, with its command lines under the name that was typed.
fn help(is_dotnet: bool) -> String {
    if is_dotnet { HELP.replace("\n  host ", "\n  dotnet ") } else { HELP.into() }
}
