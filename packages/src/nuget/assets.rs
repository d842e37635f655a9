//! Which files of a package NuGet gives to a project, for one framework and one RID.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use platform::internal::files;
use resolver::Diagnostic;

use super::framework::{Framework, Nearness};
use super::id::Identity;
use super::nupkg::Nupkg;
use super::nuspec::Nuspec;
use crate::error::{ErrorKind, Fault, Result};

/// What a .NET project tries, in turn, on a package that has nothing for it.
const DESKTOP_FALLBACKS: [&str; 7] =
    ["net461", "net462", "net47", "net471", "net472", "net48", "net481"];

const KINDS: [Kind; 4] = [Kind::Compile, Kind::Runtime, Kind::Native, Kind::Resource];

/// The files of a package.
#[derive(Debug)]
pub struct Contents {
    nuspec: Option<Nuspec>,
    files: Vec<String>,
}

/// The kinds of asset. Each is chosen on its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Assemblies to compile against.
    Compile,
    /// Assemblies to load.
    Runtime,
    /// Native libraries and their data.
    Native,
    /// Satellite assemblies.
    Resource,
}

/// The assets of a package for one target.
#[derive(Debug)]
#[non_exhaustive]
pub struct Selection {
    /// One choice for each [`Kind`].
    pub choices: [Choice; 4],
    /// The .NET Framework version that was used because nothing suited the target itself.
    pub fallback: Option<Framework>,
    /// False if the package has assemblies and nothing for the target, which is error NU1202.
    pub is_compatible: bool,
}

/// The folder that supplies one kind of asset. Folders are never merged.
#[derive(Debug)]
#[non_exhaustive]
pub struct Choice {
    /// The kind of asset.
    pub kind: Kind,
    /// The winning folder, if any suits the target.
    pub folder: Option<String>,
    /// The assets in it. A folder that holds only `_._` wins with none.
    pub files: Vec<String>,
    /// The other folders, and why each lost.
    pub passed_over: Vec<(String, Reason)>,
}

/// Why a folder lost.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reason {
    /// The target cannot use the folder's framework.
    IncompatibleFramework,
    /// The folder's RID is not in the chain.
    IncompatibleRid,
    /// Folders under `runtimes/` are never compiled against.
    RidNotForCompile,
    /// A folder under `ref/` suits the target.
    RefPreferred,
    /// A folder with a RID suits the target, and this one has none.
    RidPreferred,
    /// The winner's framework is nearer.
    FartherFramework,
    /// The frameworks tie, and the winner's RID comes earlier in the chain.
    LaterRid,
}

/// The files that share a RID and a framework.
struct Group<'a> {
    folder: &'a str,
    rid: Option<&'a str>,
    tfm: Tfm,
    is_ref: bool,
    assets: Vec<&'a str>,
}

enum Tfm {
    Any,
    Known(Framework),
    /// A portable class library, which runs on each of these.
    Portable(Vec<Framework>),
    Unknown,
}

/// Greater wins, and the fields are compared in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_ref: bool,
    has_rid: bool,
    nearness: Option<Nearness>,
    place_in_chain: Reverse<usize>,
}

#[derive(Debug, thiserror::Error)]
#[error("{} is not a package: it has no nuspec, and no assets in lib, ref or runtimes", .0.display())]
struct NotAPackage(PathBuf);

impl Fault for NotAPackage {
    const KIND: ErrorKind = ErrorKind::Package;
}

impl Diagnostic for NotAPackage {
    fn hint(&self) -> Option<String> {
        Some("name a .nupkg file, or the folder of one version".into())
    }
}

impl Contents {
    /// Lists a nupkg, or a folder that holds an unpacked package.
    pub fn open(path: &Path) -> Result<Self> {
        if path.is_dir() {
            let (nuspec, files) = (Nuspec::in_folder(path)?, files::walk(path)?);
            if nuspec.is_none() && KINDS.iter().all(|kind| groups(*kind, &files).next().is_none()) {
                return Err(NotAPackage(path.to_owned()).into());
            }
            return Ok(Self { nuspec, files });
        }
        let mut nupkg = Nupkg::open(path, path.display().to_string())?;
        let nuspec = Some(nupkg.nuspec()?);
        let mut files: Vec<_> = nupkg.files().map(str::to_owned).collect();
        files.sort();
        Ok(Self { nuspec, files })
    }

