//! .NET tools: classic ones, and those with a package for each RID.
//!
//! A [`Store`] holds tools that are started through shims. The [`Cache`] holds those that a
//! [`Manifest`] pins, or that are run once. A [`Packer`] makes tool packages.
//!
//! ```no_run
//! use corehost_packages::VersionRange;
//! use corehost_packages::feed::{Config, Feeds, Overrides};
//! use corehost_packages::tool::{Downgrade, Store, Target};
//!
//! let environment = platform::Environment::current();
//! let config = Config::read("nuget.config".as_ref(), &environment)?;
//! let feeds = Feeds::new(config, &Overrides::default(), &environment, &())?;
//! let latest = feeds.choose(&"Say".parse()?, &VersionRange::latest(false))?;
//!
//! let (target, host) = (Target::current(&environment), "/usr/local/bin/host".as_ref());
//! let change = Store::at("/opt/tools").install(&latest, &target, &feeds, host, Downgrade::Refuse)?;
//! println!("run it as {}", change.command);
//! # Ok::<(), corehost_packages::Error>(())
//! ```

mod cache;
mod change;
mod error;
mod manifest;
mod opc;
mod pack;
mod package;
mod published;
mod record;
pub(crate) mod settings;
mod shim;
mod stage;
mod store;
mod target;

use std::path::{Path, PathBuf};

pub use cache::Cache;
pub use change::{Change, Downgrade};
pub use manifest::{Manifest, Pin};
pub use pack::{Packer, Rid, RidPackage};
pub use settings::{CommandName, Runner};
pub use store::{Installed, Store};
pub use target::Target;

use crate::Identity;

/// An unpacked tool, with the package and the folder in it that suit a [`Target`].
#[derive(Debug)]
pub struct Tool {
    /// The package that was asked for: the pointer, if the tool is RID-specific.
    package: package::Unpacked,
    rid_package: Option<package::Unpacked>,
    command: CommandName,
    runner: Runner,
    /// Relative to the root of the package that holds it.
    entry_point: String,
}

impl Tool {
    /// The package that was asked for, as its nuspec spells it.
    pub fn identity(&self) -> &Identity {
        &self.package.identity
    }

    /// The name that the tool is run by.
    pub fn command(&self) -> &CommandName {
        &self.command
    }

    /// What starts the entry point.
    pub fn runner(&self) -> Runner {
        self.runner
    }

    /// The assembly or the program.
    pub fn entry_point(&self) -> PathBuf {
        crate::files::join(&self.payload().root, &self.entry_point)
    }

    fn payload(&self) -> &package::Unpacked {
        self.rid_package.as_ref().unwrap_or(&self.package)
    }
}

/// The file of the app at `entry_point` that ends in `suffix`. A Unix apphost has no extension to
/// drop, even if its name has a dot.
fn app_file(entry_point: &Path, suffix: &str) -> PathBuf {
    let has_extension = entry_point.extension().is_some_and(|end| end == "dll" || end == "exe");
    let stem = if has_extension { entry_point.with_extension("") } else { entry_point.into() };
    let mut path = stem.into_os_string();
    path.push(suffix);
    path.into()
}

const RUNTIME_CONFIG: &str = ".runtimeconfig.json";
