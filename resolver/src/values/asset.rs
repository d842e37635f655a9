//! Packages and their assets, and what became of each.

use std::path::PathBuf;

/// A library in a manifest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Package {
    /// Its key in the manifest: `Name/Version`.
    pub id: String,
    /// The manifest.
    pub manifest: PathBuf,
    /// Whose manifest that is.
    pub owner: Owner,
    /// All of its assets, chosen or not.
    pub assets: Vec<Asset>,
}

impl Package {
    /// The RID that won for assets of `kind`, if any did.
    pub fn chosen_rid(&self, kind: AssetKind) -> Option<&str> {
        let mut assets = self.assets.iter();
        assets
            .find(|asset| asset.kind == kind && asset.outcome != Outcome::PassedOver)?
            .rid
            .as_deref()
    }

    /// The RIDs whose assets of `kind` were passed over, each once, in the manifest's order.
    pub fn rids_passed_over(&self, kind: AssetKind) -> Vec<&str> {
        let mut seen = foldhash::HashSet::default();
        let lost = |asset: &&Asset| asset.kind == kind && asset.outcome == Outcome::PassedOver;
        let rids = self.assets.iter().filter(lost).filter_map(|asset| asset.rid.as_deref());
        rids.filter(|rid| seen.insert(*rid)).collect()
    }
}

/// Whom a manifest describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Owner {
    /// The app.
    App,
    /// Something added to the app as additional deps.
    Additional,
    /// The framework at this index of [`Plan::frameworks`](crate::Plan::frameworks).
    Framework(usize),
}

/// A file that a manifest lists.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Asset {
    /// The path as listed, with `/` between its parts.
    pub path: String,
    /// What the file is for.
    pub kind: AssetKind,
    /// The RID that it is for, if it is RID-specific.
    pub rid: Option<String>,
    /// Where publishing puts it, relative to the folder of the app or framework.
    pub local_path: String,
    /// What became of it.
    pub outcome: Outcome,
}

/// What an asset is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AssetKind {
    /// A managed assembly.
    Runtime,
    /// A native library, or a file that goes with one.
    Native,
    /// A satellite assembly.
    Resources,
}

impl AssetKind {
    /// Every kind.
    pub const ALL: [AssetKind; 3] = [AssetKind::Runtime, AssetKind::Native, AssetKind::Resources];

    /// Its name in a manifest.
    pub fn name(self) -> &'static str {
        ["runtime", "native", "resources"][self as usize]
    }

    pub(crate) fn named(name: &str) -> Option<AssetKind> {
        AssetKind::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name))
    }
}

/// What became of an asset.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It was chosen, at this path. As in Microsoft's host, the file is usually not checked for.
    /// An assembly may still lose a [`Conflict`].
    Chosen(PathBuf),
    /// It was chosen, and lies within the app's bundle, at its [`Asset::local_path`].
    Bundled,
    /// It was chosen, and looked for in vain.
    NotFound,
    /// It was chosen, but is a `_._` that stands for no file.
    Placeholder,
    /// Its RID lost, or RID-specific assets replace it.
    PassedOver,
}

/// Two files with one assembly name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conflict {
    /// The assembly's name.
    pub name: String,
    /// The file with the higher version, or on a tie the later one.
    pub winner: Rival,
    /// The other file.
    pub loser: Rival,
}

/// One side of a [`Conflict`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rival {
    /// The file.
    pub path: PathBuf,
    /// Whose it is.
    pub owner: Owner,
    /// The package that lists it; empty for a file that no manifest lists.
    pub package: String,
    /// Its `assemblyVersion` as listed, which may be empty.
    pub assembly_version: String,
    /// Its `fileVersion` as listed, which may be empty.
    pub file_version: String,
}