    /// The id and version in the nuspec, which a folder may lack.
    pub fn identity(&self) -> Option<&Identity> {
        self.nuspec.as_ref().map(|nuspec| &nuspec.identity)
    }

    /// Chooses the assets for a framework and a RID chain, best RID first.
    pub fn select(&self, framework: &Framework, chain: &[String]) -> Selection {
        // Reversed, so that the first of two equal RIDs is the one that stays.
        let places =
            chain.iter().enumerate().rev().map(|(place, rid)| (rid.as_str(), place)).collect();
        let choose_all =
            |framework: &Framework| KINDS.map(|kind| self.choose(kind, framework, &places));
        let is_enough = |choices: &[Choice; 4], framework: &Framework| {
            choices.iter().any(|choice| choice.kind != Kind::Native && choice.folder.is_some())
                || self.files.iter().any(|file| is_build_input(file, framework))
        };

        let choices = choose_all(framework);
        let has_enough = is_enough(&choices, framework);
        if framework.falls_back_to_desktop() && !has_enough {
            for fallback in DESKTOP_FALLBACKS.iter().filter_map(|text| text.parse().ok()) {
                let choices = choose_all(&fallback);
                if is_enough(&choices, &fallback) {
                    return Selection { choices, fallback: Some(fallback), is_compatible: true };
                }
            }
        }
        let is_compatible = has_enough || !self.files.iter().any(|file| is_library(file));
        Selection { choices, fallback: None, is_compatible }
    }

    fn choose(&self, kind: Kind, framework: &Framework, places: &HashMap<&str, usize>) -> Choice {
        let mut ranked: Vec<_> = groups(kind, &self.files)
            .map(|group| (group.rank(kind, framework, places), group))
            .collect();
        ranked.sort_by_key(|(rank, _)| Reverse(rank.ok()));

        let references = self.nuspec.as_ref().and_then(|nuspec| nuspec.references(framework));
        let mut choice = Choice { kind, folder: None, files: Vec::new(), passed_over: Vec::new() };
        let mut best: Option<Rank> = None;
        for (rank, group) in ranked {
            let folder = group.folder.to_owned();
            match (rank, best) {
                (Err(reason), _) => choice.passed_over.push((folder, reason)),
                (Ok(rank), Some(best)) => choice.passed_over.push((folder, rank.why_below(best))),
                (Ok(rank), None) => {
                    let is_limited = kind != Kind::Resource && !group.is_ref && group.rid.is_none();
                    let is_wanted = |path: &&str| {
                        let name = path.rsplit('/').next().unwrap_or(path).to_lowercase();
                        !is_limited || references.is_none_or(|names| names.contains(&name))
                    };
                    choice.files =
                        group.assets.into_iter().filter(is_wanted).map(str::to_owned).collect();
                    choice.folder = Some(folder);
                    best = Some(rank);
                }
            }
        }
        choice
    }
}

fn groups(kind: Kind, files: &[String]) -> impl Iterator<Item = Group<'_>> {
    let mut groups = BTreeMap::new();
    for path in files {
        let Some((group, rest)) = Group::of(kind, path) else { continue };
        let name = rest.to_ascii_lowercase();
        let is_marker = name.rsplit('/').next() == Some("_._");
        let is_asset = match kind {
            Kind::Compile | Kind::Runtime => is_assembly(&name),
            Kind::Native => !is_marker,
            Kind::Resource if is_satellite(&name) => !is_marker,
            Kind::Resource => continue,
        };
        // Folder names ignore case, except for the RID.
        let key = (group.folder.to_ascii_lowercase(), group.rid);
        groups.entry(key).or_insert(group).assets.extend(is_asset.then_some(path.as_str()));
    }
    groups.into_values()
}

impl Tfm {
    fn of(folder: &str) -> Self {
        match folder.to_ascii_lowercase().strip_prefix("portable-") {
            Some(all) => Self::Portable(all.split('+').filter_map(|it| it.parse().ok()).collect()),
            None => folder.parse().map_or(Self::Unknown, Self::Known),
        }
    }
}

