use std::path::{Path, PathBuf};

use crate::choices::install::Runtime;
use crate::readers::config::Config;
use crate::values::policy::roll_forward::RollForward;
use crate::values::reference::Reference;
use crate::values::version::Version;

/// A framework that was chosen for an app.
#[derive(Debug)]
pub struct Framework {
    pub(crate) runtime: Runtime,
    pub(crate) reference: Reference,
    pub(crate) config: Config,
}

impl Framework {
    /// Its name, such as `Microsoft.NETCore.App`.
    pub fn name(&self) -> &str {
        &self.runtime.name
    }

    /// The version that was chosen.
    pub fn version(&self) -> &Version {
        &self.runtime.version
    }

    /// That version's folder.
    pub fn dir(&self) -> &Path {
        &self.runtime.dir
    }

    pub(crate) fn manifest(&self) -> PathBuf {
        self.runtime.file(".deps.json")
    }

    /// The highest version that any config asked for, as it was written.
    pub fn requested(&self) -> &str {
        &self.reference.requested
    }

    /// The config that asked for that version.
    pub fn requested_by(&self) -> &Path {
        &self.reference.asked_by
    }

    /// The policy that all references to it add up to.
    pub fn roll_forward(&self) -> RollForward {
        self.reference.roll_forward()
    }

    /// Who asked for what, and what set the policy, in words.
    pub fn reason(&self) -> String {
        self.reference.describe(self.requested_by().file_name().unwrap_or_default().as_ref())
    }
}
