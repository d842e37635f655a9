use std::io;
use std::path::PathBuf;

use platform::internal::CommandLine;
use resolver::{Diagnostic, Excerpt};

use crate::error::{Error, ErrorKind, Fault};
use crate::nuget::id::Identity;

#[derive(Debug, thiserror::Error)]
pub(super) enum PrecompileError {
    #[error(transparent)]
    Resolve(#[from] resolver::Error),
    /// With the command that precompiles for a later one, if one is installed.
    #[error("{error}")]
    NoFramework { error: resolver::Error, rolled: Option<CommandLine> },
    #[error("cannot rewrite the bundle {}: its executable is damaged, or is for several CPUs", .0.display())]
    UnknownExecutable(PathBuf),
    #[error("{} was published for {published}, where code for {rid} does not run", app.display())]
    OtherPlatform {
        app: PathBuf,
        published: String,
        rid: String,
        may_run_here: bool,
        again: Option<CommandLine>,
    },
    #[error("cannot precompile {}: it is not an IL assembly", .0.display())]
    NoAssembly(PathBuf),
    #[error("the app runs on .NET {major}, and precompiling needs {first} or later")]
    OldRuntime { major: u32, first: u32, upgrade: Upgrade },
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
    #[error("the compiler could not finish {}: {reason}", assembly.display())]
    Stopped { assembly: PathBuf, reason: String },
}

/// How an app on too old a runtime can come to run on a later one.
#[derive(Debug)]
pub(super) enum Upgrade {
    /// One is installed. The command precompiles for it.
    RollForward(Option<CommandLine>),
    Install,
    /// The app carries its runtime.
    Publish,
}

impl PrecompileError {
    fn inner(&self) -> Option<&dyn Diagnostic> {
        match self {
            Self::Resolve(error) | Self::NoFramework { error, .. } => Some(error),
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
        match self {
            Self::OtherPlatform { rid, may_run_here: true, .. } => {
                vec![format!("if it is run on {rid} all the same, pass --rid {rid}")]
            }
            _ => self.inner().map(Diagnostic::details).unwrap_or_default(),
        }
    }

    fn excerpt(&self) -> Option<&Excerpt> {
        self.inner()?.excerpt()
    }

    fn hint(&self) -> Option<String> {
        let hint = match self {
            // A feed that names the versions it has would have the user ask for one of them.
            Self::NoCompiler { major, cause }
                if cause.kind() == ErrorKind::Feed && !cause.details().is_empty() =>
            {
                return Some(format!(
                    "name a source that has a version {major}.x with --add-source"
                ));
            }
            Self::Resolve(_) | Self::NoCompiler { .. } => return self.inner()?.hint(),
            Self::NoFramework { rolled: Some(command), .. } => {
                return Some(format!(
                    "install it, or if it is to run on a later one here: {command}"
                ));
            }
            // The resolver may also offer a command that launches the app.
            Self::NoFramework { error, .. } => {
                return error.hint()?.split(", or run: ").next().map(Into::into);
            }
            Self::UnknownExecutable(_) => "publish the app with PublishReadyToRun instead",
            Self::OtherPlatform { published, again: Some(again), .. } => {
                let command = again.clone().word("--rid").word(published);
                return Some(format!("compile it for that platform: {command}"));
            }
            Self::OtherPlatform { published, .. } => {
                return Some(format!("precompile it on its own, with --rid {published}"));
            }
            Self::NoAssembly(_) => "name the app's .dll; a native program needs no precompiling",
            Self::OldRuntime { upgrade, .. } => match upgrade {
                Upgrade::RollForward(Some(command)) => {
                    return Some(format!("if it is to run on the latest one here: {command}"));
                }
                Upgrade::RollForward(None) => {
                    "let it run on a later one: set DOTNET_ROLL_FORWARD=LatestMajor"
                }
                Upgrade::Install => {
                    let command = CommandLine::hostkit("runtime install lts");
                    return Some(format!("install a later one for it to run on: {command}"));
                }
                Upgrade::Publish => "it carries that runtime, so publish it again for a later one",
            },
            Self::NoBackEnd(_) => "it serves Linux, Windows and macOS, on x64, arm64, x86 and arm",
            Self::WordSize(_) => "precompile on that machine, or publish the app self-contained",
            Self::Inside(_) => "name a folder outside it, or pass --in-place instead",
            Self::NoCache => "set HOME or XDG_CACHE_HOME",
            Self::NoProgram { .. } => "delete that version's folder, and try another source",
            Self::Stopped { .. } => {
                "see that there is room on the disk and in memory, and try again"
            }
            Self::CannotStart { .. } => {
                "if that folder is mounted noexec, set XDG_CACHE_HOME to one that is not"
            }
        };
        Some(hint.into())
    }
}

#[derive(Debug, thiserror::Error)]
#[error("there is no app in {} or below it", .0.display())]
pub(super) struct NoApp(pub(super) PathBuf);

impl Fault for NoApp {
    const KIND: ErrorKind = ErrorKind::InvalidInput;
}

impl Diagnostic for NoApp {
    fn hint(&self) -> Option<String> {
        Some("name the app's .dll, its executable, or the folder that it was published to".into())
    }
}

/// A warning: the rest of the work is done all the same.
#[derive(Debug, thiserror::Error)]
pub(super) enum Caveat {
    #[error("{} is {fate} as it is: {reason}", assembly.display())]
    NotCompiled { assembly: PathBuf, fate: &'static str, reason: String },
    #[error("{} is not precompiled: {cause}", app.display())]
    AppLeftAlone { app: PathBuf, cause: Error },
    #[error("{} is left as it is: it is a link to a file outside the app's folder", .0.display())]
    Linked(PathBuf),
    #[error(transparent)]
    Doubt(PrecompileError),
    #[error("{} asks for .NET {asked} but would start on .NET {major} here, so the code is for .NET {major}", app.display())]
    RolledForward { app: PathBuf, asked: u32, major: u32 },
    #[error("{}{} compiled for another major version, and .NET {major} may not use that code", assembly.display(), and_others(*others))]
    OtherMajor { assembly: PathBuf, others: usize, major: u32 },
    #[error("{} has lost its signature, since its contents have changed", bundle.display())]
    Unsigned { bundle: PathBuf, is_for_macos: bool },
    #[error("--exclude {0} matches nothing that would be compiled")]
    IdleExclusion(String),
}

fn and_others(count: usize) -> String {
    if count == 0 { " was".into() } else { format!(" and {count} more were") }
}

impl Diagnostic for Caveat {
    fn details(&self) -> Vec<String> {
        match self {
            Self::AppLeftAlone { cause, .. } => cause.details(),
            _ => Vec::new(),
        }
    }

    fn hint(&self) -> Option<String> {
        match self {
            Self::NotCompiled { .. } => None,
            Self::AppLeftAlone { cause, .. } => cause.hint(),
            Self::Doubt(doubt) => doubt.hint(),
            Self::Linked(_) => Some("--out makes a copy that has it compiled".into()),
            Self::RolledForward { asked, .. } => Some(format!(
                "if it will start on .NET {asked}, precompile it where it does, or that runtime \
                 will not use the code"
            )),
            Self::OtherMajor { .. } => {
                Some("code cannot be compiled twice, so start from a build that has none".into())
            }
            Self::Unsigned { bundle, is_for_macos: true } => {
                let sign = CommandLine::new("codesign").words(["--force", "--sign", "-"]);
                Some(format!("macOS may not start it until it is signed: {}", sign.path(bundle)))
            }
            Self::Unsigned { .. } => Some("sign it again".into()),
            Self::IdleExclusion(_) => Some("--dry-run lists the assemblies".into()),
        }
    }
}
