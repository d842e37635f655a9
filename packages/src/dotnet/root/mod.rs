//! A folder that holds .NET.

mod layout;
pub(super) mod prune;
mod receipt;
mod receive;
mod removal;
mod uninstall;

use std::io::ErrorKind::{PermissionDenied, ReadOnlyFilesystem};
use std::path::{Path, PathBuf};

use platform::internal::{Stage, expand_home, files};
use platform::{Arch, Environment, Machine};
use resolver::internal::source::Source;
use resolver::{Install, Version};
use serde::Deserialize;

use self::layout::{Layout, SUPPORT};
use self::receipt::Receipt;
use super::error::DotnetError;
use super::product::{Component, Product};
use crate::error::{Error, Result};
use crate::observer::{Observer, lock_install};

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
            Some(path) => {
                let path = expand_home(path.as_ref(), environment);
                environment.working_dir().unwrap_or(Path::new("")).join(path)
            }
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
        let is_ours = |dir: &Path| {
            dir.strip_prefix(install.root()).is_ok_and(|it| self.owns(&it.to_string_lossy()))
        };
        let describe =
            |(product, name, version, dir): (Option<_>, _, Version, PathBuf)| Installed {
                component: product.map(|product| Component { product, version: version.clone() }),
                is_managed: is_ours(&dir),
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

    /// Takes the root's lock, and finishes any removal that was cut short.
    pub(super) fn lock(&self, observer: &dyn Observer) -> Result<Stage> {
        let stage = self.lock_as_it_is(observer)?;
        if files::is_present(&self.marker()) {
            log::info!("finishing a removal from {}", self.path.display());
            self.clear_out(&stage, observer)?;
            files::remove(&self.marker())?;
        }
        Ok(stage)
    }

    fn lock_as_it_is(&self, observer: &dyn Observer) -> Result<Stage> {
        // `DOTNET_ROOT` often names the system's install, which calls for a hint of its own.
        let stage =
            lock_install(&self.path, observer).map_err(|error| match error.cause.kind() {
                PermissionDenied | ReadOnlyFilesystem => {
                    DotnetError::ReadOnly { root: self.path.clone(), cause: error.cause }.into()
                }
                _ => Error::from(error),
            })?;
        self.sweep_other_disks();
        Ok(stage)
    }

    /// A folder on another disk is staged beside its place.
    fn sweep_other_disks(&self) {
        for folder in self.versioned(&[&["shared", "sdk"], &SUPPORT[..]].concat()) {
            Stage::sweep_beside(&self.join(&folder));
        }
    }

    fn versioned(&self, tops: &[&str]) -> Vec<String> {
        Layout::versioned_in(&self.path, tops)
    }

    /// Whether hostkit installed `folder`, and for this root.
    fn owns(&self, folder: &str) -> bool {
        Receipt::is_in(&self.join(folder)) && self.lender(folder).is_none()
    }

    /// Where `folder` really is, if a link in the root leads to it.
    fn linked_place(&self, folder: &str) -> Option<PathBuf> {
        let real = files::real_path(&self.join(folder)).ok()?;
        (real != files::join(&files::real_path(&self.path).ok()?, folder)).then_some(real)
    }

    /// The other root of hostkit's that a link borrows `folder` from. A link may also lead to mere
    /// storage, and then the folder is still this root's.
    fn lender(&self, folder: &str) -> Option<Root> {
        let real = self.linked_place(folder).filter(|real| real.ends_with(folder))?;
        let other = Root::at(real.ancestors().nth(Path::new(folder).components().count())?);
        let signs = [receipt::NAME, ".stage/hostkit.lock"];
        signs.iter().any(|sign| other.join(sign).exists()).then_some(other)
    }
}

/// Finishes what a killed command left in `root`, for a run that may have nothing else to do.
pub fn recover(root: &Root, observer: &dyn Observer) {
    if files::is_present(&root.marker()) {
        // Whoever goes on to change the root meets the failure again, and reports it.
        drop(root.lock(observer));
    } else if files::is_present(&root.join(".stage/hostkit")) {
        root.sweep_other_disks();
        Stage::sweep_store(&root.path);
    }
}
