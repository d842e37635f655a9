//! Why native code does not load, in words: `missing-dependency`, `wrong-libc` and their like.

use std::path::{Path, PathBuf};

use platform::internal::{CommandLine, Shell};
use platform::{Arch, Machine};

use crate::binary::{Binary, Cpu, Format, Libc, ReadError};
use crate::check::{Finding, Kind, Problem, Severity};
use crate::folder::{file_name, some_of};

/// What keeps the file `name` from loading.
#[derive(thiserror::Error, Debug)]
#[error("{name} {reason}")]
struct LoadError {
    name: String,
    path: PathBuf,
    reason: Reason,
}

#[derive(thiserror::Error, Debug)]
pub enum Reason {
    #[error("cannot be loaded: {0}")]
    Unreadable(ReadError),
    #[error("is in {found} format, but {rid} loads {wanted}")]
    WrongFormat { found: Format, wanted: Format, rid: String },
    #[error("is built for {}, not for {wanted}", list(found))]
    WrongCpu { found: Vec<Cpu>, wanted: Arch },
    #[error("is built for {found}, but the machine has {wanted}")]
    WrongLibc { found: Libc, wanted: Libc, rid: String },
    #[error("may not be executed")]
    NotExecutable,
    #[error("is on a file system that is mounted noexec")]
    NoExec,
    #[error("is extracted to {0}, on a file system that is mounted noexec")]
    NoExecExtracted(String),
    #[error("is started by {0}, which is not there")]
    NoInterpreter(String),
    #[error("needs {first}")]
    OldVersion { first: Lack, others: Vec<Lack> },
    #[error("needs {}, which the loader will not find", names(.0))]
    NotFound(Vec<Needed>),
    #[error("uses {}, which no library in its reach defines", some_of(symbols))]
    Undefined { symbols: Vec<String>, is_lazy: bool, exporter: Option<String> },
    #[error("needs {symbol}, but {provider} was built without symbol versions")]
    Unversioned { symbol: String, provider: String, is_lazy: bool },
    #[error("needs {size} bytes of initial-exec TLS, but dlopen can give {}", spare(room))]
    StaticTls { size: u64, room: Option<u64> },
    #[error("asks for an executable stack, which glibc refuses since 2.41")]
    ExecutableStack { is_certain: bool },
}

/// A symbol version that a library does not have.
#[derive(thiserror::Error, Debug)]
#[error("{needed}, but {provider} has {}", offer(newest))]
pub struct Lack {
    pub needed: String,
    pub provider: String,
    /// The last version before it that `provider` has.
    pub newest: Option<String>,
}

/// A library that the loader does not find.
#[derive(Debug)]
pub struct Needed {
    pub name: String,
    pub copy: Option<AppCopy>,
    pub other_cpu: Option<String>,
}

/// A needed library that the app has, but out of the loader's reach.
#[derive(Debug)]
pub struct AppCopy {
    pub path: String,
    pub package: Option<String>,
    /// The RUNPATH that would lead to it. None would, if the file has another name.
    pub runpath: Option<String>,
}

impl Reason {
    /// The finding for `file`, which does not load for this reason.
    pub fn finding(self, package: Option<&str>, file: &Path) -> Finding {
        Finding::new(
            &LoadError { name: file_name(file).into(), path: file.into(), reason: self },
            package,
            file,
        )
    }

    /// How the headers of a native file show that it is not for `machine`, if they do.
    pub fn mismatch(machine: &Machine, binary: &Binary) -> Option<Reason> {
        let (format, rid) = (Format::of(machine.os())?, machine.portable_rid());
        match (binary.libc(), Libc::of(machine.os())) {
            _ if binary.format != format => {
                Some(Reason::WrongFormat { found: binary.format, wanted: format, rid })
            }
            _ if !binary.runs_on(machine.arch()) => {
                Some(Reason::WrongCpu { found: binary.cpus.clone(), wanted: machine.arch() })
            }
            (Some(found), Some(wanted)) if found != wanted => {
                Some(Reason::WrongLibc { found, wanted, rid })
            }
            _ => None,
        }
    }
}

fn list(cpus: &[Cpu]) -> String {
    cpus.iter().map(Cpu::to_string).collect::<Vec<_>>().join(" and ")
}

fn names(needed: &[Needed]) -> String {
    Vec::from_iter(needed.iter().map(|it| &*it.name)).join(", ")
}

fn offer(newest: &Option<String>) -> String {
    newest.as_ref().map_or("no such version".into(), |newest| format!("only up to {newest}"))
}

fn spare(bytes: &Option<u64>) -> String {
    bytes.map_or("none under musl".into(), |bytes| format!("only {bytes}"))
}

