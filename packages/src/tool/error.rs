use std::path::PathBuf;

use platform::internal::CommandLine;
use resolver::Diagnostic;

use super::settings::{CommandName, Runner};
use crate::error::{AUTHORS_FAULT, ErrorKind, Fault, list};
use crate::nuget::framework::Framework;
use crate::nuget::id::{Identity, PackageId};
use crate::nuget::version::Version;

/// What stops a tool from being installed or run, and what is only worth a warning.
#[derive(Debug, thiserror::Error)]
pub(super) enum ToolError {
    #[error("{0} is not a .NET tool: its package type is not DotnetTool")]
    NotATool(Identity),
    #[error("{package} has nothing for {rid}; it has {}", list(offered))]
    NoMatch { package: Identity, rid: String, offered: Vec<String> },
    #[error("{package} has no tools/<tfm>/<rid> folder for .NET; it has {}", list(offered))]
    NoFolder { package: Identity, offered: Vec<String> },
    #[error("{package} has no DotnetToolSettings.xml in {folder}")]
    NoSettings { package: Identity, folder: String },
    #[error("{package} lacks its entry point, {path}")]
    NoEntryPoint { package: Identity, path: String },
    #[error("{0} is the package for one RID, yet points to further packages")]
    PointerToPointer(Identity),
    #[error(
        "the settings of {package} have the format version `{format}`, and are read as version 2"
    )]
    UnknownFormat { package: Identity, format: String },
    #[error("the settings of {0} have no format version, and are read as version 2")]
    NoFormat(Identity),
    #[error("{package} needs a runtime that is not installed")]
    NoRuntime {
        package: Identity,
        cause: Vec<String>,
        remedy: Remedy,
        command: Option<CommandLine>,
    },
    #[error("{package} cannot be loaded on this machine, so {instead} is taken instead")]
    PassedOver { package: Identity, cause: String, instead: PackageId },
    #[error("{package} cannot be loaded on this machine, and the tool has no other package for it")]
    Unloadable { package: Identity, cause: String },
    #[error("{package} is not precompiled, and will start as slowly as it was published")]
    NotPrecompiled {
        package: Identity,
        #[source]
        cause: crate::Error,
    },
    #[error("there is no cache folder for a precompiled copy")]
    NoPlaceForCopies,
    #[error("{} exists already", .0.display())]
    ManifestExists(PathBuf),
    #[error("`dotnet` will not find {package} until `dotnet tool restore` is run")]
    NotIndexed {
        package: Identity,
        #[source]
        cause: crate::Error,
    },
    #[error("{package} cannot start from this folder")]
    UnfitPlace { package: Identity, cause: String },
    #[error("{package} needs {needed}, which {framework} cannot run")]
    OtherFramework { package: Identity, needed: String, framework: Framework },
    #[error("{package} needs a launcher for {rid}, and ships none")]
    NoLauncher { package: Identity, rid: String },
    #[error("cannot make a shim: there is no {}", .0.display())]
    NoHost(PathBuf),
    #[error("cannot make a shim of {}: {cause}", launcher.display())]
    Bind { launcher: PathBuf, cause: platform::apphost::BindError },
    #[error("{} exists, and is not the shim of {id}", path.display())]
    Occupied { path: PathBuf, id: PackageId },
    #[error("{package} is in {} only through a link, which leads to {}", root.display(), real.display())]
    Linked { package: Identity, root: PathBuf, real: PathBuf },
    #[error("the files that were added to {package}, or changed in it, are now in {}", place.display())]
    SetAside { package: Identity, place: PathBuf, files: Vec<String> },
    #[error("{} stays, since it is not the shim that was installed", .0.display())]
    ShimStays(PathBuf),
    #[error("{installed} is installed, and {wanted} is lower")]
    Downgrade { installed: Identity, wanted: Version },
    #[error("{package} is already installed for {rid}")]
    OtherRid { package: Identity, rid: String },
    #[error("{id} is not installed in {}", place.display())]
    NotInstalled { id: PackageId, place: PathBuf, list: CommandLine },
    #[error("{package} is damaged")]
    Damaged {
        package: Identity,
        #[source]
        cause: crate::Error,
    },
    #[error("{0} is not in the package cache")]
    NotRestored(Identity),
    #[error("{package} has the command `{actual}`, but the manifest says {}", list(pinned))]
    OtherCommand { package: Identity, actual: CommandName, pinned: Vec<CommandName> },
    #[error("the command `{command}` belongs to {owner} in {}", manifest.display())]
    CommandTaken { command: CommandName, owner: PackageId, manifest: PathBuf },
    #[error("NUGET_PACKAGES is not an absolute path")]
    RelativeCache,
    #[error("cannot start {}: {cause}", program.display())]
    CannotStart {
        program: PathBuf,
        runner: Runner,
        #[source]
        cause: std::io::Error,
    },
}

