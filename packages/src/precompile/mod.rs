//! Compiling an app's assemblies ahead of time, with Microsoft's ReadyToRun compiler.
//!
//! Each assembly is compiled on its own and keeps its IL, so it depends on no other file's exact
//! version: a runtime that cannot use some of the code compiles that part as before.
//!
//! ```no_run
//! use corehost_packages::feed::{Config, Feeds, Overrides};
//! use corehost_packages::precompile::precompile;
//! use corehost_packages::{Environment, Request};
//!
//! let environment = Environment::current();
//! let config = Config::read("nuget.config".as_ref(), &environment)?;
//! let feeds = Feeds::new(config, &Overrides::default(), &environment, &())?;
//! let request = Request::new("app/MyApp.dll", environment);
//! println!("{}", precompile(&request, "fast".as_ref(), &feeds)?);
//! # Ok::<(), corehost_packages::Error>(())
//! ```

mod bundle;
mod compiler;
mod copy;
mod error;
pub(crate) mod job;
mod queue;
mod scope;
mod survey;
mod target;

use std::fmt;
use std::path::{Path, PathBuf};

use resolver::Request;

use self::job::{Job, Options};
use crate::error::Result;
use crate::feed::Feeds;
use crate::nuget::id::Identity;

/// What became of the assemblies that the app would load. Paths are relative to its folder.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The major version of .NET that the code is for.
    pub runtime_major: u32,
    /// The portable RID that the copy runs on.
    pub rid: String,
    /// The compiler's package, if there was anything to compile.
    pub compiler: Option<Identity>,
    /// Those that were compiled.
    pub compiled: Vec<PathBuf>,
    /// Those that had native code already, and were copied.
    pub already_compiled: Vec<PathBuf>,
    /// Those that would not compile, and were copied. The observer is warned of each.
    pub failed: Vec<PathBuf>,
}

/// Copies the folder of the app in `request` to `out`, and compiles the assemblies that it, its
/// plug-ins and any other app in the folder would load on the request's machine. The compiler comes
/// from `feeds`, unless it is in the cache.
///
/// `out` must be empty or absent, and stays so unless the whole copy is made.
pub fn precompile(request: &Request, out: &Path, feeds: &Feeds) -> Result<Summary> {
    let (report, copy) = Job::new(request, Options::default())?.copy(out, feeds)?;
    copy.publish()?;
    Ok(report.summary)
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (count, major, rid) = (self.compiled.len(), self.runtime_major, &self.rid);
        let noun = if count == 1 { "assembly" } else { "assemblies" };
        write!(f, "Precompiled {count} {noun} for .NET {major} on {rid}")?;
        let copied =
            [(&self.already_compiled, "already compiled"), (&self.failed, "would not compile")];
        let mut copied = copied.iter().filter(|(files, _)| !files.is_empty());
        copied.try_for_each(|(files, why)| write!(f, "; {} {why}", files.len()))
    }
}
