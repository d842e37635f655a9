//! Finding the file for one asset.

use std::ops::ControlFlow;
use std::path::Path;

use platform::Arch;

use super::layer::Layer;
use super::location::Location;
use super::places::Places;
use crate::readers::manifest::{Library, Listed};
use crate::values::asset::AssetKind;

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

    /// Whether the servicing folder has a patch for it, which comes before all else.
    pub fn is_serviced(self) -> bool {
        let Some(servicing) = &self.places.servicing else { return false };
        self.find().is_some_and(|found| Path::new(&found.joined()).starts_with(servicing))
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
