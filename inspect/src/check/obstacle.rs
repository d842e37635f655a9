//! The reasons for which a native library does not load, in words.

use platform::Arch;
use resolver::Diagnostic;

use super::finding::{Problem, Severity};
use crate::native::{Cpu, Format, Libc};

#[derive(thiserror::Error, Debug)]
pub enum Obstacle {
    #[error("{name} cannot be loaded: {cause}")]
    Unreadable { name: String, cause: String },
    #[error("{name} is in {found} format, but {rid} loads {wanted}")]
    WrongFormat { name: String, found: Format, wanted: Format, rid: String },
    #[error("{name} is built for {}, not for {wanted}", list(found))]
    WrongCpu { name: String, found: Vec<Cpu>, wanted: Arch },
    #[error("{name} is built for {found}, but the machine has {wanted}")]
    WrongLibc { name: String, found: Libc, wanted: Libc, rid: String },
    #[error("{name} needs {needed}, but {provider} has {}", offer(newest))]
    OldVersion {
        name: String,
        needed: String,
        provider: String,
        /// The last version before it that `provider` has.
        newest: Option<String>,
    },
    #[error("{name} needs {needed}, which the loader will not find")]
    NotFound { name: String, needed: String, copy: Option<Box<Held>>, other_cpu: Option<String> },
}

/// A needed library that the app has, but out of the loader's reach.
#[derive(Debug)]
pub struct Held {
    pub path: String,
    pub package: Option<String>,
    /// The RUNPATH that would lead to it. None would, if the file has another name.
    pub runpath: Option<String>,
}

fn list(cpus: &[Cpu]) -> String {
    cpus.iter().map(Cpu::to_string).collect::<Vec<_>>().join(" and ")
}

fn offer(newest: &Option<String>) -> String {
    newest.as_ref().map_or("no such version".into(), |newest| format!("only up to {newest}"))
}

impl Problem for Obstacle {
    fn identity(&self) -> (&'static str, Severity) {
        let name = match self {
            Obstacle::Unreadable { .. } => "unreadable-library",
            Obstacle::WrongFormat { .. } => "wrong-format",
            Obstacle::WrongCpu { .. } => "wrong-cpu",
            Obstacle::WrongLibc { .. } => "wrong-libc",
            Obstacle::OldVersion { .. } => "version-too-new",
            Obstacle::NotFound { .. } => "missing-dependency",
        };
        (name, Severity::Error)
    }
}

impl Diagnostic for Obstacle {
    fn details(&self) -> Vec<String> {
        let Obstacle::NotFound { copy, other_cpu, .. } = self else { return Vec::new() };
        let copy = copy.as_deref().map(|Held { path, package, .. }| match package {
            Some(package) => format!("the app has it at {path}, from {package}"),
            None => format!("the app has it at {path}"),
        });
        copy.into_iter()
            .chain(other_cpu.iter().map(|path| format!("{path} is for another CPU")))
            .collect()
    }

    fn hint(&self) -> Option<String> {
        Some(match self {
            Obstacle::Unreadable { .. } => {
                "restore the file from its package, or build it again".into()
            }
            Obstacle::WrongFormat { rid, .. } => format!("ship a build for {rid} in its place"),
            Obstacle::WrongCpu { wanted, .. } => format!("ship a build for {wanted} in its place"),
            Obstacle::WrongLibc { found, rid, .. } => {
                format!("ship a build for {rid}, or run the app on a system with {found}")
            }
            Obstacle::OldVersion { name, .. } => {
                format!("run the app on a newer system, or build {name} on an older one")
            }
            Obstacle::NotFound { name, needed, copy, .. } => match copy.as_deref() {
                Some(Held { runpath: Some(runpath), .. }) => format!(
                    "link {name} with -Wl,-rpath,'{runpath}', or put that folder on LD_LIBRARY_PATH"
                ),
                Some(_) => format!("name that file {needed}, and put it on the RUNPATH of {name}"),
                None => {
                    format!("install the system package that has {needed}, or ship it with the app")
                }
            },
        })
    }
}
