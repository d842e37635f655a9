//! Saying why no SDK will do, and what would. None of this runs otherwise.

use std::path::Path;

use platform::internal::CommandLine;

use super::{SdkSearch, sdks_in};
use crate::choices::install::InstallOrigin;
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
    let hint = match (file.and_then(|file| file.error_message()), smallest_edit(search)) {
        // The repository knows better how it is set up.
        (Some(own), _) => {
            details.extend(own.lines().map(Into::into));
            None
        }
        (None, Some(edit)) => {
            Some(format!("in global.json, {edit}; or install it: {}", installer(search)))
        }
        (None, None) => Some(format!("install it: {}", installer(search))),
    };
    let global_json = file.map(|file| file.path().into());
    NoSdk { message, global_json, details, hint, exit_code: search.exit_code() }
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
