use std::io;
use std::path::PathBuf;

use resolver::{Diagnostic, Excerpt};

use crate::error::{Error, ErrorKind, Fault};
use crate::nuget::id::Identity;

#[derive(Debug, thiserror::Error)]
pub(super) enum PrecompileError {
    #[error(transparent)]
    Resolve(#[from] resolver::Error),
    #[error("cannot precompile {}: it is a single-file bundle", .0.display())]
    Bundle(PathBuf),
    #[error("cannot precompile {}: it is not an IL assembly", .0.display())]
    NoAssembly(PathBuf),
    #[error("the app runs on .NET {major}, and precompiling needs {first} or later")]
    OldRuntime { major: u32, first: u32 },
    #[error("the compiler cannot make code for {0}")]
    NoBackEnd(String),
    #[error("code for {0} cannot be compiled against this machine's {bits}-bit .NET", bits = usize::BITS)]
    WordSize(String),
    #[error("{} is inside the app's folder", .0.display())]
    Inside(PathBuf),
    #[error("there is no cache folder to keep the compiler in")]
    NoCache,
    #[error("cannot get the compiler for .NET {major}: {cause}")]
    NoCompiler {
        major: u32,
        #[source]
        cause: Error,
    },
    #[error("{package} has no crossgen2 that can be run here, in {}", folder.display())]
    NoProgram { package: Identity, folder: PathBuf },
    #[error("cannot start the compiler {}: {cause}", program.display())]
    CannotStart {
        program: PathBuf,
        #[source]
        cause: io::Error,
    },
}

impl PrecompileError {
    fn inner(&self) -> Option<&dyn Diagnostic> {
        match self {
            Self::Resolve(error) => Some(error),
            Self::NoCompiler { cause, .. } => Some(cause),
            _ => None,
        }
    }
}

impl Fault for PrecompileError {
    const KIND: ErrorKind = ErrorKind::Precompile;
}

impl Diagnostic for PrecompileError {
    fn details(&self) -> Vec<String> {
        self.inner().map(Diagnostic::details).unwrap_or_default()
    }

    fn excerpt(&self) -> Option<&Excerpt> {
        self.inner()?.excerpt()
    }

    fn hint(&self) -> Option<String> {
        let hint = match self {
            Self::Resolve(_) | Self::NoCompiler { .. } => return self.inner()?.hint(),
            Self::Bundle(_) => {
                "unpack it with `hostkit bundle extract`, and precompile that folder"
            }
            Self::NoAssembly(_) => "name the app's .dll; a native program needs no precompiling",
            Self::OldRuntime { .. } => {
                "let it run on a later one: set DOTNET_ROLL_FORWARD=LatestMajor"
            }
            Self::NoBackEnd(_) => "it serves Linux, Windows and macOS, on x64, arm64, x86 and arm",
            Self::WordSize(_) => "precompile on that machine, or publish the app self-contained",
            Self::Inside(_) => "name a folder outside it",
            Self::NoCache => "set HOME or XDG_CACHE_HOME",
            Self::NoProgram { .. } => "delete that version's folder, and try another source",
            Self::CannotStart { .. } => {
                "if that folder is mounted noexec, set XDG_CACHE_HOME to one that is not"
            }
        };
        Some(hint.into())
    }
}

/// A warning: the app works all the same.
#[derive(Debug, thiserror::Error)]
#[error("{} is copied as it is: {reason}", assembly.display())]
pub(super) struct NotCompiled {
    pub(super) assembly: PathBuf,
    pub(super) reason: String,
}

impl Diagnostic for NotCompiled {}
