//! What can go wrong in choosing, placing and removing a version of .NET.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use platform::internal::CommandLine;
use resolver::{Diagnostic, Version};

use super::product::{Component, Product};
use crate::error::{ErrorKind, Fault, list};

#[derive(Debug, thiserror::Error)]
pub(super) enum DotnetError {
    #[error("the user's home folder is not known")]
    NoHome,
    #[error("the app needs the framework {0}, which is no part of .NET")]
    Unreleased(String),
    #[error("cannot tell which SDK {} asks for", .0.display())]
    InvalidGlobalJson(PathBuf),
    #[error("{} exists only for Windows", .0.name())]
    WindowsOnly(Product),
    #[error("cannot find {wanted} for {rid} in {origin}")]
    NotOffered { wanted: String, rid: String, origin: String, offered: Vec<Version> },
    #[error("runtime packs hold no SDK")]
    NoSdkPack,
    #[error("`{0}` is not a valid mirror")]
    BadMirror(String),
    #[error("{0} is not on the mirror")]
    NotMirrored(String),
    #[error("cannot write to {}: {cause}", root.display())]
    ReadOnly {
        root: PathBuf,
        #[source]
        cause: io::Error,
    },
    #[error("the release metadata has no SHA-512 for {0}, so it cannot be checked")]
    NoHash(String),
    #[error("{address} does not have the SHA-512 that the release metadata gives")]
    WrongHash { address: String, expected: String, found: String, way_on: WayOn },
    #[error("{address} does not hold {component}")]
    NotInside { address: String, component: Component },
    #[error("the runtime pack of {0} has no {name}, which a framework needs", name = .0.key_name())]
    NoManifest(Component),
    #[error("{} holds .NET for {has}, and cannot take it for {asked}", root.display())]
    OtherPlatform { root: PathBuf, has: String, asked: String },
    #[error("{wanted} is not installed in {}", root.display())]
    NotInstalled { wanted: String, root: PathBuf, installed: Vec<Version> },
    #[error("{component} in {} was not installed by hostkit", root.display())]
    Foreign { component: Component, root: PathBuf },
    #[error("cannot remove {component}: {by} needs it")]
    Needed { component: Component, by: Component, root: PathBuf },
    #[error("{component} is in {} only through a link, and belongs to {}", root.display(), lender.display())]
    Linked { component: Component, root: PathBuf, lender: PathBuf },
    #[error("cannot remove {component}: {} has been changed since it was installed", path.display())]
    KeyFileChanged { component: Component, path: PathBuf },
}

/// What else a user can have, when an archive does not have its published hash.
#[derive(Debug)]
pub(super) struct WayOn {
    pub(super) product: Product,
    pub(super) earlier: Option<Version>,
}

impl fmt::Display for WayOn {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.earlier {
            Some(version) => write!(f, "ask for the version {version} instead")?,
            None => f.write_str("ask for another version")?,
        }
        if self.product != Product::Sdk {
            f.write_str(", or take this one's runtime packs from a NuGet feed with --source")?;
        }
        Ok(())
    }
}

fn uninstall_command(component: &Component, root: &Path) -> CommandLine {
    let Component { product, version } = component;
    let command = match product {
        Product::Sdk => CommandLine::hostkit("sdk uninstall").word(version.to_string()),
        _ => CommandLine::hostkit("runtime uninstall")
            .word(format!("{}@{version}", product.keyword())),
    };
    command.word("--install-dir").path(root)
}

pub(super) const CHECK_MIRROR: &str =
    "check the network, or name a copy of the feed with --mirror or HOSTKIT_MIRROR";

impl Fault for DotnetError {
    const KIND: ErrorKind = ErrorKind::Dotnet;
}

impl Fault for resolver::Error {
    const KIND: ErrorKind = ErrorKind::App;
}

impl Diagnostic for DotnetError {
    fn details(&self) -> Vec<String> {
        match self {
            Self::NotOffered { offered, .. } if !offered.is_empty() => {
                vec![format!("versions: {}", list(offered))]
            }
            Self::NotInstalled { installed, .. } => vec![format!("installed: {}", list(installed))],
            Self::WrongHash { expected, found, .. } => {
                vec![format!("expected {expected}"), format!("found    {found}")]
            }
            _ => Vec::new(),
        }
    }

