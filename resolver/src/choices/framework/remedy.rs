//! Looking for a way out when no install has the frameworks. None of this runs otherwise.

use platform::internal::{CommandLine, DotnetSearch};

use super::settings::Settings;
use super::walk::walk;
use crate::choices::install::{self, Install, InstallOrigin};
use crate::readers::config::Config;
use crate::values::errors::error::{Error, Failure};
use crate::values::errors::unmet::NotFound;
use crate::values::policy::roll_forward::RollForward;
use crate::values::reference::{Reference, install_name};
use crate::values::request::Request;

/// `tried` has each install with the first reference that it could not satisfy.
pub(super) fn not_found<'a>(
    request: &Request,
    config: &Config,
    tried: impl Iterator<Item = (&'a Install, Reference)>,
) -> Result<NotFound, Error> {
    let (installs, missing): (Vec<_>, Vec<_>) = tried.unzip();
    let mut holdings: Vec<_> = installs.iter().zip(&missing).map(holding).collect();
    let is_bound = |install: &&Install| matches!(install.origin(), InstallOrigin::Variable(_));
    let variable = installs.iter().copied().find(is_bound).map(Install::origin);
    let search = DotnetSearch::of(&request.environment);
    let is_restricted = request.root.is_none() && *search != DotnetSearch::default();
    if is_restricted {
        holdings.push(format!("the executable's AppHostDotNetSearch allows only: {search}"));
    } else if installs.is_empty() {
        holdings.push(
            "no .NET is installed beside the executable, at DOTNET_ROOT, on PATH, in \
                 ~/.dotnet or in the system's usual folders"
                .into(),
        );
    }

    // Where the executable ignores DOTNET_ROOT, .NET has to go where it does look.
    let relative_root = search.app_relative.as_ref().zip(request.environment.executable());
    let relative_root = relative_root.map(|(path, executable)| executable.with_file_name(path));
    let root = request.root.clone().or(relative_root);
    let heeds_variables = search.variables
        && installs.iter().all(|install| *install.origin() != InstallOrigin::AppRelative);

    if request.root.is_none() && variable.is_none() && search.global {
        holdings.extend(install::near_misses(&request.environment));
    }

    let asked = Settings::of(request).app_references(config)?;
    let reference = missing.into_iter().chain(asked).next();
    let reference = reference.ok_or(Failure::NoRuntime { config: config.path.clone() })?;
    let mut names = installs.iter().flat_map(|install| install.runtimes()).map(|it| it.name);
    let spelling = names.find(|name| name.eq_ignore_ascii_case(&reference.name));
    Ok(NotFound {
        spelling: spelling.filter(|name| *name != reference.name),
        closed: installs.iter().find_map(|install| install.closed_folder(&reference.name)),
        installer: installer(request, &reference).option("--install-dir", root),
        ignores_variables: !heeds_variables,
        reference,
        holdings,
        is_root_given: request.root.is_some(),
        has_install: installs.iter().any(|install| install.holds_dotnet()),
        command: variable
            .and_then(|variable| with_other_install(request, config, variable))
            .or_else(|| with_wider_policy(request, config, &installs)),
    })
}

/// The command that installs what is missing.
fn installer(request: &Request, missing: &Reference) -> CommandLine {
    // `--for` would not know of the options.
    let is_plain = request.runtime_config.is_none()
        && request.fx_version.is_none()
        && request.roll_forward.is_none();
    let command = CommandLine::hostkit("runtime install");
    match install_name(missing).filter(|_| !is_plain) {
        Some(name) => command.word(name),
        None => command.word("--for").path(&request.app),
    }
}

fn holding((install, reference): (&&Install, &Reference)) -> String {
    let (root, origin) = (install.root().display(), install.origin());
    if let Some(folder) = install.closed_folder(&reference.name) {
        return format!(
            "{root} ({origin}) may have it, but this user may not enter {}",
            folder.display()
        );
    }
    let list = |items: Vec<String>| items.join(", ");
    let versions = install.versions_of(&reference.name).into_iter().map(|runtime| {
        let note = if runtime.is_whole() { "" } else { " (incomplete: no deps.json)" };
        format!("{}{note}", runtime.version)
    });
    let mut others: Vec<_> = install.runtimes().into_iter().map(|runtime| runtime.name).collect();
    others.dedup();
    let holds = match (list(versions.collect()), list(others)) {
        (versions, _) if !versions.is_empty() => format!("{} {versions}", reference.name),
        (_, others) if !others.is_empty() => format!("no {}, only {others}", reference.name),
        _ => "no frameworks".into(),
    };
    format!("{root} ({origin}) has {holds}")
}

fn with_other_install(
    request: &Request,
    config: &Config,
    bound: &InstallOrigin,
) -> Option<CommandLine> {
    let (InstallOrigin::Variable(variable), false) = (bound, request.is_component) else {
        return None;
    };
    let serves = |install: &Install| walk(install, config, Settings::of(request)).is_ok();
    let install = install::alternatives(&request.environment).find(serves)?;
    Some(request.command_line().with_variable(variable, install.root()))
}

fn with_wider_policy(
    request: &Request,
    config: &Config,
    installs: &[&Install],
) -> Option<CommandLine> {
    // An SDK command, and a program that embeds the runtime, take no such option. Nor can a
    // command that is run here help another machine.
    if request.is_component || request.hostfxr.is_some() || !request.machine.is_current() {
        return None;
    }
    // `None` is for a request that only --fx-version spoils.
    [None, Some(RollForward::Minor), Some(RollForward::Major)].into_iter().find_map(|policy| {
        let roll_forward = policy.or(request.roll_forward);
        let wider = Request { roll_forward, fx_version: None, ..request.clone() };
        let serves = |install: &&Install| walk(install, config, Settings::of(&wider)).is_ok();
        installs.iter().any(serves).then(|| wider.command_line())
    })
}
