//! From arguments to a command. What follows the app is not looked at.

mod command;
mod mistakes;
mod options;

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use command::Line;
pub use command::{Command, Doubt, Invocation, Listing, SdkLine, Strength, Style, Subject};
use mistakes::{is_assembly, is_option, is_plain_word, is_sdk_command};
use options::Options;
use platform::internal::image;
use platform::{Arch, Environment};
use resolver::{Bundle, Request, SdkSearch, find_app};

use super::identity::{Identity, is_relaunch};
use crate::common::failure::{BAD_ARGUMENTS, Failure};
use crate::common::{report, target};

/// `request` has all that does not come from the arguments.
pub fn parse(
    args: Vec<OsString>,
    identity: Identity,
    mut request: Request,
) -> Result<Command, Failure> {
    let mut args = args.into_iter();
    request.program = args.next().unwrap_or_default();
    let words: Vec<_> = args.collect();
    let dotnet = match identity {
        Identity::App { app, link } => {
            (request.is_apphost, request.process_path) = (true, link);
            return with_app(Options::read(request, Some(app), &words)?, None);
        }
        Identity::Host => None,
        Identity::Dotnet(path) => {
            if request.environment.executable() != Some(&path) {
                request.environment = request.environment.with_executable(&path);
                request.process_path = Some(path.clone());
            }
            Some(path)
        }
    };
    let line = Line { words, dotnet };
    if let Some(listing) = listing(&line, &request)? {
        return Ok(Command::List(listing));
    }
    if line.dotnet.is_none() && line.words.first().is_some_and(|word| word == "-V") {
        return Ok(Command::Version);
    }
    let first = line.words.first().map(|word| word.to_ascii_lowercase());
    match (first.as_deref().and_then(OsStr::to_str), line.dotnet.is_some()) {
        (Some("--version"), false) => Ok(Command::Version),
        (Some("--version"), true) => Ok(Command::Sdk(line.for_sdk(&request))),
        (Some("--help" | "-h" | "-?" | "/?"), true) => {
            Ok(Command::Usage(Some(line.for_sdk(&request))))
        }
        (Some("exec"), _) => with_app(Options::read(request, None, &line.words[1..])?, None),
        _ => with_app(Options::read(request, None, &line.words)?, Some(line)),
    }
}

/// `line` is there if it may turn out to be for the SDK.
fn with_app(options: Options, line: Option<Line>) -> Result<Command, Failure> {
    if options.wants_help {
        return Ok(Command::Help);
    } else if options.prints_probes {
        return explanation(options, line);
    }
    let Options { mut request, app, report_option, .. } = options;
    let is_for_sdk = line.is_some() && app.as_deref().is_some_and(is_sdk_command);
    if let Some(option) = report_option.filter(|_| !is_for_sdk) {
        return Err(Failure::misuse(format!("{option} is an option of --print-probes")));
    }
    let Some(app) = app else {
        is_relaunch(&request.environment).then(|| report::warning(&mistakes::relaunch()));
        return Ok(Command::Usage(None));
    };
    request.app = app;
    if !request.is_apphost && !is_for_sdk {
        follow_executable(&mut request);
    }
    let is_app = request.is_apphost || (!is_for_sdk && is_runnable(&request.app));
    let needs_exec = request.deps_file.is_some() || request.runtime_config.is_some();
    match line {
        None if !is_app => Err(Failure::new(BAD_ARGUMENTS, mistakes::not_an_app(&request.app))),
        Some(line) if !is_app => {
            Ok(Command::Sdk(line.for_sdk(&request).doubting(mistakes::doubt(&request))))
        }
        Some(line) if needs_exec => {
            Ok(Command::Sdk(line.for_sdk(&request).doubting(Some(mistakes::no_exec()))))
        }
        instead => Ok(Command::Run(Invocation { request, instead })),
    }
}

