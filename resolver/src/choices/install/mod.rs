//! Installs of .NET, and what they hold.

mod search;
mod shims;

use std::fmt;
use std::path::{Path, PathBuf};

use platform::{Environment, Os};
pub(crate) use search::{alternatives, for_request, near_misses};
pub use search::{hidden_installs, installs_at};

use crate::readers::config::Config;
use crate::values::declared::{Declared, NETCORE};
use crate::values::folder::{names_in, versions_in};
use crate::values::version::Version;

/// A folder that holds shared frameworks: what `DOTNET_ROOT` names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Install {
    root: PathBuf,
    origin: InstallOrigin,
}

/// What led to an install.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstallOrigin {
    /// The running program lies in it.
    BesideExecutable,
    /// This variable names it.
    Variable(String),
    /// The system's record of where .NET is installed names it.
    Registered,
    /// A `dotnet` on PATH lies in it, or links into it.
    Path,
    /// It is one of the folders where .NET is usually installed.
    Usual,
    /// The caller names it.
    Given,
    /// The executable was published with its path, as `AppHostRelativeDotNet`.
    AppRelative,
    /// It is in the folder of asdf or mise.
    VersionManager,
}

/// One installed version of a shared framework.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Runtime {
    /// The framework's name, such as `Microsoft.NETCore.App`.
    pub name: String,
    /// Its version.
    pub version: Version,
    /// Its folder.
    pub dir: PathBuf,
}

impl Install {
    /// The installs that a launch would try, in order.
    pub fn find_all(environment: &Environment) -> Vec<Install> {
        search::in_order(environment).collect()
    }

    /// The install in the folder `root`, which need not exist.
    pub fn at(root: impl Into<PathBuf>) -> Install {
        let root = root.into();
        let root = platform::internal::fs::canonicalize(&root).unwrap_or(root);
        Install { root, origin: InstallOrigin::Given }
    }

    /// The folder, with links resolved.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// What led to it.
    pub fn origin(&self) -> &InstallOrigin {
        &self.origin
    }

    /// Its frameworks, by name and then by ascending version. Half-removed ones are left out.
    pub fn runtimes(&self) -> Vec<Runtime> {
        let names = names_in(self.root.join("shared"));
        let versions = names.iter().flat_map(|name| self.versions_of(name));
        versions.filter(Runtime::is_whole).collect()
    }

    /// Its SDKs by ascending version, each with its folder.
    pub fn sdks(&self) -> Vec<(Version, PathBuf)> {
        sdks_in(&self.root)
    }

    /// The hostfxr library that Microsoft's executables would load from it.
    pub fn hostfxr(&self) -> Option<PathBuf> {
        let (_, dir) = versions_in(&self.root.join("host").join("fxr")).pop()?;
        Some(dir.join(Os::CURRENT.library_name("hostfxr"))).filter(|library| library.exists())
    }

    /// The version of Microsoft's host in it, or else of its newest runtime. A few rules follow it.
    pub fn host_version(&self) -> Option<Version> {
        // Our own library goes into a folder such as 99.0.0, only to come first.
        let mut hosts = versions_in(&self.root.join("host").join("fxr")).into_iter();
        let hostfxr = hosts.rfind(|(version, _)| version.major() < 99);
        let runtime = || Some(self.versions_of(NETCORE).pop()?.version);
        hostfxr.map(|(version, _)| version).or_else(runtime)
    }

    /// Whether the folder is laid out as an install. A variable may name one that is not.
    pub fn holds_dotnet(&self) -> bool {
        ["shared", "host/fxr", "sdk"].iter().any(|folder| self.root.join(folder).is_dir())
    }

    /// The version folders of one framework, ascending, whether they are whole or not.
    pub(crate) fn versions_of(&self, name: &str) -> Vec<Runtime> {
        let dir = self.root.join("shared").join(name);
        let versions = versions_in(&dir).into_iter();
        versions.map(|(version, dir)| Runtime { name: name.into(), version, dir }).collect()
    }

    /// The folder that keeps this user from seeing a version of the framework `name`, if one does.
    pub(crate) fn closed_folder(&self, name: &str) -> Option<PathBuf> {
        let dir = self.root.join("shared").join(name);
        let manifests = self.versions_of(name).into_iter().map(|it| it.file(".deps.json"));
        let mut paths = manifests.chain([dir.join(name)]);
        paths.find_map(|path| platform::internal::fs::closed_folder(&path).map(Into::into))
    }

    /// Whether its runtimes are for another CPU, going by the newest.
    fn is_foreign(&self) -> bool {
        self.versions_of(NETCORE)
            .last()
            .is_some_and(|it| platform::internal::image::is_foreign(&it.coreclr()))
    }
}

pub(crate) fn sdks_in(root: &Path) -> Vec<(Version, PathBuf)> {
    let mut sdks = versions_in(&root.join("sdk"));
    sdks.retain(|(_, dir)| dir.join("dotnet.dll").exists());
    sdks
}

impl Runtime {
    /// The frameworks that a self-contained app says it carries in its folder.
    pub(crate) fn included_in(config: &Config) -> impl Iterator<Item = Runtime> {
        config.included.iter().filter_map(|Declared { name, version, .. }| {
            let dir = config.path.parent()?.into();
            Some(Runtime { name: name.clone(), version: version.parse().ok()?, dir })
        })
    }

    pub(crate) fn file(&self, suffix: &str) -> PathBuf {
        self.dir.join([&self.name, suffix].concat())
    }

    pub(crate) fn coreclr(&self) -> PathBuf {
        self.dir.join(Os::CURRENT.library_name("coreclr"))
    }

    /// An uninstall can leave a version's folder behind.
    pub(crate) fn is_whole(&self) -> bool {
        self.file(".deps.json").exists()
    }
}

impl fmt::Display for InstallOrigin {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            InstallOrigin::BesideExecutable => f.write_str("beside the executable"),
            InstallOrigin::Variable(name) => write!(f, "from {name}"),
            InstallOrigin::Registered => f.write_str("registered with the system"),
            InstallOrigin::Path => f.write_str("from `dotnet` on PATH"),
            InstallOrigin::Usual => f.write_str("a usual place"),
            InstallOrigin::Given => f.write_str("the given root"),
            InstallOrigin::AppRelative => f.write_str("from AppHostRelativeDotNet"),
            InstallOrigin::VersionManager => f.write_str("kept by a version manager"),
        }
    }
}
