//! From arguments to a command. What follows the app is not looked at.

mod options;

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use corehost::report::Message;
use corehost::target;
use options::Options;
use platform::Environment;
use resolver::{Request, find_app};

use crate::failure::{BAD_ARGUMENTS, Failure, NO_SDK};
use crate::identity::Identity;
use crate::installs::Listing;
use crate::probes::Style;

pub enum Command {
    Run(Invocation, Vec<OsString>),
    PrintProbes(Invocation, Style),
    List(Listing, Environment),
    Help,
    Version,
    /// There was nothing to do.
    Usage,
}

pub struct Invocation {
    pub request: Request,
    /// Whether `dotnet` would take the line for an SDK command if the app were missing.
    may_be_sdk_command: bool,
}

impl Invocation {
    pub fn exit_code(&self, error: &resolver::Error) -> u8 {
        let is_sdk_command = self.may_be_sdk_command && error.name() == "app-not-found";
        if is_sdk_command { NO_SDK } else { error.exit_code() }
    }

    pub fn failure(&self, error: resolver::Error) -> Failure {
        Failure::new(self.exit_code(&error), error)
    }
}

pub fn parse(
    args: Vec<OsString>,
    identity: Identity,
    environment: Environment,
) -> Result<Command, Failure> {
    let mut args = args.into_iter().peekable();
    let program = args.next().unwrap_or_default();
    let (mut app, is_apphost) = match identity {
        Identity::App(assembly) => (Some(assembly), true),
        Identity::Muxer => (None, false),
    };
    let first = args.peek().filter(|_| !is_apphost).map(|arg| arg.to_ascii_lowercase());
    let is_exec = match first.as_deref().and_then(OsStr::to_str) {
        Some("--list-runtimes") => return Ok(Command::List(Listing::Runtimes, environment)),
        Some("--list-sdks") => return Ok(Command::List(Listing::Sdks, environment)),
        Some("--info") => return Ok(Command::List(Listing::Info, environment)),
        Some("--help" | "-h" | "-?") => return Ok(Command::Help),
        Some("--version") => return Ok(Command::Version),
        Some("exec") => args.next().is_some(),
        _ => false,
    };

    let mut request = Request::new("", environment);
    (request.program, request.is_apphost) = (program, is_apphost);
    let mut options = Options::new(request);
    let mut app_args = Vec::new();
    while let Some(arg) = args.next() {
        if options.take(&arg, &mut args)? {
            continue;
        } else if options.prints_probes && is_option(&arg) {
            return Err(Failure::misuse(format!("--print-probes has no option {}", arg.display())));
        }
        match app {
            None => app = Some(arg.into()),
            Some(_) => app_args.push(arg),
        }
        // A report has no use for the app's arguments, so its options may follow the app too.
        if !options.prints_probes || !app_args.is_empty() {
            break;
        }
    }
    app_args.extend(args);

    let Options { mut request, prints_probes, style, rid, os_release, report_option, .. } = options;
    let may_be_sdk_command = !is_exec && !is_apphost;
    if prints_probes {
        let machine = target::machine(rid, os_release.as_deref());
        request.machine = machine.map_err(|error| Failure::new(BAD_ARGUMENTS, error))?;
        request.app = match app {
            Some(app) => find_app(&app)?,
            None => nearby_app(&request.environment)?,
        };
        return Ok(Command::PrintProbes(Invocation { request, may_be_sdk_command }, style));
    } else if let Some(option) = report_option {
        return Err(Failure::misuse(format!("{option} is an option of --print-probes")));
    }
    let Some(app) = app else { return Ok(Command::Usage) };
    request.app = app;
    if let Some(message) = refusal(&request, is_exec).filter(|_| !is_apphost) {
        return Err(Failure::new(if is_exec { BAD_ARGUMENTS } else { NO_SDK }, message));
    }
    Ok(Command::Run(Invocation { request, may_be_sdk_command }, app_args))
}

fn is_option(arg: &OsStr) -> bool {
    arg.as_encoded_bytes().starts_with(b"-")
}

/// The only app beside this program, or else in the working directory.
fn nearby_app(environment: &Environment) -> Result<PathBuf, resolver::Error> {
    let beside = environment.executable().and_then(Path::parent).and_then(|dir| find_app(dir).ok());
    beside.map_or_else(|| find_app(environment.working_dir().unwrap_or(Path::new("."))), Ok)
}

/// Why `dotnet` would not take this for a request to run an app.
fn refusal(request: &Request, is_exec: bool) -> Option<Message> {
    let (app, shown) = (&request.app, request.app.display());
    let is_assembly = |end: &OsStr| ["dll", "exe"].iter().any(|it| end.eq_ignore_ascii_case(it));
    if app.extension().is_some_and(is_assembly) {
        let needs_exec = request.deps_file.is_some() || request.runtime_config.is_some();
        let message = || Message::new("--depsfile and --runtimeconfig are options of `exec`");
        return (needs_exec && !is_exec)
            .then(|| message().with_hint("put `exec` before the options"));
    }
    Some(match find_app(app) {
        _ if is_option(app.as_os_str()) => {
            Message::new(format!("there is no option {shown}")).with_hint("see `host --help`")
        }
        Ok(assembly) if assembly != *app => Message::new(format!("{shown} is not a .dll"))
            .with_hint(format!("name the app's assembly: {}", assembly.display())),
        _ if app.as_os_str() == "tool" => {
            Message::new("`tool` is not an app").with_hint("use `hostkit tool`, which needs no SDK")
        }
        _ => Message::new(format!(
            "`{shown}` is not an app's .dll, and this host runs no SDK commands"
        ))
        .with_hint(format!("for an SDK command use `dotnet {shown}`")),
    })
}
