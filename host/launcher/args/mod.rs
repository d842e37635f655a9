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
        } else if (app.is_none() || options.prints_probes) && is_help(&arg) {
            return Ok(Command::Help);
        } else if options.prints_probes && is_option(&arg) {
            return Err(Failure::new(BAD_ARGUMENTS, unknown_option(&arg)));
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
    let refused = if is_exec { BAD_ARGUMENTS } else { NO_SDK };
    if prints_probes {
        let machine = target::machine(rid, os_release.as_deref());
        request.machine = machine.map_err(|error| Failure::new(BAD_ARGUMENTS, error))?;
        request.app = match app {
            Some(app) => find_app(&app)?,
            None => nearby_app(&request.environment)?,
        };
        if !is_apphost && !is_assembly(&request.app) && request.app.exists() {
            return Err(Failure::new(refused, not_an_app(&request.app)));
        }
        return Ok(Command::PrintProbes(Invocation { request, may_be_sdk_command }, style));
    } else if let Some(option) = report_option {
        return Err(Failure::misuse(format!("{option} is an option of --print-probes")));
    }
    let Some(app) = app else { return Ok(Command::Usage) };
    request.app = app;
    if let Some(message) = refusal(&request, is_exec).filter(|_| !is_apphost) {
        return Err(Failure::new(refused, message));
    }
    Ok(Command::Run(Invocation { request, may_be_sdk_command }, app_args))
}

fn is_option(arg: &OsStr) -> bool {
    arg.as_encoded_bytes().starts_with(b"-")
}

fn is_help(arg: &OsStr) -> bool {
    ["--help", "-h", "-?"].iter().any(|name| arg.eq_ignore_ascii_case(name))
}

fn is_assembly(path: &Path) -> bool {
    path.extension().is_some_and(|end| ["dll", "exe"].iter().any(|it| end.eq_ignore_ascii_case(it)))
}

/// The only app beside this program, or else in the working directory.
fn nearby_app(environment: &Environment) -> Result<PathBuf, resolver::Error> {
    let beside = environment.executable().and_then(Path::parent).and_then(|dir| find_app(dir).ok());
    beside.map_or_else(|| find_app(environment.working_dir().unwrap_or(Path::new("."))), Ok)
}

/// Why `dotnet` would not take this for a request to run an app.
fn refusal(request: &Request, is_exec: bool) -> Option<Message> {
    if !is_assembly(&request.app) {
        return Some(not_an_app(&request.app));
    }
    let needs_exec = request.deps_file.is_some() || request.runtime_config.is_some();
    let message = || Message::new("--depsfile and --runtimeconfig are options of `exec`");
    (needs_exec && !is_exec).then(|| message().with_hint("put `exec` before the options"))
}

/// What to say of an argument that stands where the app's assembly should.
fn not_an_app(arg: &Path) -> Message {
    let shown = arg.display();
    let not_a_dll = || Message::new(format!("{shown} is not a .dll"));
    match find_app(arg) {
        _ if is_option(arg.as_os_str()) => unknown_option(arg.as_os_str()),
        Ok(assembly) if assembly != arg => {
            not_a_dll().with_hint(format!("name the app's assembly: {}", assembly.display()))
        }
        _ if arg.as_os_str() == "tool" => {
            Message::new("`tool` is not an app").with_hint("use `hostkit tool`, which needs no SDK")
        }
        // An SDK command is one plain word.
        _ if arg.extension().is_some() || arg.parent() != Some(Path::new("")) => {
            not_a_dll().with_hint("name the app's assembly")
        }
        _ => Message::new(format!(
            "`{shown}` is not an app's .dll, and this host runs no SDK commands"
        ))
        .with_hint(format!("for an SDK command use `dotnet {shown}`")),
    }
}

fn unknown_option(arg: &OsStr) -> Message {
    let hint = match arg.as_encoded_bytes().contains(&b'=') {
        true => "write a space before the value, not `=`",
        false => "see `host --help`",
    };
    Message::new(format!("there is no option {}", arg.display())).with_hint(hint)
}
