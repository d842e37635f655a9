//! Makes tool packages of published folders.

mod opc;
mod published;

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use platform::internal::files;

use self::opc::{Content, Metadata};
use self::published::Published;
use super::settings::{self, CommandName, Launch, Offer, Settings};
use crate::error::{ParseError, Result};
use crate::nuget::id::Identity;
use crate::nuget::nuspec::{TOOL, TOOL_FOR_RID};
use crate::nuget::version::Version;

/// What the packages of one tool have in common.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Packer {
    /// The id and version that users install.
    pub identity: Identity,
    /// The name that the tool is run by.
    pub command: CommandName,
    /// The assembly or program to start, with or without its extension, if it cannot be told.
    pub entry_point: Option<String>,
    /// The nuspec's authors.
    pub authors: String,
    /// The nuspec's description.
    pub description: String,
    /// The folder that packages are written to.
    pub output: PathBuf,
}

/// The RID of a package, or `any` for the one that serves the remaining machines.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rid(String);

/// The package `<id>.<rid>` of a RID-specific tool.
#[derive(Debug, Clone)]
pub struct RidPackage {
    /// The machines that it is for.
    pub rid: Rid,
    /// Its version, if that is not the tool's.
    pub version: Option<Version>,
}

impl Packer {
    /// A packer whose authors and description are the id, as a nuspec must have both.
    pub fn new(identity: Identity, command: CommandName, output: PathBuf) -> Self {
        let (authors, description) = (identity.id.to_string(), identity.id.to_string());
        Self { identity, command, entry_point: None, authors, description, output }
    }

    /// Packs a portable app as the tool's only package, and returns the file.
    pub fn classic(&self, folder: &Path) -> Result<PathBuf> {
        self.pack_folder(&self.identity, TOOL, "any", folder)
    }

    /// Packs the app for one RID, and returns the file.
    pub fn rid_package(&self, package: &RidPackage, folder: &Path) -> Result<PathBuf> {
        self.pack_folder(&self.identity_of(package)?, TOOL_FOR_RID, &package.rid.0, folder)
    }

    /// Packs the list of RID packages, and returns the file. Of a repeated RID the first counts.
    pub fn pointer(&self, packages: &[RidPackage]) -> Result<PathBuf> {
        let offer = |package: &RidPackage| {
            let Identity { id, version } = self.identity_of(package)?;
            let version = Some(version).filter(|version| *version != self.identity.version);
            Ok(Offer { rid: package.rid.0.clone(), id, version })
        };
        let mut offers = packages.iter().map(offer).collect::<Result<Vec<_>>>()?;
        offers.sort_by(|a, b| a.rid.cmp(&b.rid));
        offers.dedup_by(|a, b| a.rid == b.rid);
        let settings = self.settings("tools/any/any", Launch::Pointer(offers));
        self.write(&self.identity, TOOL, vec![settings])
    }

    fn identity_of(&self, package: &RidPackage) -> Result<Identity> {
        let id = format!("{}.{}", self.identity.id, package.rid).parse()?;
        Ok(Identity {
            id,
            version: package.version.as_ref().unwrap_or(&self.identity.version).clone(),
        })
    }

    fn pack_folder(
        &self,
        identity: &Identity,
        kind: &str,
        rid: &str,
        folder: &Path,
    ) -> Result<PathBuf> {
        let mut names = files::walk(folder)?;
        // The output may lie in the folder, and must not change what a second run packs.
        let output = platform::internal::fs::canonicalize(&self.output).ok();
        names.retain(|name| {
            let parent =
                || platform::internal::fs::canonicalize(files::join(folder, name).parent()?).ok();
            !name.ends_with(".nupkg") || parent() != output
        });
        let chosen = self.entry_point.as_deref();
        let Published { runner, entry_point, framework, files } =
            Published::inspect(folder, names, rid, &self.command, chosen)?;

        let home = format!("tools/{}/{rid}", framework.map_or("any".into(), |tfm| tfm.to_string()));
        let mut payload = vec![self.settings(&home, Launch::Direct { runner, entry_point })];
        let part = |name| (format!("{home}/{name}"), Content::File(files::join(folder, name)));
        payload.extend(files.iter().map(String::as_str).map(part));
        self.write(identity, kind, payload)
    }

    fn settings(&self, folder: &str, launch: Launch) -> (String, Content) {
        let settings = Settings { command: self.command.clone(), launch };
        (format!("{folder}/{}", settings::FILE_NAME), Content::Text(settings.to_xml()))
    }

    fn write(
        &self,
        identity: &Identity,
        package_type: &str,
        payload: Vec<(String, Content)>,
    ) -> Result<PathBuf> {
        let path = self.output.join(format!("{}.{}.nupkg", identity.id, identity.version));
        let Self { authors, description, .. } = self;
        opc::write(&path, &Metadata { identity, authors, description, package_type }, payload)?;
        Ok(path)
    }
}

impl Rid {
    /// Whether Microsoft's SDK can choose it. That starts from a RID with no distro or OS version.
    pub fn is_portable(&self) -> bool {
        platform::is_portable_rid(&self.0)
    }
}

impl FromStr for Rid {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        if platform::is_portable_rid(text) || text.parse::<platform::Machine>().is_ok() {
            return Ok(Self(text.into()));
        }
        Err(ParseError::new(
            text,
            "RID",
            "expected one like linux-x64, win-arm64 or any, in lower case",
        ))
    }
}

impl fmt::Display for Rid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
