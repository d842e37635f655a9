//! NuGet's global packages folder, where local and one-shot tools are run from.

use std::path::Path;

use platform::Environment;

use super::error::ToolError;
use super::package::{Tool, require_tool};
use super::target::Target;
use crate::error::Result;
use crate::feed::{Config, Feeds};
use crate::files;
use crate::home::home;
use crate::id::Identity;
use crate::observer::Observer;
use crate::stage::Stage;
use crate::unpack::PackagesFolder;

/// The package cache that is shared with the SDK.
#[derive(Debug)]
pub struct Cache {
    packages: PackagesFolder,
}

impl Cache {
    /// `NUGET_PACKAGES`, else the `globalPackagesFolder` setting, else `~/.nuget/packages`.
    pub fn locate(config: &Config, environment: &Environment) -> Result<Self> {
        let root =
            match (environment.var("NUGET_PACKAGES").map(Path::new), config.packages_folder()) {
                (Some(root), _) if root.is_relative() => {
                    return Err(ToolError::RelativeCache.into());
                }
                (Some(root), _) => root.to_owned(),
                (None, Some(root)) => root,
                (None, None) => files::join(home(environment)?, ".nuget/packages"),
            };
        Ok(Self { packages: PackagesFolder { root } })
    }

    /// A tool that is in the cache already.
    pub fn get(&self, identity: &Identity, target: &Target) -> Result<Tool> {
        Tool::load(identity, target, &(), |package| {
            Ok(self
                .packages
                .find(package)
                .ok_or_else(|| ToolError::NotRestored(package.clone()))?)
        })
    }

    /// A tool, downloaded if need be. With all of it here, nothing is written or requested.
    pub fn fetch(&self, identity: &Identity, target: &Target, feeds: &Feeds) -> Result<Tool> {
        Tool::load(identity, target, feeds.observer(), |package| {
            self.packages.fetch(package, feeds, require_tool)
        })
    }

    /// Like [`fetch`](Self::fetch), and also checks that the tool's runtime is installed.
    pub fn restore(&self, identity: &Identity, target: &Target, feeds: &Feeds) -> Result<Tool> {
        let tool = self.fetch(identity, target, feeds)?;
        target.check(&tool, feeds.observer())?;
        Ok(tool)
    }

    pub(super) fn lock(&self, observer: &dyn Observer) -> Result<Stage> {
        Stage::lock(&self.packages.root, observer)
    }
}
