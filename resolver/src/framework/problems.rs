//! What to tell the user when the frameworks cannot be resolved. None of this runs otherwise.

use platform::Os;

use super::{Reference, RollForward, Settings, framework_exists_for, walk};
use crate::config::Config;
use crate::error::{Error, Failure};
use crate::install::{self, Install, InstallOrigin};
use crate::request::quote;
use crate::{Diagnostic, Request};

/// No install has a version that a reference admits.
#[derive(Debug, thiserror::Error)]
#[error("cannot find the framework {}", self.wanted())]
pub(crate) struct NotFound {
    reference: Reference,
    /// What each install holds.
    holdings: Vec<String>,
    has_install: bool,
    /// The name of an installed framework that differs from the reference's only in letter case.
    spelling: Option<String>,
    /// A command that has been found to work.
    command: Option<String>,
}

impl NotFound {
    /// `tried` has each install with the first reference that it could not satisfy.
    pub(super) fn new<'a>(
        request: &Request,
        config: &Config,
        tried: impl Iterator<Item = (&'a Install, Reference)>,
    ) -> Result<NotFound, Error> {
        let (installs, missing): (Vec<_>, Vec<_>) = tried.unzip();
        let mut holdings: Vec<_> = installs.iter().zip(&missing).map(holding).collect();
        let is_bound = |install: &&Install| matches!(install.origin(), InstallOrigin::Variable(_));
        let variable = installs.iter().copied().find(is_bound).map(Install::origin);
        if installs.is_empty() {
            holdings.push(
                "no .NET is installed beside the executable, at DOTNET_ROOT, on PATH, in \
                 ~/.dotnet or in the system's usual folders"
                    .into(),
            );
        }

        let asked = Settings::of(request).app_references(config)?;
        let reference = missing.into_iter().chain(asked).next();
        let reference = reference.ok_or(Failure::NoRuntime { config: config.path.clone() })?;
        let mut names = installs.iter().flat_map(|install| install.runtimes()).map(|it| it.name);
        let spelling = names.find(|name| name.eq_ignore_ascii_case(&reference.name));
        Ok(NotFound {
            spelling: spelling.filter(|name| *name != reference.name),
            reference,
            holdings,
            has_install: installs.iter().any(|install| install.holds_dotnet()),
            command: variable
                .and_then(|variable| with_other_install(request, config, variable))
                .or_else(|| with_wider_policy(request, config, &installs)),
        })
    }

    pub fn config(&self) -> &std::path::Path {
        &self.reference.asked_by
    }

    fn wanted(&self) -> String {
        let Reference { name, requested, is_implied, .. } = &self.reference;
        if *is_implied || requested.is_empty() {
            name.clone()
        } else {
            format!("{name} {requested}")
        }
    }

    pub fn has_no_install(&self) -> bool {
        !self.has_install
    }
}

fn holding((install, reference): (&&Install, &Reference)) -> String {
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
    format!("{} ({}) has {holds}", install.root().display(), install.origin())
}

fn with_other_install(request: &Request, config: &Config, bound: &InstallOrigin) -> Option<String> {
    let InstallOrigin::Variable(variable) = bound else { return None };
    let serves = |install: &Install| walk(install, config, Settings::of(request)).is_ok();
    let install = install::search_unbound(&request.environment).find(serves)?;
    let (root, command) = (quote(install.root()), request.command_line());
    Some(match Os::CURRENT {
        Os::Windows => {
            format!("set \"{variable}={}\" && {command}", install.root().display())
        }
        _ => format!("{variable}={root} {command}"),
    })
}

fn with_wider_policy(request: &Request, config: &Config, installs: &[&Install]) -> Option<String> {
    // `None` is for a request that only --fx-version spoils.
    [None, Some(RollForward::Minor), Some(RollForward::Major)].into_iter().find_map(|policy| {
        let roll_forward = policy.or(request.roll_forward);
        let wider = Request { roll_forward, fx_version: None, ..request.clone() };
        let serves = |install: &&Install| walk(install, config, Settings::of(&wider)).is_ok();
        installs.iter().any(serves).then(|| wider.command_line())
    })
}

impl Diagnostic for NotFound {
    fn details(&self) -> Vec<String> {
        let requested = &self.reference.requested;
        let invalid = (self.reference.version().is_none() && !requested.is_empty())
            .then(|| format!("`{requested}` is no version: one has three numbers, such as 9.0.0"));
        [self.reference.to_string()]
            .into_iter()
            .chain(invalid)
            .chain(self.holdings.clone())
            .collect()
    }

    fn hint(&self) -> Option<String> {
        if let Some(name) = &self.spelling {
            return Some(format!("write `{name}`; letter case counts on this system"));
        } else if !framework_exists_for(&self.reference.name, Os::CURRENT) {
            return Some("that framework exists only for Windows; run the app there".into());
        }
        let install = match self.reference.version() {
            _ if self.reference.is_implied => "install .NET".into(),
            Some(version) => {
                let (name, major, minor) = (&self.reference.name, version.major(), version.minor());
                format!("install {name} {major}.{minor}")
            }
            None if self.reference.requested.is_empty() => "add a `version`".into(),
            None => "correct the version".into(),
        };
        Some(match &self.command {
            Some(command) => format!("{install}, or run: {command}"),
            None => format!("{install}, or set DOTNET_ROOT to an install that has it"),
        })
    }
}

/// Two references to one framework that no version satisfies.
#[derive(Debug, thiserror::Error)]
#[error("no version of {} satisfies both references to it", .0[0].name)]
pub(crate) struct Incompatible(pub(super) [Reference; 2]);

impl Diagnostic for Incompatible {
    fn details(&self) -> Vec<String> {
        self.0.iter().map(Reference::to_string).collect()
    }

    fn hint(&self) -> Option<String> {
        Some("raise the lower version, or widen its roll-forward policy".into())
    }
}
