//! Saying why no SDK will do, and what would. None of this runs otherwise.

use std::path::Path;

use platform::internal::CommandLine;

use super::{SdkSearch, sdks_in};
use crate::choices::install::{self, InstallOrigin};
use crate::values::errors::unmet::NoSdk;
use crate::values::policy::sdk::{SdkPolicy, SdkRollForward};

pub(super) fn not_found(search: &SdkSearch) -> NoSdk {
    let (policy, file) = (search.policy(), search.global_json());
    let file = file.filter(|file| !file.state().is_ignored());
    let message = match (&policy.version, file) {
        (Some(version), _) => format!("cannot find the .NET SDK {version}"),
        (None, Some(_)) => "cannot find a .NET SDK that global.json allows".into(),
        (None, None) => "cannot find a .NET SDK".into(),
    };
    let mut details = Vec::from_iter(file.map(|file| {
        let version = policy.version.as_ref().map_or("any version".into(), ToString::to_string);
        let releases = if policy.allow_prerelease { "" } else { ", no pre-releases" };
        let (file, roll_forward) = (file.path().display(), policy.roll_forward);
        format!("{file} asks for {version}, rollForward {roll_forward}{releases}")
    }));
    let roots = search.roots();
    details.extend(roots.iter().map(|root| holding(root)));
    if roots.is_empty() && search.installs.is_empty() {
        details.push("no .NET is installed".into());
    }
    let Unsearched { reasons, command } = Unsearched::of(search);
    details.extend(reasons);
    let hint = if let Some(own) = file.and_then(|file| file.error_message()) {
        // The repository knows better how it is set up.
        details.extend(own.lines().map(Into::into));
        None
    } else if let Some(command) = command {
        Some(format!("use that install: {command}"))
    } else if let Some(edit) = smallest_edit(search) {
        Some(format!("in global.json, {edit}; or install it: {}", installer(search)))
    } else {
        Some(format!("install it: {}", installer(search)))
    };
    let global_json = file.map(|file| file.path().into());
    NoSdk { message, global_json, details, hint, exit_code: search.exit_code() }
}

/// The SDKs that the user may think of, and that the search did not look at.
#[derive(Default)]
struct Unsearched {
    reasons: Vec<String>,
    /// The same command, on a hidden install that has been found to serve.
    command: Option<CommandLine>,
}

impl Unsearched {
    fn of(search: &SdkSearch) -> Unsearched {
        let paths = search.global_json().and_then(|file| file.paths());
        let uses_installs = paths.is_none_or(|paths| paths.iter().any(|path| path == "$host$"));
        let Some(request) = search.searched_for.as_ref().filter(|_| uses_installs) else {
            return Unsearched::default();
        };
        let Some((variable, hidden)) = install::hidden_installs(&request.environment) else {
            let reasons = install::near_misses(&request.environment);
            return Unsearched { reasons, command: None };
        };

        let mut reasons = vec![format!("{variable} is set, so no other install is searched")];
        for install in hidden {
            let versions = Vec::from_iter(install.sdks().into_iter().map(|(version, _)| version));
            if search.policy().choose(&versions).is_some() {
                reasons.push(format!("it hides an SDK that will do: {}", holding(install.root())));
                let command = CommandLine::new(&request.program).words(&request.arguments);
                let command = Some(command.with_variable(&variable, install.root()));
                return Unsearched { reasons, command };
            }
        }
        Unsearched { reasons, command: None }
    }
}

fn holding(root: &Path) -> String {
    let versions = Vec::from_iter(sdks_in(root).iter().map(|sdk| sdk.version.to_string()));
    match versions.is_empty() {
        true => format!("{} has no SDKs", root.display()),
        false => format!("{} has {}", root.display(), versions.join(", ")),
    }
}

/// The command that installs an SDK where the search will look.
fn installer(search: &SdkSearch) -> CommandLine {
    let roots = search.roots();
    let is_searched = |root| roots.iter().any(|it| it == root);
    let mut own = search.installs.iter().filter(|install| is_searched(install.root()));
    let has_paths = search.global_json().is_some_and(|file| file.paths().is_some());
    let is_default =
        own.any(|it| *it.origin() != InstallOrigin::Given) || (!has_paths && roots.is_empty());
    CommandLine::hostkit("sdk install")
        .option("--install-dir", roots.first().filter(|_| !is_default))
}

/// A change to global.json that has been found to work.
fn smallest_edit(search: &SdkSearch) -> Option<String> {
    use SdkRollForward::{Feature, Major, Minor, Patch};
    let (file, policy) = (search.global_json()?, search.policy());
    if file.paths().is_some() {
        let versions = search.installs.iter().flat_map(|install| install.sdks());
        if policy.choose(&Vec::from_iter(versions.map(|(version, _)| version))).is_some() {
            return Some("add \"$host$\" to `paths`".into());
        }
    }
    let wider = [Patch, Feature, Minor, Major].map(|roll_forward| {
        (
            format!("\"rollForward\": \"{roll_forward}\""),
            SdkPolicy { roll_forward, ..policy.clone() },
        )
    });
    let previews = SdkPolicy { allow_prerelease: true, ..policy.clone() };
    let mut edits = wider.into_iter().chain([("\"allowPrerelease\": true".into(), previews)]);
    let edit = edits.find_map(|(edit, policy)| {
        Some(format!("set {edit} to use {}", search.choose_by(&policy)?.version))
    });
    let highest = || search.choose_by(&SdkPolicy::default());
    edit.or_else(|| Some(format!("set \"version\": \"{}\"", highest()?.version)))
}