impl Problem for LoadError {
    fn identity(&self) -> (Kind, Severity) {
        let (kind, is_certain) = match self.reason {
            Reason::Unreadable(_) => (Kind::UnreadableLibrary, true),
            Reason::WrongFormat { .. } => (Kind::WrongFormat, true),
            Reason::WrongCpu { .. } => (Kind::WrongCpu, true),
            Reason::WrongLibc { .. } => (Kind::WrongLibc, true),
            Reason::NotExecutable | Reason::NoExec | Reason::NoExecExtracted(_) => {
                (Kind::NotExecutable, true)
            }
            Reason::OldVersion { .. } => (Kind::VersionTooNew, true),
            Reason::NoInterpreter(_) | Reason::NotFound(_) => (Kind::MissingDependency, true),
            Reason::Undefined { is_lazy, .. } | Reason::Unversioned { is_lazy, .. } => {
                (Kind::UndefinedSymbol, !is_lazy)
            }
            Reason::StaticTls { .. } => (Kind::StaticTls, true),
            Reason::ExecutableStack { is_certain } => (Kind::ExecutableStack, is_certain),
        };
        (kind, Severity::error_if(is_certain))
    }

    fn cause(&self) -> Option<String> {
        Some(match &self.reason {
            Reason::OldVersion { first, .. } => first.provider.clone(),
            Reason::NotFound(needed) if needed.iter().all(|it| it.copy.is_none()) => names(needed),
            Reason::NoExec | Reason::NoExecExtracted(_) => self.reason.to_string(),
            Reason::Unreadable(cause @ ReadError::LfsPointer) => cause.to_string(),
            _ => self.to_string(),
        })
    }

    fn details(&self) -> Vec<String> {
        match &self.reason {
            Reason::NotFound(all) => all.iter().flat_map(|it| it.details(all.len() == 1)).collect(),
            Reason::OldVersion { others, .. } => {
                others.iter().map(|lack| format!("it also needs {lack}")).collect()
            }
            Reason::Undefined { is_lazy: true, .. } | Reason::Unversioned { is_lazy: true, .. } => {
                vec!["it loads, and the process ends when that code is reached".into()]
            }
            _ => Vec::new(),
        }
    }

    fn lacks(&self) -> Vec<String> {
        let Reason::NotFound(needed) = &self.reason else { return Vec::new() };
        needed.iter().filter(|it| it.copy.is_none()).map(|it| it.name.clone()).collect()
    }

    fn hint(&self) -> String {
        let name = &self.name;
        match &self.reason {
            Reason::Unreadable(cause) => cause.remedy().into(),
            Reason::WrongFormat { rid, .. } => format!("ship a build for {rid} in its place"),
            Reason::WrongCpu { wanted, .. } => format!("ship a build for {wanted} in its place"),
            Reason::WrongLibc { found, rid, .. } => {
                format!("ship a build for {rid}, or run the app on a system with {found}")
            }
            Reason::NotExecutable => format!(
                "give it its run bit: {}",
                CommandLine::new("chmod").word("+x").path(&self.path)
            ),
            Reason::NoExec => "move the app to another, or mount that one with `exec`".into(),
            Reason::NoExecExtracted(_) => {
                "set DOTNET_BUNDLE_EXTRACT_BASE_DIR to a folder on another".into()
            }
            Reason::NoInterpreter(_) => {
                format!("install that loader, or build {name} for this system")
            }
            Reason::OldVersion { .. } => {
                format!("run the app on a newer system, or build {name} on an older one")
            }
            Reason::NotFound(needed) => match &needed[..] {
                [only] => only.hint(name),
                _ => match needed.iter().find(|it| it.copy.is_some()) {
                    Some(held) => held.hint(name),
                    None => "install the system packages that have them, or ship them with the app"
                        .into(),
                },
            },
            Reason::Undefined { exporter: Some(library), .. } => {
                format!("link {name} with {library}, which has it, or name that in LD_PRELOAD")
            }
            Reason::Undefined { .. } => {
                format!("link {name} with the library that has it, or name that one in LD_PRELOAD")
            }
            Reason::Unversioned { provider, .. } => {
                format!("replace {provider} with the build that {name} was linked with")
            }
            Reason::StaticTls { .. } => {
                "build it with -ftls-model=global-dynamic, or name it in LD_PRELOAD".into()
            }
            Reason::ExecutableStack { .. } => {
                let command =
                    CommandLine::new("patchelf").word("--clear-execstack").path(&self.path);
                format!("link it with -Wl,-z,noexecstack, or run: {command}")
            }
        }
    }
}

impl Needed {
    fn details(&self, is_alone: bool) -> impl Iterator<Item = String> {
        let what = if is_alone { "it" } else { &self.name };
        let copy = self.copy.as_ref().map(|AppCopy { path, package, .. }| match package {
            Some(package) => format!("the app has {what} at {path}, from {package}"),
            None => format!("the app has {what} at {path}"),
        });
        copy.into_iter().chain(self.other_cpu.iter().map(|it| format!("{it} is for another CPU")))
    }

    fn hint(&self, user: &str) -> String {
        let needed = &self.name;
        match &self.copy {
            Some(AppCopy { runpath: Some(runpath), .. }) => format!(
                "link {user} with -Wl,-rpath,{}, or put that folder on LD_LIBRARY_PATH",
                Shell::Posix.quote(runpath.as_ref())
            ),
            Some(_) => format!("name that file {needed}, and put it on the RUNPATH of {user}"),
            None => {
                format!("install the system package that has {needed}, or ship it with the app")
            }
        }
    }
}
