//! Finding installs of .NET.

use std::path::{Path, PathBuf};
use std::{fmt, iter};

use platform::{Arch, Environment, Os, locations};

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
        search(environment).collect()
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
        let mut sdks = versions_in(&self.root.join("sdk"));
        sdks.retain(|(_, dir)| dir.join("dotnet.dll").exists());
        sdks
    }

    /// The version folders of one framework, ascending, whether they are whole or not.
    pub(crate) fn versions_of(&self, name: &str) -> Vec<Runtime> {
        let dir = self.root.join("shared").join(name);
        let versions = versions_in(&dir).into_iter();
        versions.map(|(version, dir)| Runtime { name: name.into(), version, dir }).collect()
    }

    /// A variable may name a folder that turns out to hold no .NET.
    pub(crate) fn holds_dotnet(&self) -> bool {
        self.root.join("shared").is_dir() || self.root.join("host/fxr").is_dir()
    }
}

impl Runtime {
    pub(crate) fn file(&self, suffix: &str) -> PathBuf {
        self.dir.join([&self.name, suffix].concat())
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
        }
    }
}

/// The installs to try. Lazy, since the first usually serves.
pub(crate) fn search(environment: &Environment) -> impl Iterator<Item = Install> {
    let beside = environment
        .executable()
        .and_then(Path::parent)
        .map(|dir| Install { root: dir.into(), origin: InstallOrigin::BesideExecutable });
    let rest = iter::once_with(|| named_by_variable(environment)).flat_map(|bound| {
        let unbound = bound.is_none().then(|| search_unbound(environment));
        bound.into_iter().chain(unbound.into_iter().flatten())
    });
    let mut seen = Vec::new();
    beside.filter(|it| it.root.join("shared").is_dir()).into_iter().chain(rest).filter(
        move |install| {
            let is_new = !seen.contains(&install.root);
            seen.push(install.root.clone());
            is_new
        },
    )
}

fn named_by_variable(environment: &Environment) -> Option<Install> {
    let own = ["DOTNET_ROOT_", &Arch::CURRENT.name().to_ascii_uppercase()].concat();
    let is_wow = Os::CURRENT == Os::Windows && Arch::CURRENT == Arch::X86;
    let names = [Some(own.as_str()), is_wow.then_some("DOTNET_ROOT(x86)"), Some("DOTNET_ROOT")];
    names.into_iter().flatten().find_map(|name| {
        let root = environment.canonicalize(environment.var(name)?).ok()?;
        Some(Install { root, origin: InstallOrigin::Variable(name.into()) })
    })
}

/// The installs that are tried when no variable names one.
pub(crate) fn search_unbound(environment: &Environment) -> impl Iterator<Item = Install> {
    use InstallOrigin::{Path, Registered, Usual};
    let program = ["dotnet", Os::CURRENT.exe_suffix()].concat();
    // A relative entry would load code from wherever the user happens to be.
    let on_path =
        environment.paths("PATH").filter(|dir| dir.is_absolute()).filter_map(move |dir| {
            let link = Some(dir.join(&program)).filter(|link| link.is_file())?;
            Some((platform::fs::canonicalize(&link).ok()?.parent()?.into(), Path))
        });
    let home = environment.home().map(|home| home.join(".dotnet"));
    let places = (locations::registered_install().map(|root| (root, Registered)).into_iter())
        .chain(locations::default_install(environment).map(|root| (root, Usual)))
        .chain(on_path)
        .chain(home.into_iter().chain(locations::usual_installs(environment)).map(|r| (r, Usual)));
    places.map(|(root, origin)| Install { root, origin }).filter(Install::holds_dotnet).filter_map(
        |Install { root, origin }| {
            Some(Install { root: platform::fs::canonicalize(&root).ok()?, origin })
        },
    )
}
