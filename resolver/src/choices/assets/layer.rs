use std::cell::OnceCell;
use std::path::Path;

use foldhash::HashSet;

use crate::readers::manifest::Manifest;
use crate::values::asset::Owner;

/// A manifest, and the folder that its assets were published to.
pub(crate) struct Layer<'m> {
    pub owner: Owner,
    pub dir: String,
    pub manifest: Manifest<'m>,
    /// The manifest that lists the runtime was made for one RID, so it offers no choice of them.
    pub lists_runtime: bool,
    ids: OnceCell<HashSet<String>>,
}

impl<'m> Layer<'m> {
    pub fn new(owner: Owner, dir: &Path, manifest: Manifest<'m>, lists_runtime: bool) -> Self {
        let dir = dir.to_string_lossy().into();
        Layer { owner, dir, manifest, lists_runtime, ids: OnceCell::new() }
    }

    pub fn is_framework(&self) -> bool {
        matches!(self.owner, Owner::Framework(_))
    }

    pub(super) fn has_assets_of(&self, id: &str) -> bool {
        let with_assets = self.manifest.libraries().filter(|it| it.assets().next().is_some());
        self.ids.get_or_init(|| with_assets.map(|library| library.id.into()).collect()).contains(id)
    }
}
