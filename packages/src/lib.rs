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
//! the second comes in as a value. The module `internal` serves `hostkit`, and may change in any
//! release.

#![forbid(unsafe_code)]

mod cache;
mod disk;
mod document;
pub mod dotnet;
mod error;
pub mod feed;
mod home;
mod http;
#[doc(hidden)]
pub mod internal;
mod nuget;
mod observer;
pub mod precompile;
pub mod rid;
mod signature;
pub mod tool;

pub use error::{Error, ErrorKind, ParseError, Result};
pub use nuget::assets;
pub use nuget::framework::Framework;
pub use nuget::id::{Identity, PackageId};
pub use nuget::range::VersionRange;
pub use nuget::version::Version;
pub use observer::Observer;
pub use platform::{Environment, Machine};
pub use resolver::{Diagnostic, Request};