/// What would let a tool start.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Remedy {
    RollForward,
    AnotherRuntime,
    AnyDotnet,
}

impl Fault for ToolError {
    const KIND: ErrorKind = ErrorKind::Tool;
}

impl Diagnostic for ToolError {
    fn details(&self) -> Vec<String> {
        match self {
            Self::NoRuntime { cause, .. } => cause.clone(),
            Self::SetAside { files, .. } => vec![list(files)],
            Self::UnfitPlace { cause, .. }
            | Self::PassedOver { cause, .. }
            | Self::Unloadable { cause, .. } => vec![cause.clone()],
            Self::Damaged { cause, .. }
            | Self::NotIndexed { cause, .. }
            | Self::NotPrecompiled { cause, .. } => vec![cause.to_string()],
            _ => Vec::new(),
        }
    }

    fn hint(&self) -> Option<String> {
        let hint = match self {
            Self::NotATool(_) => "check the id; a library cannot be installed as a tool",
            Self::NoMatch { .. } => "pass --rid if this machine can run one of those",
            Self::NoFolder { .. }
            | Self::NoSettings { .. }
            | Self::NoEntryPoint { .. }
            | Self::PointerToPointer(_) => AUTHORS_FAULT,
            Self::NoFormat(_) => "if the tool misbehaves, tell the package's author",
            Self::UnknownFormat { .. } => "if the tool misbehaves, try a newer hostkit",
            Self::NoRuntime { remedy, command, .. } => {
                let step = match remedy {
                    Remedy::RollForward => {
                        "repeat the command with --allow-roll-forward, or install that runtime"
                    }
                    Remedy::AnotherRuntime => {
                        "ask for another version of the tool, or install that runtime"
                    }
                    Remedy::AnyDotnet => "install that runtime before running the tool",
                };
                let command = command.as_ref().map(|command| format!(": {command}"));
                return Some(format!("{step}{}", command.unwrap_or_default()));
            }
            Self::PassedOver { .. } | Self::Unloadable { .. } => {
                "to have that package all the same, install it with --rid, and -g or --tool-path"
            }
            Self::NotPrecompiled { .. } => {
                "the next update tries again; --precompile=false ends that"
            }
            Self::NoPlaceForCopies => "set HOME or XDG_CACHE_HOME",
            Self::ManifestExists(_) => "pass --force to replace it with an empty one",
            Self::NotIndexed { .. } => return None,
            Self::UnfitPlace { .. } => "move or rename the folder",
            Self::OtherFramework { .. } => "pass another --framework, or ask for another version",
            Self::NoLauncher { .. } => "install it with a hostkit that was built for that RID",
            Self::NoHost(_)
            | Self::Bind { .. }
            | Self::CannotStart { runner: Runner::Dotnet, .. } => {
                "install host and hostkit side by side"
            }
            Self::CannotStart { .. } => {
                "check that the tool is built for this machine and its C library"
            }
            Self::Linked { .. } => "remove the link, or change the tool in the folder that has it",
            Self::SetAside { .. } => "take what you need, and delete that folder",
            Self::ShimStays(_) => "delete it if you do not need it",
            Self::Occupied { .. } => {
                "move that file or uninstall its tool, or use another --tool-path"
            }
            Self::Downgrade { installed, wanted }
                if installed.version.is_prerelease() && !wanted.is_prerelease() =>
            {
                "pass --prerelease to stay with prereleases, or --allow-downgrade"
            }
            Self::Downgrade { .. } => "pass --allow-downgrade",
            Self::OtherRid { .. } => "pass that --rid, or uninstall it first",
            Self::NotInstalled { list, .. } => {
                return Some(format!("check the place, and see which tools it has: {list}"));
            }
            Self::Damaged { .. } => "install it again, or uninstall it",
            Self::NotRestored(_) => {
                return Some(format!("restore it: {}", CommandLine::hostkit("tool restore")));
            }
            Self::OtherCommand { .. } => "correct its `commands` in the manifest",
            Self::CommandTaken { .. } => "uninstall that tool first",
            Self::RelativeCache => "correct the variable, or unset it",
        };
        Some(hint.into())
    }
}