fn explanation(options: Options, line: Option<Line>) -> Result<Command, Failure> {
    let Options { mut request, app, style, rid, os_release, .. } = options;
    let machine = target::machine(rid, os_release.as_deref());
    request.machine = machine.map_err(|error| Failure::new(BAD_ARGUMENTS, error))?;
    let found = match &app {
        Some(app) => find_app(app),
        None => nearby_app(&request.environment),
    };
    if let (Some(word), Some(line)) = (app.filter(|word| is_plain_word(word)), &line) {
        // A folder may share its name with a command, as `publish` does.
        let is_app = found.as_ref().is_ok_and(|app| is_runnable(app));
        if !is_app && (is_sdk_command(&word) || !word.exists()) {
            return Ok(Command::ExplainSdk(line.for_sdk(&request).request, style));
        }
    }
    request.app = found?;
    if !request.is_apphost {
        follow_executable(&mut request);
    }
    if !request.is_apphost && !is_runnable(&request.app) && request.app.exists() {
        let no_sdk = |line: Line| SdkSearch::of(&line.for_sdk(&request).request).exit_code();
        return Err(Failure::new(
            line.map_or(BAD_ARGUMENTS, no_sdk),
            mistakes::not_an_app(&request.app),
        ));
    }
    Ok(Command::Explain(Invocation { request, instead: line }, style))
}

/// A list option counts only at the start. What follows its own options is ignored.
fn listing(line: &Line, request: &Request) -> Result<Option<Listing>, Failure> {
    let mut words = line.words.iter().map(|word| word.to_string_lossy().to_ascii_lowercase());
    let (mut subject, mut json, mut arch) = (None, false, None);
    while let Some(word) = words.next() {
        match (word.as_str(), subject) {
            ("--list-runtimes", None) => subject = Some(Subject::Runtimes),
            ("--list-sdks", None) => subject = Some(Subject::Sdks),
            ("--info", None) => subject = Some(Subject::Info),
            ("--json", _) => json = true,
            ("--format", _) if words.next().is_some_and(|value| value == "json") => json = true,
            ("--arch", Some(Subject::Runtimes | Subject::Sdks)) => arch = words.next(),
            _ => break,
        }
    }
    let named = |name: String| Arch::from_name(&name).ok_or_else(|| mistakes::unknown_arch(&name));
    let arch = arch.map(named).transpose()?.filter(|arch| *arch != Arch::CURRENT);
    Ok(subject.map(|subject| Listing { subject, json, arch, line: line.for_sdk(request) }))
}

/// Whether it is an assembly by its name, or else a bundle.
fn is_runnable(path: &Path) -> bool {
    is_assembly(path) || (!is_option(path.as_os_str()) && Bundle::is_at(path))
}

/// Where the request names an app's executable, makes it name the assembly that this would run.
fn follow_executable(request: &mut Request) {
    let is_dll = request.app.extension().is_some_and(|end| end.eq_ignore_ascii_case("dll"));
    if is_dll || !request.app.is_file() {
        return;
    }
    // A link to the executable may lie anywhere, but a link to this host has the app's name.
    let real = request.environment.canonicalize(&request.app).ok();
    let found = [Some(&request.app), real.as_ref()].into_iter().flatten().find_map(|executable| {
        let assembly = find_app(executable).ok().filter(|app| app != executable)?;
        Some((std::path::absolute(executable).ok()?, assembly))
    });
    let Some((executable, assembly)) = found else { return };
    request.app = assembly;
    // An app starts itself again by its process path.
    if request.process_path.is_none() && image::is_native(&executable) {
        request.process_path = Some(executable);
    }
}

/// The only app beside this program, or else in the working directory.
fn nearby_app(environment: &Environment) -> Result<PathBuf, resolver::Error> {
    let beside = environment.executable().and_then(Path::parent).and_then(|dir| find_app(dir).ok());
    // Any bundle may lie beside this program in a folder of programs.
    let beside = beside.filter(|app| !Bundle::is_at(app));
    beside.map_or_else(|| find_app(environment.working_dir().unwrap_or(Path::new("."))), Ok)
}
