use std::path::PathBuf;

use resolver::Diagnostic;

use crate::error::{ErrorKind, Fault, list};
use crate::http::error::{Hints, OFFLINE_HINT};
use crate::nuget::id::PackageId;
use crate::nuget::version::Version;

pub(super) const HINTS: Hints = Hints {
    plain_http: "use https, or give the source allowInsecureConnections=\"true\" in NuGet.Config",
    no_credentials: "give the source a Username and a ClearTextPassword in NuGet.Config",
    other: "check the source's URL and the network, or pass --ignore-failed-sources",
};

pub(super) const HINTS_IF_ENCRYPTED: Hints = Hints {
    no_credentials: "the source's Password in NuGet.Config is encrypted, which cannot be read here; \
                     give it as ClearTextPassword, or in NuGetPackageSourceCredentials_<key>",
    ..HINTS
};

#[derive(Debug, thiserror::Error)]
pub(super) enum FeedError {
    #[error("not asking {0} again, as it has just failed")]
    Down(String),
    #[error("no package source is enabled")]
    NoSources,
    #[error("the source `{0}` is not a folder, nor a valid http, https or file URL")]
    BadSource(String),
    #[error("the source {} is not a folder", .0.display())]
    NoSuchFolder(PathBuf),
    #[error("cannot get {0}: the server answered 404 Not Found")]
    NoSuchUrl(String),
    #[error("{0} is taken for a NuGet V2 feed, and only V3 feeds are supported")]
    V2(String),
    #[error("packageSourceMapping maps {0} to no enabled source")]
    Unmapped(PackageId),
    #[error("cannot find {}", wanted(id, range, listed))]
    NotFound {
        id: PackageId,
        range: String,
        listed: Vec<Version>,
        /// What became of each source.
        sources: Vec<String>,
        is_offline: bool,
    },
}

fn wanted(id: &PackageId, range: &str, listed: &[Version]) -> String {
    match range {
        "*" | "*-*" if listed.is_empty() => format!("the package {id}"),
        "*" => format!("a release of {id}"),
        range => format!("version {range} of {id}"),
    }
}

impl Fault for FeedError {
    const KIND: ErrorKind = ErrorKind::Feed;

    fn blames_source(&self) -> bool {
        matches!(self, Self::NoSuchFolder(_) | Self::NoSuchUrl(_) | Self::V2(_))
    }
}

impl Diagnostic for FeedError {
    fn details(&self) -> Vec<String> {
        let Self::NotFound { listed, sources, .. } = self else { return Vec::new() };
        let versions =
            (!listed.is_empty()).then(|| format!("versions: {}", list(listed.iter().rev())));
        sources.iter().cloned().chain(versions).collect()
    }

    fn hint(&self) -> Option<String> {
        Some(match self {
            Self::NoSources => "pass --source, or add one to NuGet.Config".into(),
            Self::BadSource(_) => "correct it in NuGet.Config, or on the command line".into(),
            Self::NoSuchFolder(_) | Self::NoSuchUrl(_) | Self::Down(_) => {
                "check the source, or pass --ignore-failed-sources".into()
            }
            Self::V2(_) => "use the feed's V3 URL, which ends in index.json".into(),
            Self::Unmapped(id) => {
                format!("add <package pattern=\"{id}*\" /> to a source's mapping")
            }
            Self::NotFound { is_offline: true, .. } => OFFLINE_HINT.into(),
            Self::NotFound { listed, .. } if listed.is_empty() => {
                "check the id, or name another source with --add-source".into()
            }
            Self::NotFound { listed, .. } if listed.iter().all(Version::is_prerelease) => {
                "pass --prerelease, or ask for one of those versions".into()
            }
            Self::NotFound { .. } => "ask for one of those versions".into(),
        })
    }
}

/// The failure of a source that the user chose to do without.
#[derive(Debug, thiserror::Error)]
#[error("skipping a source: {0}")]
pub(super) struct Skipped(pub(super) crate::Error);

impl Diagnostic for Skipped {}
