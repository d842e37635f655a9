//! Views of one library of a manifest and of its assets.

use std::borrow::Cow;

use super::document::{About, Details, Entry};
use crate::values::asset::AssetKind;
use crate::values::scan::split_at_last;

#[derive(Clone, Copy)]
pub(crate) struct Library<'m> {
    /// `Name/Version`.
    pub id: &'m str,
    pub(super) about: &'m About<'m>,
    pub(super) entry: &'m Entry<'m>,
}

/// An asset as a manifest lists it.
#[derive(Clone, Copy)]
pub(crate) struct Listed<'m> {
    pub path: &'m str,
    pub kind: AssetKind,
    pub rid: Option<&'m str>,
    details: &'m Details<'m>,
}

impl<'m> Library<'m> {
    pub fn name(self) -> &'m str {
        name_of(self.id)
    }

    pub fn is_serviceable(self) -> bool {
        self.about.serviceable
    }

    pub fn is_runtime_pack(self) -> bool {
        &*self.about.kind == "runtimepack"
    }

    /// Its folder within a package cache.
    pub fn cache_path(self) -> &'m str {
        if self.about.path.is_empty() { self.id } else { &self.about.path }
    }

    /// How many assemblies it has for every RID, which is about as many as it has for one.
    pub fn assembly_count(self) -> usize {
        self.entry.runtime.0.len().max(1)
    }

    /// All of its assets, the RID-specific ones first.
    pub fn assets(self) -> impl Iterator<Item = Listed<'m>> {
        let Entry { runtime, native, resources, .. } = self.entry;
        let groups = [runtime, native, resources].into_iter().zip(AssetKind::ALL);
        let rid_less = groups.flat_map(|(group, kind)| {
            group.0.iter().map(move |(path, details)| Listed { path, kind, rid: None, details })
        });
        self.rid_assets().chain(rid_less)
    }

    pub fn rid_assets(self) -> impl Iterator<Item = Listed<'m>> {
        let shipped = self.entry.runtime_targets.0.iter().map(|asset| (&asset.1.asset_type, asset));
        let draft = self.entry.subtargets.0.iter();
        let draft = draft.flat_map(|(kind, group)| group.0.iter().map(move |asset| (kind, asset)));
        shipped.chain(draft).filter_map(|(kind, (path, details))| {
            Some(Listed { path, kind: AssetKind::named(kind)?, rid: Some(&details.rid), details })
        })
    }
}

impl<'m> Listed<'m> {
    pub fn file_name(self) -> &'m str {
        last_part(self.path)
    }

    /// Whether it is a `_._`, which stands for a group that is empty on purpose.
    pub fn is_placeholder(self) -> bool {
        self.path.ends_with("/_._")
    }

    /// Its `assemblyVersion` and `fileVersion`.
    pub fn versions(self) -> [&'m str; 2] {
        [&self.details.assembly_version, &self.details.file_version]
    }

    /// Its `localPath`, which .NET 10 and later honour.
    pub fn stated_local_path(self) -> Option<&'m str> {
        Some(&*self.details.local_path).filter(|path| !path.is_empty())
    }

    /// Its place in a folder whose RID has been chosen: only a culture's folder is kept.
    pub fn flat_path(self) -> &'m str {
        let name = self.file_name();
        match self.path[..self.path.len() - name.len()].strip_suffix('/') {
            Some(dir) if self.kind == AssetKind::Resources => {
                &self.path[dir.len() - last_part(dir).len()..]
            }
            _ => name,
        }
    }
}

impl Entry<'_> {
    /// Hand-written manifests have `\` in their paths.
    pub(super) fn normalise_paths(&mut self) {
        let Entry { runtime, native, resources, runtime_targets, subtargets, .. } = self;
        let draft = subtargets.0.iter_mut().map(|(_, group)| group);
        for group in [runtime, native, resources, runtime_targets].into_iter().chain(draft) {
            for path in group.0.iter_mut().flat_map(|(path, it)| [path, &mut it.local_path]) {
                // A backslash is an escape in JSON, so borrowed text has none.
                if let Cow::Owned(path) = &mut path.0 {
                    *path = path.replace('\\', "/");
                }
            }
        }
    }
}

pub(super) fn name_of(id: &str) -> &str {
    id.split_once('/').map_or(id, |(name, _)| name)
}

fn last_part(path: &str) -> &str {
    split_at_last(path, b'/').map_or(path, |(_, name)| name)
}
