//! Requests for a framework or an SDK that cannot be met, and what to tell the user of them.

use std::path::{Path, PathBuf};

use platform::Os;
use platform::internal::CommandLine;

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
    /// Whether the caller chose the install, so that no variable would help.
    pub is_root_given: bool,
    /// Whether the executable was published in a way that leaves DOTNET_ROOT no say.
    pub ignores_variables: bool,
    /// The name of an installed framework that differs from the reference's only in letter case.
    pub spelling: Option<String>,
    /// A folder of an install that this user may not enter.
    pub closed: Option<PathBuf>,
    /// The command that would install it.
    pub installer: CommandLine,
    /// A command that has been found to work.
    pub command: Option<CommandLine>,
}

impl NotFound {
    pub fn config(&self) -> &Path {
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

    /// What to do where installing the framework would not help.
    fn mistake(&self) -> Option<String> {
        if let Some(folder) = &self.closed {
            return Some(format!("let every user read it: {}", CommandLine::let_all_read(folder)));
        }
        let Reference { name, requested, .. } = &self.reference;
        Some(match &self.spelling {
            Some(name) => format!("write `{name}`; letter case counts on this system"),
            None if !framework_exists_for(name, Os::CURRENT) => {
                "that framework exists only for Windows; run the app there".into()
            }
            None if self.reference.version().is_some() => return None,
            None if requested.is_empty() => "add a `version`".into(),
            None => "correct the version".into(),
        })
    }

    pub fn has_no_install(&self) -> bool {
        !self.has_install && !self.is_root_given
    }
}

impl Diagnostic for NotFound {
    fn details(&self) -> Vec<String> {
        let requested = &self.reference.requested;
        let invalid = (self.reference.version().is_none() && !requested.is_empty())
            .then(|| format!("`{requested}` is no version: one has three numbers, such as 9.0.0"));
        // A command ends its line, so that it can be copied, and the hint has room for only one.
        let installer = self.command.as_ref().filter(|_| self.mistake().is_none());
        let installer = installer.map(|_| format!("to install it: {}", self.installer));
        let other = self.command.as_ref().filter(|_| self.closed.is_some());
        let other = other.map(|command| format!("to do without it, run: {command}"));
        let lines = [self.reference.to_string()].into_iter().chain(invalid);
        lines.chain(self.holdings.clone()).chain(installer).chain(other).collect()
    }

    fn hint(&self) -> Option<String> {
        let wanted = match self.reference.version().filter(|_| !self.reference.is_implied) {
            Some(it) => format!("{} {}.{}", self.reference.name, it.major(), it.minor()),
            None => ".NET".into(),
        };
        // A command ends its line, so nothing can follow the one that opens the folder.
        Some(match (self.mistake(), self.command.as_ref().filter(|_| self.closed.is_none())) {
            (Some(mend), None) => mend,
            (Some(mend), Some(command)) => format!("{mend}, or run: {command}"),
            (None, Some(command)) => format!("install {wanted}, or run: {command}"),
            (None, None) if self.is_root_given || self.ignores_variables => {
                format!("install {wanted}: {}", self.installer)
            }
            (None, None) => format!(
                "set DOTNET_ROOT to an install that has it, or install {wanted}: {}",
                self.installer
            ),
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

/// No SDK will do.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub(crate) struct NoSdk {
    pub message: String,
    pub global_json: Option<PathBuf>,
    /// What was asked for, and what each root holds.
    pub details: Vec<String>,
    pub hint: Option<String>,
    pub exit_code: u8,
}

impl Diagnostic for NoSdk {
    fn details(&self) -> Vec<String> {
        self.details.clone()
    }

    fn hint(&self) -> Option<String> {
        self.hint.clone()
    }
}
