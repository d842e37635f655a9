//! Which assets stay.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use platform::Machine;
use resolver::{AssetKind, Explanation, Outcome, Request, RidPolicy};

use crate::binary::Binaries;
use crate::error::{Error, Failure};
use crate::folder;
use crate::loader::{Library, Loader};

/// An asset, by its package and its path in a manifest.
pub type AssetId = (String, String);

/// What the machines need of an app's folder. Paths are relative to it.
#[derive(Default)]
pub struct Selection {
    /// For each manifest, the RID-specific assets that no machine chooses, with their files.
    pub dropped: BTreeMap<PathBuf, BTreeMap<AssetId, PathBuf>>,
    /// The files that some machine uses.
    pub used: HashSet<PathBuf>,
    /// The machines on which a RID graph that is not known here decides.
    pub uncertain: BTreeSet<String>,
    picks: BTreeSet<Pick>,
}

/// An asset that a machine gets.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Pick {
    rid: String,
    policy: Option<&'static str>,
    manifest: PathBuf,
    asset: AssetId,
    is_present: bool,
}

impl Selection {
    /// Resolves every manifest in `dir`, the folder of the app that `request` names.
    pub fn of(request: &Request, dir: &Path, machines: &[Machine]) -> Result<Selection, Error> {
        let mut selection = Selection::default();
        let mut kept = HashSet::new();
        for mut request in folder::requests(request, dir) {
            for machine in machines {
                // Microsoft's host knows no distro RIDs, and must find its own choice too.
                for policy in [None, Some(RidPolicy::Portable)] {
                    (request.machine, request.rid_policy) = (machine.clone(), policy);
                    let mut explanation = resolver::explain(&request);
                    if let Some(error) = explanation.error.take() {
                        return Err(Failure::Unresolved(error).into());
                    }
                    selection.add(&request, &explanation, &mut kept);
                }
            }
        }
        for (manifest, asset) in kept {
            selection.dropped.entry(manifest).or_default().remove(&asset);
        }
        selection.dropped.retain(|_, assets| !assets.is_empty());
        Ok(selection)
    }

    fn add(
        &mut self,
        request: &Request,
        explanation: &Explanation,
        kept: &mut HashSet<(PathBuf, AssetId)>,
    ) {
        let (machine, dir) = (&request.machine, explanation.plan.dir());
        let is_uncertain = explanation.graph_is_unknown;
        let mut possible = machine.portable_chain();
        possible.push("base".into());
        let may_win =
            |rid: &String| is_uncertain && (machine.resembles(rid) || possible.contains(rid));
        let binaries = Binaries::default();
        let loader = Loader::new(machine, &request.environment, &binaries);

        for (package, asset) in folder::own_assets(explanation) {
            let manifest = PathBuf::from(package.manifest.file_name().unwrap_or_default());
            let (id, file) =
                ((package.id.clone(), asset.path.clone()), dir.join(&asset.local_path));
            if asset.outcome != Outcome::PassedOver {
                self.picks.insert(Pick {
                    rid: machine.rid(),
                    policy: request.rid_policy.map(RidPolicy::name),
                    manifest: manifest.clone(),
                    asset: id.clone(),
                    is_present: file.is_file(),
                });
            } else if asset.rid.as_ref().is_some_and(|rid| !may_win(rid)) {
                self.dropped.entry(manifest).or_default().insert(id, (&asset.local_path).into());
                continue;
            }
            let is_tied = asset.rid.as_ref().is_some_and(|rid| machine.resembles(rid));
            self.uncertain.extend((is_uncertain && is_tied).then(|| machine.rid()));
            kept.insert((manifest, id));
            // A library's RUNPATH may lead into another RID's folder.
            let loader = loader.as_ref().filter(|_| asset.kind == AssetKind::Native);
            let library =
                || Some(Library { binary: binaries.read(&file).ok()?, path: file.clone() });
            let load = loader.and_then(|loader| Some(loader.open(&library()?)));
            let needed = load.iter().flat_map(|load| load.added().map(|it| &*it.path));
            self.used.extend(needed.chain([&*file]).flat_map(|path| reached_by(path, dir)));
        }
    }

    /// Fails unless `copy` gives each machine the assets that this selection does.
    pub fn verify(&self, copy: &Selection) -> Result<(), Error> {
        match self.picks.symmetric_difference(&copy.picks).next() {
            Some(Pick { rid, asset: (package, asset), .. }) => Err(Failure::Changed {
                rid: rid.clone(),
                package: package.clone(),
                asset: asset.clone(),
            }
            .into()),
            None => Ok(()),
        }
    }
}

/// What opening `path` goes through inside `dir`: each link on the way, and the file at the end.
pub fn reached_by(path: &Path, dir: &Path) -> Vec<PathBuf> {
    const MOST_LINKS: usize = 40;
    let located = |path: &Path| {
        Some(platform::fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?))
    };
    let next = |link: &PathBuf| located(&link.parent()?.join(link.read_link().ok()?));
    let hops = std::iter::successors(located(path), next).take(MOST_LINKS);
    hops.filter_map(|hop| Some(hop.strip_prefix(dir).ok()?.into())).collect()
}
