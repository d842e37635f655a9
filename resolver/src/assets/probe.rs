//! Finding the file for one asset.

use std::cell::OnceCell;
use std::ops::ControlFlow;
use std::path::Path;

use foldhash::HashSet;
use platform::Arch;

use super::{Location, Places};
use crate::manifest::{Library, Listed, Manifest};
use crate::{AssetKind, Owner};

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

    fn has_assets_of(&self, id: &str) -> bool {
        let with_assets = self.manifest.libraries().filter(|it| it.assets().next().is_some());
        self.ids.get_or_init(|| with_assets.map(|library| library.id.into()).collect()).contains(id)
    }
}

/// An asset, with all that bears on where it is.
#[derive(Clone, Copy)]
pub(super) struct Probe<'m> {
    pub places: &'m Places,
    pub layer: &'m Layer<'m>,
    /// The layers that follow `layer`.
    pub below: &'m [Layer<'m>],
    pub library: Library<'m>,
    pub asset: Listed<'m>,
}

impl<'m> Probe<'m> {
    /// The first place that holds the asset.
    pub fn find(self) -> Option<Location<'m>> {
        let found = self.try_each(&mut |location, must_exist| match !must_exist
            || Path::new(&location.joined()).exists()
        {
            true => ControlFlow::Break(location),
            false => ControlFlow::Continue(()),
        });
        found.break_value()
    }

    /// All paths that [`Probe::find`] would try.
    pub fn candidates(self) -> Vec<String> {
        let mut paths = Vec::new();
        let _ = self.try_each(&mut |location, _| {
            paths.push(location.joined());
            ControlFlow::Continue(())
        });
        paths
    }

    /// Where publishing puts the asset, relative to its layer's folder.
    pub fn local_path(self) -> &'m str {
        let Probe { places, layer, library, asset, .. } = self;
        match asset.stated_local_path() {
            _ if layer.is_framework() => asset.flat_path(),
            Some(path) if places.runtime_major >= 10 => path,
            _ if places.runtime_major >= 10 && library.is_runtime_pack() => asset.path,
            _ if asset.rid.is_some() => asset.path,
            _ => asset.flat_path(),
        }
    }

    /// Offers each path in turn, and says whether it counts only if the file exists.
    fn try_each(
        self,
        offer: &mut dyn FnMut(Location<'m>, bool) -> ControlFlow<Location<'m>>,
    ) -> ControlFlow<Location<'m>> {
        let Probe { places, layer, below, library, asset } = self;
        let in_cache = |cache: &Path, package: &str| {
            let dir = Location::new(&cache.to_string_lossy(), package).joined();
            Location::whole(Location::new(&dir, asset.path).joined())
        };
        if let Some(servicing) = places.servicing.as_ref().filter(|_| library.is_serviceable()) {
            let compiled = (asset.kind == AssetKind::Runtime).then_some(Arch::CURRENT.name());
            for folder in compiled.into_iter().chain(["pkgs"]) {
                for package in self.cache_paths() {
                    offer(in_cache(&servicing.join(folder), &package), true)?;
                }
            }
        }
        offer(Location::new(&layer.dir, self.local_path()), places.checks_files)?;
        for framework in below.iter().filter(|it| it.is_framework() && it.has_assets_of(library.id))
        {
            offer(Location::new(&framework.dir, asset.flat_path()), true)?;
        }
        for cache in &places.caches {
            for package in self.cache_paths() {
                offer(in_cache(cache, &package), true)?;
            }
        }
        ControlFlow::Continue(())
    }

    /// A draft manifest does not state the library's folder, and NuGet has since made it lower case.
    fn cache_paths(self) -> impl Iterator<Item = String> {
        let stated = self.library.cache_path();
        let lower = self.layer.manifest.is_draft.then(|| stated.to_ascii_lowercase());
        [stated.into()].into_iter().chain(lower.filter(|lower| lower != stated))
    }
}
