//! Choosing among the assets of one library.

use foldhash::{HashMap, HashSet};

use crate::readers::manifest::{Library, Listed};
use crate::values::asset::AssetKind;

/// The RID that won in a library, for each kind of asset.
#[derive(Default)]
pub(super) struct Selection<'m> {
    winners: [Option<(usize, &'m str)>; 3],
    /// In the draft format RID-less assets stay, except those with these names.
    replaced: Option<HashSet<(AssetKind, &'m str)>>,
}

impl<'m> Selection<'m> {
    /// `ranks` has the place of each RID in the chain.
    pub fn new(library: Library<'m>, ranks: &HashMap<&str, usize>, is_draft: bool) -> Self {
        let mut winners = [None; 3];
        for asset in library.rid_assets() {
            let ranked = asset.rid.and_then(|rid| Some((*ranks.get(rid)?, rid)));
            let winner = &mut winners[asset.kind as usize];
            *winner = ranked.into_iter().chain(*winner).min();
        }
        if !is_draft {
            return Selection { winners, replaced: None };
        }
        let mut selection =
            Selection { winners: [winners.into_iter().flatten().min(); 3], replaced: None };
        let chosen = library.rid_assets().filter(|&asset| selection.admits(asset));
        selection.replaced = Some(chosen.map(|asset| (asset.kind, asset.flat_path())).collect());
        selection
    }

    pub fn admits(&self, asset: Listed<'m>) -> bool {
        match (&self.replaced, asset.rid) {
            (Some(replaced), None) => !replaced.contains(&(asset.kind, asset.flat_path())),
            _ => asset.rid == self.winners[asset.kind as usize].map(|(_, rid)| rid),
        }
    }
}
