//! Fetching crossgen2, and running it on one assembly.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use platform::internal::files;
use platform::{Environment, Machine, Os};
use tempfile::TempDir;

use super::app::{App, Assembly};
use super::error::PrecompileError;
use super::image::Image;
use super::target::Target;
use crate::error::{Error, Result};
use crate::feed::Feeds;
use crate::feed::unpack::PackagesFolder;
use crate::nuget::id::{Identity, PackageId};
use crate::nuget::range::VersionRange;

/// The compiler asks for the server GC, which suits one process but not one on each core.
const GC_SETTINGS: [(&str, &str); 2] = [("DOTNET_gcServer", "0"), ("DOTNET_gcConcurrent", "0")];

pub(super) struct Compiler {
    pub(super) package: Identity,
    program: PathBuf,
    /// What `program` is to run, where the package has the compiler as an assembly.
    assembly: Option<PathBuf>,
}

/// The compiler, set up for one app.
pub(super) struct Session<'a> {
    compiler: &'a Compiler,
    app: &'a App,
    options: PathBuf,
    /// It has a new name each time, since a killed run's compilers go on writing to theirs.
    images: TempDir,
}

/// The compiled file, or why there is none.
pub(super) type Outcome = std::result::Result<PathBuf, String>;

impl Compiler {
    /// The compiler for the app's runtime. Any of that major will do, so one in the cache is used.
    pub(super) fn fetch(app: &App, environment: &Environment, feeds: &Feeds) -> Result<Compiler> {
        let root = environment.cache_dir().ok_or(PrecompileError::NoCache)?;
        let cache = PackagesFolder { root: files::join(&root, "corehost/packages") };
        let rid = Machine::current().portable_rid();
        let id: PackageId = format!("Microsoft.NETCore.App.Crossgen2.{rid}").parse()?;
        let range: VersionRange = match &app.prerelease {
            // The format of the code may change from one preview to the next.
            Some(version) => version.parse()?,
            // Without the bound, a later major would stand in for one that a feed lacks.
            None => format!("[{}.*,{}.0)", app.major, u64::from(app.major) + 1).parse()?,
        };

        let cached = files::names(&cache.root.join(id.lower()))?;
        let cached = Vec::from_iter(cached.iter().filter_map(|name| name.parse().ok()));
        let fetch = || {
            let package = match range.best(&cached) {
                Some(version) => Identity { id: id.clone(), version: version.clone() },
                None => feeds.choose(&id, &range)?,
            };
            Ok((cache.fetch(&package, feeds, |_| Ok(()))?, package))
        };
        let (folder, package) =
            fetch().map_err(|cause| PrecompileError::NoCompiler { major: app.major, cause })?;
        Compiler::in_folder(&folder.join("tools"), package, app, environment)
    }

    fn in_folder(
        tools: &Path,
        package: Identity,
        app: &App,
        environment: &Environment,
    ) -> Result<Compiler> {
        let named = |stem: &str| [stem, Os::CURRENT.exe_suffix()].concat();
        let (program, assembly) = (tools.join(named("crossgen2")), tools.join("crossgen2.dll"));
        if let Ok(metadata) = program.metadata() {
            // A package keeps no modes.
            if platform::fs::mode(&metadata).is_some_and(|mode| mode & 0o100 == 0) {
                files::make_executable(&program)?;
            }
            return Ok(Compiler { package, program, assembly: None });
        }
        let dotnet = app.root.as_ref().map(|root| root.join(named("dotnet")));
        let host = environment.executable().map(|own| own.with_file_name(named("host")));
        match dotnet.into_iter().chain(host).find(|host| host.is_file() && assembly.is_file()) {
            Some(program) => Ok(Compiler { package, program, assembly: Some(assembly) }),
            None => Err(PrecompileError::NoProgram { package, folder: tools.into() }.into()),
        }
    }

    /// Writes the options that all of the app's assemblies share into the folder `scratch`.
    pub(super) fn session<'a>(
        &'a self,
        app: &'a App,
        target: &Target,
        scratch: &Path,
    ) -> Result<Session<'a>> {
        let mut text = format!("-O\n--targetos:{}\n--targetarch:{}\n", target.os, target.arch);
        for path in app.references.iter().map(|path| path.to_string_lossy()) {
            // The file has an option on each line and no escapes.
            if !path.contains(['\r', '\n']) {
                let _ = writeln!(text, "-r:\"{path}\"");
            }
        }
        let images = TempDir::new_in(scratch).map_err(Error::io("write to", scratch))?;
        let options = images.path().join("options.rsp");
        files::write(&options, text)?;
        Ok(Session { compiler: self, app, options, images })
    }
}

impl Session<'_> {
    /// Compiles `assembly` on so many `threads`. It is an error only if the compiler cannot start.
    pub(super) fn compile(&self, assembly: &Assembly, threads: u64) -> Result<Outcome> {
        let input = self.app.dir.join(&assembly.path);
        // No two assemblies of an app have the same file name.
        let image = self.images.path().join("out").join(input.file_name().unwrap_or_default());
        files::create_folder(image.parent().unwrap_or(&image))?;

        let Compiler { program, assembly: compiler, .. } = self.compiler;
        let mut response_file = std::ffi::OsString::from("@");
        response_file.push(&self.options);
        let mut command = Command::new(program);
        command.args(compiler).arg(&input).arg("-o").arg(&image).arg(response_file);
        command.arg("--parallelism").arg(threads.to_string());
        let output = command.envs(GC_SETTINGS).stdin(Stdio::null()).output();
        let output = output
            .map_err(|cause| PrecompileError::CannotStart { program: program.clone(), cause })?;

        if !output.status.success() {
            return Ok(Err(complaint(&output)));
        }
        if !Image::of(&image).is_ok_and(|image| image != Image::Other) {
            return Ok(Err("the compiler wrote no assembly".into()));
        }
        let mode = input.metadata().and_then(|it| fs::set_permissions(&image, it.permissions()));
        mode.map_err(Error::io("set the permissions of", &image))?;
        Ok(Ok(image))
    }
}

/// The first line of the compiler's error. A stack trace follows it.
fn complaint(output: &Output) -> String {
    let text = String::from_utf8_lossy(&output.stderr);
    match text.lines().map(str::trim).find(|line| !line.is_empty()) {
        Some(line) => line.trim_start_matches("Error: ").chars().take(300).collect(),
        None => format!("the compiler ended with {}", output.status),
    }
}
