//! Entries that a launch puts up with, or passes over. Only an explanation looks for them.

use super::{Library, Manifest};
use crate::values::asset::AssetKind;
use crate::values::errors::warning::{Concern, Warning};

impl Manifest<'_> {
    /// A draft manifest is warned of as a whole.
    pub fn flaws(&self) -> Vec<Warning> {
        let libraries = self.libraries().filter(|_| !self.is_draft);
        libraries.flat_map(|library| self.flaws_of(library)).map(Warning).collect()
    }

    fn flaws_of(&self, library: Library) -> Vec<Concern> {
        let whose = || (self.path.into(), library.id.into());
        let lacks = |entry: &str, key| {
            let (manifest, package) = whose();
            Concern::MissingKey { manifest, package, entry: entry.into(), key }
        };
        let mut flaws = Vec::new();
        for (asset, details) in &library.entry.runtime_targets.0 {
            if details.rid.is_empty() {
                flaws.push(lacks(asset, "rid"));
            } else if details.asset_type.is_empty() {
                flaws.push(lacks(asset, "assetType"));
            } else if AssetKind::named(&details.asset_type).is_none() {
                let ((manifest, package), found) = (whose(), details.asset_type.to_string());
                flaws.push(Concern::UnknownAssetType {
                    manifest,
                    package,
                    asset: asset.to_string(),
                    found,
                });
            }
        }
        // Microsoft's host reads a library's entry only if it has assets.
        let keys =
            [("type", library.about.kind.is_empty()), ("sha512", library.about.hash.is_none())];
        if let Some((key, _)) = keys.into_iter().find(|(_, is_missing)| *is_missing)
            && library.assets().next().is_some()
        {
            flaws.push(lacks("its entry in `libraries`", key));
        }
        flaws
    }
}
