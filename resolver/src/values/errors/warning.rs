use std::path::{Path, PathBuf};

use super::kind::WarningKind;
use crate::values::diagnostic::{Diagnostic, Excerpt};
use crate::values::source::{Oddity, Source, SourceError};

/// Something that does not stop a launch, but may not be what was meant.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Warning(#[from] pub(crate) Concern);

#[derive(Debug, thiserror::Error)]
pub(crate) enum Concern {
    #[error("{0}; the app starts without what follows")]
    BrokenDevConfig(SourceError),
    #[error("{} is not valid UTF-8 on line {line}; it may be in a legacy code page", path.display())]
    NotUtf8 { path: PathBuf, line: usize },
    #[error("`{found}` in {} is ignored, because keys are case-sensitive", path.display())]
    MiscasedKey { path: PathBuf, found: String, expected: &'static str },
    #[error("{} {oddity}, which Microsoft's host would not accept", path.display())]
    OnlyWeAccept { path: PathBuf, oddity: &'static str },
    #[error("{} is in the draft format, which Microsoft's host would not accept", manifest.display())]
    DraftFormat { manifest: PathBuf },
    #[error("{} asks for {name} `{version}`, which is no version and counts as below all", config.display())]
    InvalidVersion { config: PathBuf, name: String, version: String },
    #[error("{} has no target `{target}`, so it lists nothing", manifest.display())]
    NoTarget { manifest: PathBuf, target: String },
    #[error("{package} is in the `targets` of {} but not in its `libraries`, so it is ignored", manifest.display())]
    NotInLibraries { manifest: PathBuf, package: String },
    #[error("in {package}, {entry} has no `{key}`, which Microsoft's host would not accept")]
    MissingKey { manifest: PathBuf, package: String, entry: String, key: &'static str },
    #[error("{asset} has the `assetType` \"{found}\", so it is ignored")]
    UnknownAssetType { manifest: PathBuf, package: String, asset: String, found: String },
    #[error("some assets are for one distro or OS version, and .NET 8 and later pass those over")]
    NonPortableRids { packages: Vec<String> },
    #[error("{package} has {kind} assets only for {offered}, so it gets none on {rid}")]
    Unserved { package: String, kind: &'static str, offered: String, rid: String, mend: String },
    #[error("on that machine the RID graph of the app's runtime applies, and it is not known here")]
    GraphUnknown,
    #[error("{0}; the whole file is ignored")]
    InvalidGlobalJson(SourceError),
    #[error("{}: {}", .0.path().display(), .0.problem())]
    OddGlobalJson(SourceError),
}

impl Warning {
    /// A stable name for this kind of warning, by which it can be silenced.
    pub fn name(&self) -> &'static str {
        self.kind().name()
    }

    /// What kind of warning it is.
    pub fn kind(&self) -> WarningKind {
        match self.0 {
            Concern::BrokenDevConfig(_) => WarningKind::BrokenDevConfig,
            Concern::NotUtf8 { .. } => WarningKind::LegacyEncoding,
            Concern::MiscasedKey { .. } => WarningKind::MiscasedKey,
            Concern::OnlyWeAccept { .. } => WarningKind::LenientRead,
            Concern::DraftFormat { .. } => WarningKind::DraftFormat,
            Concern::InvalidVersion { .. } => WarningKind::InvalidVersion,
            Concern::NoTarget { .. } => WarningKind::MissingTarget,
            Concern::NotInLibraries { .. } => WarningKind::NotInLibraries,
            Concern::NonPortableRids { .. } | Concern::Unserved { .. } => {
                WarningKind::NonPortableRid
            }
            Concern::MissingKey { .. } => WarningKind::MissingKey,
            Concern::UnknownAssetType { .. } => WarningKind::UnknownAssetType,
            Concern::GraphUnknown => WarningKind::UnknownGraph,
            Concern::InvalidGlobalJson(_) | Concern::OddGlobalJson(_) => WarningKind::GlobalJson,
        }
    }

    /// Whether part of a file was ignored or guessed at. A launch shows only these.
    pub fn is_misread(&self) -> bool {
        use Concern::*;
        self.0.in_source().is_some() || matches!(self.0, NotUtf8 { .. } | MiscasedKey { .. })
    }

    /// Whether assets that the manifest lists are left out of the plan.
    pub fn hides_assets(&self) -> bool {
        matches!(self.0, Concern::NoTarget { .. } | Concern::NotInLibraries { .. })
    }

    /// The file that it is about, if there is one.
    pub fn file(&self) -> Option<&Path> {
        use Concern::*;
        match &self.0 {
            BrokenDevConfig(error) | InvalidGlobalJson(error) | OddGlobalJson(error) => {
                Some(error.path())
            }
            NotUtf8 { path, .. } | MiscasedKey { path, .. } | OnlyWeAccept { path, .. } => {
                Some(path)
            }
            InvalidVersion { config, .. } => Some(config),
            DraftFormat { manifest }
            | NoTarget { manifest, .. }
            | MissingKey { manifest, .. }
            | UnknownAssetType { manifest, .. }
            | NotInLibraries { manifest, .. } => Some(manifest),
            _ => None,
        }
    }

    /// The package that it is about, if there is one.
    pub fn package(&self) -> Option<&str> {
        match &self.0 {
            Concern::NotInLibraries { package, .. }
            | Concern::MissingKey { package, .. }
            | Concern::UnknownAssetType { package, .. }
            | Concern::Unserved { package, .. } => Some(package),
            _ => None,
        }
    }

    /// What reading `source` had to put up with.
    pub(crate) fn about(source: &Source) -> impl Iterator<Item = Warning> {
        source.oddities().into_iter().map(|oddity| {
            let path = source.path().into();
            Warning(match oddity {
                Oddity::Utf16 => Concern::OnlyWeAccept { path, oddity: "is in UTF-16" },
                Oddity::TrailingComma => {
                    Concern::OnlyWeAccept { path, oddity: "has a trailing comma" }
                }
                Oddity::NotUtf8 { line } => Concern::NotUtf8 { path, line },
                Oddity::MiscasedKey { found, expected } => {
                    Concern::MiscasedKey { path, found, expected }
                }
            })
        })
    }
}

impl Concern {
    fn in_source(&self) -> Option<&SourceError> {
        use Concern::*;
        match self {
            BrokenDevConfig(error) | InvalidGlobalJson(error) | OddGlobalJson(error) => Some(error),
            _ => None,
        }
    }
}

impl Diagnostic for Warning {
    fn details(&self) -> Vec<String> {
        match &self.0 {
            Concern::NonPortableRids { packages } => packages.clone(),
            _ => Vec::new(),
        }
    }

    fn hint(&self) -> Option<String> {
        Some(match &self.0 {
            Concern::BrokenDevConfig(error)
            | Concern::InvalidGlobalJson(error)
            | Concern::OddGlobalJson(error) => error.hint()?,
            Concern::NotUtf8 { .. } => "save the file as UTF-8".into(),
            Concern::MiscasedKey { expected, .. } => format!("write `{expected}`"),
            Concern::DraftFormat { .. } => "build the app with a current SDK".into(),
            Concern::OnlyWeAccept { .. } => "save the file as strict JSON in UTF-8".into(),
            Concern::InvalidVersion { .. } => "write three numbers, such as 9.0.0".into(),
            Concern::NoTarget { .. } => "make `runtimeTarget` name a member of `targets`".into(),
            Concern::NotInLibraries { .. } => {
                "add it to `libraries`, or build the app again".into()
            }
            Concern::NonPortableRids { .. } => {
                "prefer packages with portable RIDs, or pass --no-warn non-portable-rid".into()
            }
            Concern::Unserved { mend, .. } => {
                format!("if those files work there, add to deps.json: {mend}")
            }
            Concern::MissingKey { key: "sha512", .. } => "add \"sha512\": \"\"".into(),
            Concern::MissingKey { .. } => "add it, or build the app again".into(),
            Concern::UnknownAssetType { .. } => "write runtime, native or resources".into(),
            Concern::GraphUnknown => "run this on that machine for an exact answer".into(),
        })
    }

    fn excerpt(&self) -> Option<&Excerpt> {
        self.0.in_source()?.excerpt()
    }
}
