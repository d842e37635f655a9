//! Choosing an install, and in it a version of each framework.

mod policy;
mod problems;
mod reference;
mod settings;
mod walk;

use std::path::{Path, PathBuf};

pub use policy::{InvalidRollForward, RollForward};
pub(crate) use problems::{Incompatible, NotFound};
pub(crate) use reference::Reference;
pub(crate) use settings::{NETCORE, Settings};
pub(crate) use walk::MAX_FRAMEWORKS;
use walk::{Stop, walk};

use crate::config::Config;
use crate::error::{Error, Failure};
use crate::install::{self, Install, Runtime};
use crate::{Request, Version};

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
        self.reference.policy()
    }

    /// Who asked for what, and what set the policy, in words.
    pub fn reason(&self) -> String {
        self.reference.describe(self.requested_by().file_name().unwrap_or_default().as_ref())
    }
}

/// Whether the framework `name` can be installed on `os`. Windows Forms and WPF are tied to one.
#[doc(hidden)]
pub fn framework_exists_for(name: &str, os: platform::Os) -> bool {
    os == platform::Os::Windows || !name.starts_with("Microsoft.WindowsDesktop.App")
}

/// The first install that has all the frameworks of `config`, and those frameworks.
/// The installs that were tried in vain are added to `passed_over`.
pub(crate) fn resolve(
    request: &Request,
    config: &Config,
    passed_over: &mut Vec<Install>,
) -> Result<(Install, Vec<Framework>), Error> {
    let settings = Settings::of(request);
    let mut missing = Vec::new();
    for install in install::search(&request.environment) {
        log::info!("trying the install {} ({})", install.root().display(), install.origin());
        match walk(&install, config, settings) {
            Ok(frameworks) => return Ok((install, frameworks)),
            Err(Stop::NotFound(reference)) => missing.push(*reference),
            Err(Stop::Failed(error)) => return Err(error),
        }
        passed_over.push(install);
    }
    let error = NotFound::new(request, config, passed_over.iter().zip(missing))?;
    Err(Failure::FrameworkNotFound(error).into())
}
