//! Fetching crossgen2, and running it on one assembly.

use std::fmt::Write;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Output, Stdio};

use platform::internal::files;
use platform::internal::fs::Mapped;
use platform::internal::metadata::cli_header;
use platform::{Environment, Machine, Os};
use resolver::Plan;

use super::error::PrecompileError;
use super::target::Target;
use crate::error::{Error, ErrorKind, Result};
use crate::feed::Feeds;
use crate::feed::unpack::PackagesFolder;
use crate::nuget::id::{Identity, PackageId};
use crate::nuget::range::VersionRange;

/// The compiler asks for the server GC, which suits one process but not one on each core.
const GC_SETTINGS: [(&str, &str); 2] = [("DOTNET_gcServer", "0"), ("DOTNET_gcConcurrent", "0")];

/// The runtime that code is compiled for.
#[derive(Clone)]
pub(super) struct Runtime {
    pub(super) major: u32,
    /// Its version, if that is a prerelease.
    pub(super) prerelease: Option<String>,
    /// The install that it comes from.
    root: Option<PathBuf>,
}

pub(super) struct Compiler {
    pub(super) package: Identity,
    program: PathBuf,
    /// What `program` is to run, where the package has the compiler as an assembly.
    assembly: Option<PathBuf>,
    /// Cleaning the cache spares what a process has open.
    _in_use: File,
}

/// One assembly to compile.
pub(super) struct Task<'a> {
    pub(super) compiler: &'a Compiler,
    /// What the user knows it as.
    pub(super) name: PathBuf,
    /// The time to compile it grows with this.
    pub(super) size: u64,
    pub(super) input: PathBuf,
    pub(super) output: PathBuf,
    /// A file with the text that [`options`] gives.
    pub(super) options: PathBuf,
}

/// Nothing, or the compiler's reason for refusing an assembly.
pub(super) type Outcome = std::result::Result<(), String>;

impl Runtime {
    pub(super) fn of(plan: &Plan) -> Runtime {
        let runtime = plan.runtimes().into_iter().find(|it| it.name == "Microsoft.NETCore.App");
        let version = runtime.map(|runtime| runtime.version).filter(|it| it.is_prerelease());
        Runtime {
            major: plan.runtime_major(),
            prerelease: version.map(|version| version.to_string()),
            root: plan.install().map(|install| install.root().into()),
        }
    }
}

