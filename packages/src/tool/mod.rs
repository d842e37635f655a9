//! .NET tools: classic ones, and those with a package for each RID.
//!
//! A [`Store`] holds tools that are started through shims. The [`Cache`] holds those that a
//! [`Manifest`] pins, or that are run once. A [`Packer`] makes tool packages.
//!
//! ```no_run
//! use corehost_packages::feed::{Config, Feeds, Overrides};
//! use corehost_packages::tool::{Downgrade, Store, Target};
//! use corehost_packages::{Environment, VersionRange};
//!
//! let environment = Environment::current();
//! let config = Config::read("nuget.config".as_ref(), &environment)?;
//! let feeds = Feeds::new(config, &Overrides::default(), &environment, &())?;
//! let latest = feeds.choose(&"Say".parse()?, &VersionRange::latest(false))?;
//!
//! let (target, host) = (Target::current(&environment), "/usr/local/bin/host".as_ref());
//! let change = Store::at("/opt/tools").install(&latest, &target, &feeds, host, Downgrade::Refuse)?;
//! println!("run it as {}", change.command);
//! # Ok::<(), corehost_packages::Error>(())
//! ```

mod app;
mod change;
mod error;
pub(crate) mod launch;
mod local;
pub(crate) mod locate;
mod pack;
mod package;
mod precompiled;
mod runtime;
mod settings;
mod store;
mod target;

pub use change::{Change, Downgrade};
pub use local::cache::Cache;
pub use local::manifest::{Manifest, Pin};
pub use pack::{Packer, Rid, RidPackage};
pub use package::Tool;
pub use settings::{CommandName, Runner};
pub use store::{Installed, Store};
pub use target::{Judge, Target};

/// The file that `app` names, or else the entry point of the tool that has that command.
#[deprecated = "it served only `hostkit`"]
pub fn path_or_command(
    app: &std::path::Path,
    environment: &platform::Environment,
) -> crate::Result<std::path::PathBuf> {
    locate::path_or_command(app, environment)
}
