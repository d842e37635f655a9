//! Which assets stay.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use platform::Machine;
use resolver::{AssetKind, Explanation, Outcome, Request, RidPolicy};

use crate::binary::Binaries;
use crate::error::{Error, Failure};
use crate::folder::{self, RUNTIMES};
use crate::loader::{Library, Loader};

/// An asset, by its package and its path in a manifest.
pub type AssetId = (String, String);

/// What the machines need of an app's folder and the folders in it. Paths are relative to it.
#[derive(Default)]
pub struct Selection {
    /// For each manifest, the RID-specific assets that no machine chooses.
    pub dropped: BTreeMap<PathBuf, BTreeSet<AssetId>>,
    /// The files that some machine uses.
    used: HashSet<PathBuf>,
    /// The machines on which a RID graph that is not known here decides.
    pub uncertain: BTreeSet<String>,
    /// The subfolders whose manifests could not be resolved, each with the reason.
    pub skipped: Vec<(PathBuf, String)>,
    /// The files of the dropped assets that lie under their manifest's `runtimes/`.
    spare: HashSet<PathBuf>,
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
    /// Resolves every manifest in `root`, the folder of the app that `request` names, and in its
    /// `subfolders`, which hold other apps and plug-ins.
    pub fn of(
        request: &Request,
        root: &Path,
        subfolders: &[PathBuf],
        machines: &[Machine],
    ) -> Result<Selection, Error> {
        let mut selection = Selection::default();
        let mut kept = HashSet::new();
        for folder in [&PathBuf::new()].into_iter().chain(subfolders) {
            match explain_all(request, &root.join(folder), machines) {
                Ok(explained) => {
                    for (request, explanation) in &explained {
                        selection.add(request, explanation, root, folder, &mut kept);
                    }
                }
                Err(error) if folder.as_os_str().is_empty() => {
                    return Err(Failure::Unresolved(error).into());
                }
                // It may be the app's data, and no manifest of anything that runs.
                Err(error) => selection.skipped.push((folder.clone(), error.to_string())),
            }
        }
        for (manifest, asset) in kept {
            selection.dropped.entry(manifest).or_default().remove(&asset);
        }
        selection.dropped.retain(|_, assets| !assets.is_empty());
        Ok(selection)
    }

    /// The files that no machine needs.
    pub fn unwanted(&self) -> HashSet<&Path> {
        self.spare.difference(&self.used).map(PathBuf::as_path).collect()
    }

    fn add(
        &mut self,
        request: &Request,
        explanation: &Explanation,
        root: &Path,
        folder: &Path,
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
            let manifest = folder.join(package.manifest.file_name().unwrap_or_default());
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
                self.dropped.entry(manifest).or_default().insert(id);
                if Path::new(&asset.local_path).starts_with(RUNTIMES) {
                    self.spare.insert(folder.join(&asset.local_path));
                }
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
            self.used.extend(needed.chain([&*file]).flat_map(|path| reached_by(path, root)));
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

/// Each manifest in `dir`, as each of the machines resolves it.
fn explain_all(
    request: &Request,
    dir: &Path,
    machines: &[Machine],
) -> Result<Vec<(Request, Explanation)>, resolver::Error> {
    let mut explained = Vec::new();
    for mut request in folder::requests(request, dir) {
        for machine in machines {
            // Microsoft's host knows no distro RIDs, and must find its own choice too.
            for policy in [None, Some(RidPolicy::Portable)] {
                (request.machine, request.rid_policy) = (machine.clone(), policy);
                let mut explanation = resolver::explain(&request);
                if let Some(error) = explanation.error.take() {
                    return Err(error);
                }
                explained.push((request.clone(), explanation));
            }
        }
    }
    Ok(explained)
}

/// What opening `path` goes through inside `dir`: each link on the way, and the file at the end.
pub fn reached_by(path: &Path, dir: &Path) -> Vec<PathBuf> {
    const MOST_LINKS: usize = 40;
    let located = |path: &Path| {
        Some(platform::internal::fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?))
    };
    let next = |link: &PathBuf| located(&link.parent()?.join(link.read_link().ok()?));
    let hops = std::iter::successors(located(path), next).take(MOST_LINKS);
    hops.filter_map(|hop| Some(hop.strip_prefix(dir).ok()?.into())).collect()
}
