//! NuGet's global packages folder, where local and one-shot tools are run from.

use std::path::{Path, PathBuf};

use platform::Environment;

use super::error::ToolError;
use super::package::{fetch, is_complete};
use super::stage::Stage;
use super::{Target, Tool};
use crate::feed::{Config, Feeds};
use crate::{Identity, Observer, Result, files};

/// The package cache that is shared with the SDK.
#[derive(Debug)]
pub struct Cache {
    root: PathBuf,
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
                (None, None) => files::join(crate::home(environment)?, ".nuget/packages"),
            };
        Ok(Self { root })
    }

    /// A tool that is in the cache already.
    pub fn get(&self, identity: &Identity, target: &Target) -> Result<Tool> {
        Tool::load(identity, target, &(), |package| {
            Ok(self.find(package).ok_or_else(|| ToolError::NotRestored(package.clone()))?)
        })
    }

    /// A tool, downloaded if need be. With all of it here, nothing is written or requested.
    pub fn fetch(&self, identity: &Identity, target: &Target, feeds: &Feeds) -> Result<Tool> {
        Tool::load(identity, target, feeds.observer(), |package| {
            self.find(package).map_or_else(|| self.add(package, feeds), Ok)
        })
    }

    /// Like [`fetch`](Self::fetch), and also checks that the tool's runtime is installed.
    pub fn restore(&self, identity: &Identity, target: &Target, feeds: &Feeds) -> Result<Tool> {
        let tool = self.fetch(identity, target, feeds)?;
        target.check(&tool, feeds.observer())?;
        Ok(tool)
    }

    pub(super) fn lock(&self, observer: &dyn Observer) -> Result<Stage> {
        Stage::lock(&self.root, observer)
    }

    fn find(&self, package: &Identity) -> Option<PathBuf> {
        Some(self.root.join(package.folder())).filter(|folder| is_complete(package, folder))
    }

    fn add(&self, package: &Identity, feeds: &Feeds) -> Result<PathBuf> {
        let stage = self.lock(feeds.observer())?;
        let folder = self.root.join(package.folder());
        // Whoever held the lock may have been fetching the same package.
        if !is_complete(package, &folder) {
            let staged = stage.path("package");
            fetch(package, &staged, feeds, &stage)?;
            stage.discard(&folder)?;
            files::publish(&staged, &folder)?;
        }
        Ok(folder)
    }
}