    fn hint(&self) -> Option<String> {
        let hint = match self {
            Self::NoHome => "set HOME or DOTNET_ROOT, or pass --install-dir",
            Self::Unreleased(_) => "get that framework from the app's author",
            Self::InvalidGlobalJson(_) => "correct the file, or name a version",
            Self::WindowsOnly(_) => "to prepare a root for Windows, pass --rid and --install-dir",
            Self::NotOffered { offered, .. } if offered.is_empty() => {
                "check the version, and that it was released for this platform"
            }
            Self::NotOffered { .. } => "ask for one of those versions",
            Self::NoSdkPack => "install the SDK from the release feed or a mirror of it",
            Self::BadMirror(_) => "give a folder, or an http, https or file URL",
            Self::ReadOnly { .. } => {
                "unset DOTNET_ROOT to use ~/.dotnet, or name another root with --install-dir"
            }
            Self::NotMirrored(_) => {
                "a mirror needs release-metadata/ and the archives, at the feed's own paths"
            }
            Self::NoHash(_) => "ask for a later version",
            Self::WrongHash { way_on, .. } => {
                return Some(format!(
                    "nothing was installed; if a second try fails too, the published hash may be \
                     wrong, so {way_on}"
                ));
            }
            Self::NoManifest(component) if component.version.major() < 6 => {
                "packs before 6.0 leave it out; drop --source to install from the release feed"
            }
            Self::NoManifest(_) => "drop --source to install from the release feed",
            Self::NotInside { .. } => {
                "nothing was installed; try again, or tell whoever keeps the mirror"
            }
            Self::OtherPlatform { .. } => "name another folder with --install-dir",
            Self::NotInstalled { .. } => "name an installed version, or pass --install-dir",
            Self::Foreign { .. } => "remove it with whatever installed it",
            Self::Needed { by, root, .. } => {
                return Some(format!("first uninstall that: {}", uninstall_command(by, root)));
            }
            Self::Linked { component, lender, .. } => {
                let command = uninstall_command(component, lender);
                return Some(format!("remove the link, or take it from both roots: {command}"));
            }
            Self::KeyFileChanged { .. } => "move that file out of its folder, and try again",
        };
        Some(hint.into())
    }
}

/// What an install goes on in spite of.
#[derive(Debug, thiserror::Error)]
pub(super) enum Caution {
    #[error("the mirror {0} is plain http, so its archives and their hashes can be forged")]
    PlainHttp(String),
    #[error("{0} gets no `dotnet`, since runtime packs have none and `host` is not at hand for it")]
    NoLauncher(String),
    #[error("{0} is not on the mirror, so the releases of that channel are not known")]
    NoChannel(String),
    #[error("{component} is not updated, since {origin} has no release of its channel")]
    NoUpdate { component: Component, origin: String },
    #[error("{} differs from what hostkit installs, and is not replaced", .0.display())]
    NotReplaced(PathBuf),
    #[error("{} keeps the files that were added or changed: {}", folder.display(), list(files))]
    NotRemoved { folder: PathBuf, files: Vec<String> },
    #[error("{} stays, since files in it were added or changed: {}", folder.display(), list(files))]
    KeptWhole { folder: PathBuf, files: Vec<String> },
}

impl Diagnostic for Caution {
    fn hint(&self) -> Option<String> {
        Some(match self {
            Self::PlainHttp(_) => "use https".into(),
            Self::NoChannel(_) | Self::NoUpdate { .. } => return None,
            Self::NotReplaced(_) => "if it is not yours, delete it before the next install".into(),
            Self::NotRemoved { .. } => "delete them if you do not need them".into(),
            Self::KeptWhole { .. } => "nothing needs the folder, so delete it if you do not".into(),
            Self::NoLauncher(_) => "copy that platform's `host` into the root as `dotnet`".into(),
        })
    }
}
