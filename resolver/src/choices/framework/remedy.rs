//! Looking for a way out when no install has the frameworks. None of this runs otherwise.

use platform::internal::{CommandLine, DotnetSearch};

use super::settings::Settings;
use super::walk::walk;
use crate::choices::install::{self, Install, InstallOrigin};
use crate::choices::sdk::SdkSearch;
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
    holdings.extend(about_the_search(request, &installs));

    // An executable that was published with a folder for .NET needs it there.
    let search = DotnetSearch::of(&request.environment);
    let relative_root = search.app_relative.as_ref().zip(request.environment.executable());
    let relative_root = relative_root.map(|(path, executable)| executable.with_file_name(path));
    let root = request.root.clone().or(relative_root);
    let ignores_variables = !search.variables
        || installs.iter().any(|install| *install.origin() == InstallOrigin::AppRelative);
    let may_set_root = request.root.is_none() && !ignores_variables && !request.is_component;
    let elsewhere = may_set_root.then(|| with_other_install(request, config, &installs)).flatten();

    let asked = Settings::of(request).app_references(config)?;
    let reference = missing.into_iter().chain(asked).next();
    let reference = reference.ok_or(Failure::NoRuntime { config: config.path.clone() })?;
    let mut names = installs.iter().flat_map(|install| install.runtimes()).map(|it| it.name);
    let spelling = names.find(|name| name.eq_ignore_ascii_case(&reference.name));
    Ok(NotFound {
        spelling: spelling.filter(|name| *name != reference.name),
        closed: installs.iter().find_map(|install| install.closed_folder(&reference.name)),
        installer: installer(request, &reference).option("--install-dir", root),
        ignores_variables,
        reference,
        holdings,
        is_root_given: request.root.is_some(),
        has_install: installs.iter().any(|install| install.holds_dotnet()),
        command: elsewhere.or_else(|| with_wider_policy(request, config, &installs)),
    })
}

/// Why the search found no more than `installs`.
fn about_the_search(request: &Request, installs: &[&Install]) -> Vec<String> {
    let search = DotnetSearch::of(&request.environment);
    if request.root.is_some() {
        return Vec::new();
    } else if *search != DotnetSearch::default() {
        return vec![format!("the executable's AppHostDotNetSearch allows only: {search}")];
    }
    let mut lines = Vec::new();
    if installs.is_empty() {
        lines.push(
            "no .NET is installed beside the executable, at DOTNET_ROOT, on PATH, in \
                 ~/.dotnet or in the system's usual folders"
                .into(),
        );
    }
    if binding_variable(installs).is_none() {
        lines.extend(install::near_misses(&request.environment));
    }
    lines
}

fn binding_variable<'a>(installs: &[&'a Install]) -> Option<&'a str> {
    installs.iter().find_map(|install| match install.origin() {
        InstallOrigin::Variable(name) => Some(&**name),
        _ => None,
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

/// The same command on an install that a variable hides, or that the `paths` of global.json name.
/// A launch never takes the latter unasked, since it depends on the working directory.
fn with_other_install(
    request: &Request,
    config: &Config,
    tried: &[&Install],
) -> Option<CommandLine> {
    let environment = &request.environment;
    let variable = binding_variable(tried);
    let hidden = variable.into_iter().flat_map(|_| install::alternatives(environment));
    let of_repository = SdkSearch::new(Vec::new(), environment.working_dir()).roots();
    let serves = |install: &Install| walk(install, config, Settings::of(request)).is_ok();
    let install = hidden.chain(of_repository.into_iter().map(Install::at)).find(serves)?;
    Some(request.command_line().with_variable(variable.unwrap_or("DOTNET_ROOT"), install.root()))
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
