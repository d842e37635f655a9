//! A copy of an app whose assemblies are compiled ahead of time, with Microsoft's ReadyToRun
//! compiler.
//!
//! Each assembly is compiled on its own and keeps its IL, so the copy depends on no other file's
//! exact version: a runtime that cannot use some of the code compiles that part as before.
//!
//! ```no_run
//! use corehost_packages::feed::{Config, Feeds, Overrides};
//! use corehost_packages::precompile::precompile;
//!
//! let environment = platform::Environment::current();
//! let config = Config::read("nuget.config".as_ref(), &environment)?;
//! let feeds = Feeds::new(config, &Overrides::default(), &environment, &())?;
//! let request = resolver::Request::new("app/MyApp.dll", environment);
//! println!("{}", precompile(&request, "fast".as_ref(), &feeds)?);
//! # Ok::<(), corehost_packages::Error>(())
//! ```

mod app;
mod compiler;
mod copy;
mod error;
mod image;
mod queue;
mod target;

use std::fmt;
use std::path::{Path, PathBuf};

use platform::internal::{OutputFolder, files};
use resolver::Request;

use self::app::{App, Assembly};
use self::compiler::Compiler;
use self::error::{NotCompiled, PrecompileError};
use self::image::Image;
use self::target::Target;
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

/// Copies the folder of the app in `request` to `out`, and compiles the assemblies that it would
/// load on the request's machine. The compiler comes from `feeds`, unless it is in the cache.
///
/// `out` must be empty or absent, and stays so unless the whole copy is made.
pub fn precompile(request: &Request, out: &Path, feeds: &Feeds) -> Result<Summary> {
    let target = Target::of(&request.machine)?;
    let app = App::resolve(request, &target)?;
    if files::real_path(out)?.starts_with(&app.dir) {
        return Err(PrecompileError::Inside(out.into()).into());
    }
    let output = OutputFolder::begin(out)?;
    let mut summary = Summary {
        runtime_major: app.major,
        rid: request.machine.portable_rid(),
        compiler: None,
        compiled: Vec::new(),
        already_compiled: Vec::new(),
        failed: Vec::new(),
    };
    let mut fail = |assembly: &Assembly, reason| {
        feeds.observer().warn(&NotCompiled { assembly: assembly.path.clone(), reason });
        summary.failed.push(assembly.path.clone());
    };

    let mut pending = Vec::new();
    for assembly in
        copy::copy(&app.dir, &output.path())?.iter().filter_map(|file| app.assembly(file))
    {
        match Image::of(&app.dir.join(&assembly.path))? {
            Image::Il => pending.push(assembly),
            Image::Compiled => summary.already_compiled.push(assembly.path),
            Image::Other => fail(&assembly, "it is not an IL assembly".into()),
        }
    }
    if !pending.is_empty() {
        let compiler = Compiler::fetch(&app, &request.environment, feeds)?;
        let session = compiler.session(&app, &target, &output.scratch())?;
        for (assembly, outcome) in queue::compile(&session, &pending, feeds.observer())? {
            match outcome {
                Ok(image) => {
                    files::rename(&image, &output.path().join(&assembly.path))?;
                    summary.compiled.push(assembly.path.clone());
                }
                Err(reason) => fail(assembly, reason),
            }
        }
        summary.compiler = Some(compiler.package);
    }
    output.publish()?;
    summary.compiled.sort();
    summary.failed.sort();
    Ok(summary)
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
