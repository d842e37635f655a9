//! NuGet's global packages folder, where local and one-shot tools are run from.

use platform::Environment;
use platform::internal::files;

use super::resolver_cache::ResolverCache;
use crate::error::Result;
use crate::feed::unpack::{self, PackagesFolder};
use crate::feed::{Config, Feeds};
use crate::nuget::id::Identity;
use crate::precompile::Summary;
use crate::tool::error::ToolError;
use crate::tool::package::{Tool, require_tool};
use crate::tool::precompiled::Copies;
use crate::tool::settings::Runner;
use crate::tool::target::Target;

/// The package cache that is shared with the SDK.
#[derive(Debug)]
pub struct Cache {
    packages: PackagesFolder,
    index: Option<ResolverCache>,
}

impl Cache {
    /// `NUGET_PACKAGES`, else the `globalPackagesFolder` setting, else `~/.nuget/packages`.
    pub fn locate(config: &Config, environment: &Environment) -> Result<Self> {
        let root = config.packages_folder(environment)?;
        if root.is_relative() && environment.var("NUGET_PACKAGES").is_some() {
            return Err(ToolError::RelativeCache.into());
        }
        Ok(Self { packages: PackagesFolder { root }, index: ResolverCache::locate(environment) })
    }

    /// A tool that is in this cache already, or in another that it was restored to.
    pub fn get(&self, identity: &Identity, target: &Target) -> Result<Tool> {
        get(&self.packages, identity, target).or_else(|error| {
            let mut others = self.index.iter().flat_map(|index| index.caches(identity));
            others
                .find_map(|root| get(&PackagesFolder { root }, identity, target).ok())
                .ok_or(error)
        })
    }

    /// A tool, downloaded if need be. With all of it here, nothing is written or requested.
    pub fn fetch(&self, identity: &Identity, target: &Target, feeds: &Feeds) -> Result<Tool> {
        // This way the choice of a package is explained once, and not on every run.
        if let Ok(tool) = get(&self.packages, identity, target) {
            for package in [&tool.package].into_iter().chain(&tool.rid_package) {
                unpack::require_signer(&package.identity, &package.root, feeds)?;
            }
            return Ok(tool);
        }
        Tool::load(identity, target, feeds.observer(), |package| {
            self.packages.fetch(package, feeds, require_tool).map(Some)
        })
    }

    /// Like [`fetch`](Self::fetch), and also checks that the tool can start, and tells the SDK
    /// where it is.
    pub fn restore(&self, identity: &Identity, target: &Target, feeds: &Feeds) -> Result<Tool> {
        let (tool, observer) = (self.fetch(identity, target, feeds)?, feeds.observer());
        // Only a warning, since a manifest serves other machines too.
        tool.unloadable().inspect(|problem| observer.warn(problem));
        target.check(&tool, tool.command.as_str(), observer)?;
        if let Some(Err(cause)) = self.index.as_ref().map(|index| index.add(&tool, target)) {
            observer.warn(&ToolError::NotIndexed { package: identity.clone(), cause });
        }
        Ok(tool)
    }

    /// Makes a precompiled copy of a cached tool, unless there is one. It is the user's own, since
    /// the cache is shared.
    pub fn precompile(
        &self,
        tool: &Tool,
        target: &Target,
        feeds: &Feeds,
    ) -> Result<Option<Summary>> {
        Copies::locate(target)?.make(tool, target, feeds)
    }

    /// `tool` as it runs from its precompiled copy, or as it is if it has none.
    pub fn precompiled(&self, tool: Tool, target: &Target) -> Tool {
        Copies::locate(target).ok().and_then(|copies| copies.find(&tool, target)).unwrap_or(tool)
    }
}

fn get(packages: &PackagesFolder, identity: &Identity, target: &Target) -> Result<Tool> {
    let tool = Tool::load(identity, target, &(), |package| Ok(packages.find(package)))?;
    // Caches are kept between builds in archives that have no modes.
    if tool.runner == Runner::Executable && !files::is_executable(&tool.entry_point()) {
        tool.make_executable()?;
    }
    Ok(tool)
}
