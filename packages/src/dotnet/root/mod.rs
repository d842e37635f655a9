//! A folder that holds .NET, and how an unpacked archive is moved into it.

pub(super) mod layout;
pub(super) mod receipt;
pub(super) mod uninstall;

use std::io::ErrorKind::{PermissionDenied, ReadOnlyFilesystem};
use std::path::{Path, PathBuf};

use platform::internal::{Stage, files};
use platform::{Arch, Environment, Machine};
use resolver::source::Source;
use resolver::{Install, Version};
use serde::Deserialize;

use self::layout::Layout;
use self::receipt::Receipt;
use super::error::DotnetError;
use super::product::{Component, Product};
use crate::error::Result;
use crate::observer::{Observer, lock_store};

/// What `DOTNET_ROOT` names. It need not exist yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Root {
    path: PathBuf,
}

/// A framework or SDK that a host would find in a root.
#[derive(Debug)]
#[non_exhaustive]
pub struct Installed {
    /// The framework's name, or `SDK`.
    pub name: String,
    /// Its version.
    pub version: Version,
    /// Its folder.
    pub dir: PathBuf,
    /// What it is, unless it is a framework of someone else's making.
    pub component: Option<Component>,
    /// Whether hostkit installed it, and so may remove it.
    pub is_managed: bool,
}

impl Root {
    /// The root at `path`, which should be absolute.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into() }
    }

    /// `DOTNET_ROOT_<ARCH>`, else `DOTNET_ROOT`, else `~/.dotnet`. `host` searches each of them.
    pub fn usual(environment: &Environment) -> Result<Self> {
        let own = format!("DOTNET_ROOT_{}", Arch::CURRENT.name().to_ascii_uppercase());
        let path = match environment.var(&own).or(environment.var("DOTNET_ROOT")) {
            Some(path) => environment.working_dir().unwrap_or(Path::new("")).join(path),
            None => environment.home().ok_or(DotnetError::NoHome)?.join(".dotnet"),
        };
        Ok(Self::at(path))
    }

    /// Every root that `host` searches, in its order.
    pub fn all(environment: &Environment) -> Vec<Self> {
        Install::find_all(environment).iter().map(|install| Self::at(install.root())).collect()
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its frameworks by name and version, and then its SDKs.
    pub fn list(&self) -> Vec<Installed> {
        let install = Install::at(&self.path);
        let runtimes = (install.runtimes().into_iter())
            .map(|it| (Product::of_framework(&it.name), it.name, it.version, it.dir));
        let sdks = (install.sdks().into_iter())
            .map(|(version, dir)| (Some(Product::Sdk), Product::Sdk.name().into(), version, dir));
        let describe =
            |(product, name, version, dir): (Option<_>, _, Version, PathBuf)| Installed {
                component: product.map(|product| Component { product, version: version.clone() }),
                is_managed: Receipt::is_in(&dir),
                name,
                version,
                dir,
            };
        runtimes.chain(sdks).map(describe).collect()
    }

    /// The platform that its runtimes are built for, if it has one that says.
    pub fn machine(&self) -> Option<Machine> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Manifest {
            runtime_target: Target,
        }
        #[derive(Deserialize)]
        struct Target {
            name: String,
        }
        let runtime = self.components().into_iter().rfind(|it| it.product == Product::Runtime)?;
        let manifest: Manifest = Source::read(&self.join(&runtime.key_file())).ok()?.json().ok()?;
        manifest.runtime_target.name.split_once('/')?.1.parse().ok()
    }

    pub(super) fn components(&self) -> Vec<Component> {
        self.list().into_iter().filter_map(|installed| installed.component).collect()
    }

    pub(super) fn has(&self, component: &Component) -> bool {
        self.join(&component.key_file()).exists()
    }

    pub(super) fn join(&self, relative: &str) -> PathBuf {
        files::join(&self.path, relative)
    }

    pub(super) fn lock(&self, observer: &dyn Observer) -> Result<Stage> {
        // `DOTNET_ROOT` often names the system's install, which calls for a hint of its own.
        lock_store(&self.path, observer).map_err(|error| match error.cause.kind() {
            PermissionDenied | ReadOnlyFilesystem => {
                DotnetError::ReadOnly { root: self.path.clone(), cause: error.cause }.into()
            }
            _ => error.into(),
        })
    }

    /// Moves in what the root lacks of `tree`, and returns the components among that.
    ///
    /// Each folder arrives by one rename, after all that it needs. So whenever this is cut short,
    /// whatever a host can find is whole and works.
    pub(super) fn receive(&self, tree: &Path, stage: &Stage) -> Result<Vec<Component>> {
        let layout = Layout::of(tree, |name| !name.starts_with('.'))?;
        let absent = Vec::from_iter(layout.versioned.iter().filter(|it| !self.has_folder(it)));
        for folder in &absent {
            let is_used = |other: &&String| match Component::in_folder(folder) {
                Some(Component { product: Product::Sdk, .. }) => other != folder,
                Some(_) => other.starts_with("host/"),
                None => false,
            };
            let uses = layout.versioned.iter().filter(is_used).cloned().collect();
            Receipt { uses, ..Receipt::default() }.stage(&files::join(tree, folder))?;
        }
        self.receive_loose(tree, &layout.loose)?;
        for folder in &absent {
            stage.discard(&self.join(folder))?;
            files::publish(&files::join(tree, folder), &self.join(folder))?;
        }
        Ok(absent.iter().filter_map(|folder| Component::in_folder(folder)).collect())
    }

    /// Uninstallers leave folders behind, which count for nothing.
    fn has_folder(&self, folder: &str) -> bool {
        match Component::in_folder(folder) {
            Some(component) => self.has(&component),
            None => !files::names(&self.join(folder)).is_ok_and(|names| names.is_empty()),
        }
    }

    /// A loose file is replaced only if hostkit put it there, and only from a newer release.
    fn receive_loose(&self, tree: &Path, loose: &[String]) -> Result<()> {
        let is_newer = Install::at(tree).host_version() > Install::at(&self.path).host_version();
        let mut receipt = Receipt::read(&self.path)?;
        let is_due = |file: &&String| {
            !files::is_present(&self.join(file)) || (is_newer && receipt.files.contains(*file))
        };
        let due = Vec::from_iter(loose.iter().filter(is_due));
        if !due.is_empty() {
            receipt.files.extend(due.iter().copied().cloned());
            receipt.replace(&self.path)?;
        }
        Ok(due
            .iter()
            .try_for_each(|file| files::publish(&files::join(tree, file), &self.join(file)))?)
    }
}