impl Compiler {
    /// The compiler for `runtime`. Any of that major will do, so one in the cache is used.
    pub(super) fn fetch(
        runtime: &Runtime,
        environment: &Environment,
        feeds: &Feeds,
    ) -> Result<Compiler> {
        let root = environment.cache_dir().ok_or(PrecompileError::NoCache)?;
        let cache = PackagesFolder { root: files::join(&root, "corehost/packages") };
        let rid = Machine::current().portable_rid();
        let id: PackageId = format!("Microsoft.NETCore.App.Crossgen2.{rid}").parse()?;
        let range: VersionRange = match &runtime.prerelease {
            // The format of the code may change from one preview to the next.
            Some(version) => version.parse()?,
            // Without the bound, a later major would stand in for one that a feed lacks.
            None => format!("[{}.*,{}.0)", runtime.major, u64::from(runtime.major) + 1).parse()?,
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
        let (folder, package) = fetch().map_err(|cause: Error| match cause.kind() {
            // A full disk is not a compiler that cannot be had.
            ErrorKind::Io => cause,
            _ => PrecompileError::NoCompiler { major: runtime.major, cause }.into(),
        })?;
        Compiler::in_folder(&folder.join("tools"), package, runtime, environment)
    }

    fn in_folder(
        tools: &Path,
        package: Identity,
        runtime: &Runtime,
        environment: &Environment,
    ) -> Result<Compiler> {
        let named = |stem: &str| [stem, Os::CURRENT.exe_suffix()].concat();
        let (program, assembly) = (tools.join(named("crossgen2")), tools.join("crossgen2.dll"));
        if let Ok(metadata) = program.metadata() {
            // A package keeps no modes.
            if platform::internal::fs::mode(&metadata).is_some_and(|mode| mode & 0o100 == 0) {
                files::make_executable(&program)?;
            }
            let _in_use = files::open(&program)?.0;
            return Ok(Compiler { package, program, assembly: None, _in_use });
        }
        let dotnet = runtime.root.as_ref().map(|root| root.join(named("dotnet")));
        let host = environment.executable().map(|own| own.with_file_name(named("host")));
        match dotnet.into_iter().chain(host).find(|host| host.is_file() && assembly.is_file()) {
            Some(program) => {
                let _in_use = files::open(&assembly)?.0;
                Ok(Compiler { package, program, assembly: Some(assembly), _in_use })
            }
            None => Err(PrecompileError::NoProgram { package, folder: tools.into() }.into()),
        }
    }
}

/// The options that assemblies with the same `references` share.
pub(super) fn options(target: &Target, references: &[PathBuf]) -> String {
    let mut text = format!("-O\n--targetos:{}\n--targetarch:{}\n", target.os, target.arch);
    for path in references.iter().map(|path| path.to_string_lossy()) {
        // The file has an option on each line and no escapes.
        if !path.contains(['\r', '\n']) {
            let _ = writeln!(text, "-r:\"{path}\"");
        }
    }
    text
}

impl Task<'_> {
    /// Compiles on so many `threads`. A compiler that cannot start, or is stopped, is an error.
    pub(super) fn run(&self, threads: u64) -> Result<Outcome> {
        files::create_folder(self.output.parent().unwrap_or(&self.output))?;
        let Compiler { program, assembly: compiler, .. } = self.compiler;
        let mut response_file = std::ffi::OsString::from("@");
        response_file.push(&self.options);
        let mut command = Command::new(program);
        command.args(compiler).arg(&self.input).arg("-o").arg(&self.output).arg(response_file);
        command.arg("--parallelism").arg(threads.to_string());
        log::info!("running {command:?}");
        let output = command.envs(GC_SETTINGS).stdin(Stdio::null()).output();
        let output = output
            .map_err(|cause| PrecompileError::CannotStart { program: program.clone(), cause })?;

        let is_written = || Mapped::open(&self.output).is_ok_and(|it| cli_header(&it).is_some());
        match (output.status.success(), complaint(&output)) {
            (true, _) if is_written() => Ok(Ok(())),
            (true, _) => Ok(Err("the compiler wrote no assembly".into())),
            (false, reason) if was_stopped(&output) => {
                Err(PrecompileError::Stopped { assembly: self.name.clone(), reason }.into())
            }
            (false, reason) => Ok(Err(reason)),
        }
    }

    /// Settles whether a refusal is the assembly's fault or a full disk's. The compiler deletes
    /// what it has written and complains in the user's language, so the disk itself is tried,
    /// while no other compiler takes or frees room.
    pub(super) fn run_alone(&self) -> Result<Outcome> {
        // Compiled code is seldom over four times the size of its IL.
        let room = self.size.saturating_mul(4).max(1 << 20);
        let outcome = self.run(1)?;
        if outcome.is_err() {
            let mut probe = files::create(&self.output)?;
            let written = io::copy(&mut io::repeat(1).take(room), &mut probe);
            written.and_then(|_| probe.sync_all()).map_err(Error::io("compile", &self.name))?;
            drop(probe);
            files::remove(&self.output)?;
        }
        Ok(outcome)
    }
}

/// Whether a compiler that failed was killed, or let down by the machine.
fn was_stopped(output: &Output) -> bool {
    let text = String::from_utf8_lossy(&output.stderr);
    // The names of exceptions are the same in every language.
    let is_starved = ["System.IO.IOException", "System.OutOfMemoryException"];
    if is_starved.iter().any(|exception| text.contains(exception)) {
        return true;
    }
    match signal(output.status) {
        // SIGILL, SIGABRT, SIGFPE and SIGSEGV are how it crashes on IL that it cannot digest.
        Some(signal) => ![4, 6, 8, 11].contains(&signal),
        // A refusal comes with a reason. Windows has no other sign of a kill.
        None => text.trim().is_empty(),
    }
}

fn signal(status: ExitStatus) -> Option<i32> {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return Some(signal);
    }
    // A program that handles a signal exits with 128 more than its number.
    status.code().filter(|code| (129..160).contains(code)).map(|code| code - 128)
}

/// The first line of the compiler's error. A stack trace follows it.
fn complaint(output: &Output) -> String {
    let text = String::from_utf8_lossy(&output.stderr);
    match text.lines().map(str::trim).find(|line| !line.is_empty()) {
        Some(line) => line.trim_start_matches("Error: ").chars().take(300).collect(),
        None => format!("the compiler ended with {}", output.status),
    }
}
