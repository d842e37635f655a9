//! All that comes from a feed, without the SDK.
//!
//! - [`assets`] tells which files of a package NuGet would give to a project.
//! - [`feed`] finds packages in folders and on V3 feeds, as NuGet.Config says.
//! - [`tool`] installs and packs .NET tools.
//! - [`dotnet`] installs runtimes and SDKs.
//! - [`precompile`] puts an app through the ReadyToRun compiler.
//! - [`rid`] generates RID graphs.
//!
//! Nothing here prints or reads the process's environment: the first goes to an [`Observer`], and
//! the second comes in as a value.

#![forbid(unsafe_code)]

/// Derives the comparisons from a hand-written `Ord`, so that they cannot disagree with it.
macro_rules! equality_from_ord {
    ($type:ty) => {
        impl PartialOrd for $type {
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }

        impl PartialEq for $type {
            fn eq(&self, other: &Self) -> bool {
                self.cmp(other).is_eq()
            }
        }

        impl Eq for $type {}
    };
}

pub mod assets;
mod document;
pub mod dotnet;
mod draft;
mod error;
pub mod feed;
mod files;
mod framework;
mod home;
mod http;
mod id;
#[doc(hidden)]
pub mod internal;
mod nupkg;
mod nuspec;
mod observer;
pub mod precompile;
mod range;
pub mod rid;
mod signature;
mod stage;
pub mod tool;
mod unpack;
mod version;

pub use error::{Error, ParseError, Result};
pub use framework::Framework;
pub use id::{Identity, PackageId};
pub use observer::Observer;
pub use range::VersionRange;
pub use version::Version;