impl<'a> Group<'a> {
    /// The group that `path` would belong to, and the rest of the path.
    fn of(kind: Kind, path: &'a str) -> Option<(Self, &'a str)> {
        let (rid, rest) = match path.split_once('/')? {
            (top, rest) if top.eq_ignore_ascii_case("runtimes") => {
                rest.split_once('/').map(|(rid, rest)| (Some(rid), rest))?
            }
            _ => (None, path),
        };
        let (role, rest) = rest.split_once('/')?;
        let role = role.to_ascii_lowercase();
        let named = |(tfm, rest): (&str, _)| (Tfm::of(tfm), rest);
        let (tfm, rest) = match (kind, rid, role.as_str()) {
            (Kind::Native, Some(_), "native") => (Tfm::Any, rest),
            (Kind::Native, Some(_), "nativeassets") => named(rest.split_once('/')?),
            (Kind::Native, ..) => return None,
            (_, None, "lib") if is_assembly(&rest.to_ascii_lowercase()) => {
                (Tfm::Known(Framework::versionless_desktop()), rest)
            }
            (_, _, "lib") | (Kind::Compile, None, "ref") => named(rest.split_once('/')?),
            _ => return None,
        };
        let folder = &path[..path.len() - rest.len() - 1];
        Some((Self { folder, rid, tfm, is_ref: role == "ref", assets: Vec::new() }, rest))
    }

    fn rank(
        &self,
        kind: Kind,
        target: &Framework,
        places: &HashMap<&str, usize>,
    ) -> Result<Rank, Reason> {
        let place = match self.rid {
            Some(_) if kind == Kind::Compile => return Err(Reason::RidNotForCompile),
            Some(rid) => *places.get(rid).ok_or(Reason::IncompatibleRid)?,
            None => 0,
        };
        let nearness = match &self.tfm {
            Tfm::Any => None,
            Tfm::Known(tfm) => Some(target.nearness(tfm).ok_or(Reason::IncompatibleFramework)?),
            Tfm::Portable(all) if all.iter().any(|tfm| target.nearness(tfm).is_some()) => {
                Some(Nearness::default())
            }
            Tfm::Portable(_) | Tfm::Unknown => return Err(Reason::IncompatibleFramework),
        };
        Ok(Rank {
            is_ref: self.is_ref,
            has_rid: self.rid.is_some(),
            nearness,
            place_in_chain: Reverse(place),
        })
    }
}

impl Rank {
    fn why_below(self, best: Self) -> Reason {
        if self.is_ref != best.is_ref {
            Reason::RefPreferred
        } else if self.has_rid != best.has_rid {
            Reason::RidPreferred
        } else if self.nearness != best.nearness {
            Reason::FartherFramework
        } else {
            Reason::LaterRid
        }
    }
}

fn is_assembly(name: &str) -> bool {
    !name.contains('/') && [".dll", ".exe", ".winmd"].iter().any(|end| name.ends_with(end))
}

/// Whether the file is an assembly for some framework, whatever the RID.
fn is_library(path: &str) -> bool {
    Group::of(Kind::Compile, path)
        .is_some_and(|(group, rest)| group.rid.is_none() && is_assembly(&rest.to_ascii_lowercase()))
}

/// NuGet knows a locale by its shape alone: `de`, `fil`, `zh-Hans`.
fn is_satellite(path: &str) -> bool {
    let Some((locale, name)) = path.split_once('/') else { return false };
    let language = locale.split('-').next().unwrap_or(locale);
    matches!(language.len(), 2 | 3)
        && !name.contains('/')
        && (name == "_._" || name.ends_with(".resources.dll"))
}

/// Whether the file is an MSBuild or content asset for the target. One rules out a fallback.
fn is_build_input(path: &str, target: &Framework) -> bool {
    let path = path.to_ascii_lowercase();
    let suits =
        |tfm: &str| tfm == "any" || tfm.parse().is_ok_and(|tfm| target.nearness(&tfm).is_some());
    let is_msbuild = [".props", ".targets", "/_._"].iter().any(|end| path.ends_with(end));
    match path.split('/').collect::<Vec<_>>()[..] {
        ["build" | "buildtransitive" | "buildmultitargeting", _] => is_msbuild,
        ["build" | "buildtransitive", tfm, _] => is_msbuild && suits(tfm),
        ["contentfiles", _language, tfm, _, ..] => suits(tfm),
        _ => false,
    }
}
