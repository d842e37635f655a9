//! Framework references that cannot be met, and what to tell the user of them.

use platform::Os;

use crate::values::declared::framework_exists_for;
use crate::values::diagnostic::Diagnostic;
use crate::values::reference::Reference;

/// No install has a version that a reference admits.
#[derive(Debug, thiserror::Error)]
#[error("cannot find the framework {}", self.wanted())]
pub(crate) struct NotFound {
    pub reference: Reference,
    /// What each install holds.
    pub holdings: Vec<String>,
    pub has_install: bool,
    /// The name of an installed framework that differs from the reference's only in letter case.
    pub spelling: Option<String>,
    /// A command that has been found to work.
    pub command: Option<String>,
}

impl NotFound {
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
pub(crate) struct Incompatible(pub [Reference; 2]);

impl Diagnostic for Incompatible {
    fn details(&self) -> Vec<String> {
        self.0.iter().map(Reference::to_string).collect()
    }

    fn hint(&self) -> Option<String> {
        Some("raise the lower version, or widen its roll-forward policy".into())
    }
}
