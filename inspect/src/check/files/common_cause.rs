//! One finding for the many files that one slip leaves out of place.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use resolver::{Asset, AssetKind, Owner, Package};

use crate::check::Finding;
use crate::check::context::App;
use crate::folder::{file_name, some_of};

/// What files that are not where they are listed may have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// They would come from a package cache, and one that the app names is not there.
    Cache,
    /// A bundle was copied without them.
    LeftBehind,
    /// This folder is not there.
    Folder(PathBuf),
    /// Their folder, or their own name, is in another letter case.
    Spelling {
        listed: PathBuf,
        found: PathBuf,
    },
    Misplaced,
    /// Nothing but the manifest that lists them.
    Manifest(PathBuf),
    Satellites,
}

impl Cause {
    pub fn of_absence(app: &App, package: &Package, asset: &Asset, path: &Path) -> Cause {
        let (is_own, is_satellite) =
            (package.owner == Owner::App, asset.kind == AssetKind::Resources);
        if is_own && app.bundle().is_some() && !is_satellite {
            Cause::LeftBehind
        } else if is_own && !app.explanation.absent_probing_paths.is_empty() {
            Cause::Cache
        } else if is_satellite {
            Cause::Satellites
        } else if let Some(dir) =
            path.ancestors().skip(1).take_while(|dir| !app.files().exists(dir)).last()
        {
            Cause::Folder(dir.into())
        } else {
            Cause::Manifest(package.manifest.clone())
        }
    }

    pub fn of_spelling(listed: &Path, found: &Path) -> Cause {
        let same = listed.iter().zip(found).take_while(|(a, b)| a == b).count();
        let [listed, found] = [listed, found].map(|path| path.iter().take(same + 1).collect());
        Cause::Spelling { listed, found }
    }

    /// How many files it takes to speak of it rather than of each.
    fn fewest(&self) -> usize {
        match self {
            Cause::Cache => 1,
            Cause::Misplaced | Cause::Manifest(_) => 3,
            _ => 2,
        }
    }
}

pub fn gather(app: &App, lost: Vec<(Cause, Finding)>) -> Vec<Finding> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    lost.into_iter().for_each(|(cause, finding)| groups.entry(cause).or_default().push(finding));
    let findings = groups.into_iter().flat_map(|(cause, findings)| match findings.len() {
        count if count < cause.fewest() => findings,
        _ => Vec::from_iter(summary(app, cause, findings)),
    });
    findings.collect()
}

fn summary(app: &App, cause: Cause, effects: Vec<Finding>) -> Option<Finding> {
    let mut finding = effects.iter().min_by_key(|effect| effect.severity)?.clone();
    finding.package.take_if(|id| effects.iter().any(|it| it.package.as_ref() != Some(id)));
    let (count, manifest) = (effects.len(), app.manifest());
    (finding.message, finding.file) = match cause {
        Cause::Cache => {
            let caches = &app.explanation.absent_probing_paths;
            let names = Vec::from_iter(caches.iter().map(|(cache, _)| cache.display().to_string()));
            let config = caches.iter().find_map(|(_, config)| config.clone());
            finding.hint = Some(
                "run `dotnet restore` here, or publish the app, which copies its packages".into(),
            );
            let files = match count {
                1 => "a file of the app's packages is".into(),
                _ => format!("{count} files of the app's packages are"),
            };
            let message = format!("{files} not there, nor is the probing path {}", some_of(&names));
            (message, config.unwrap_or(manifest))
        }
        Cause::LeftBehind => {
            (format!("{count} files must lie beside the bundle, but are not there"), manifest)
        }
        Cause::Folder(dir) => {
            let name = app.show(&dir);
            (format!("the folder {name} is not there, and with it {count} listed files"), dir)
        }
        Cause::Spelling { listed, found } => {
            let (from, to) = (app.show(&found), app.show(&listed));
            finding.hint = Some(format!("rename it to {to}; letter case counts on this system"));
            (format!("{count} files are listed in {to}, but the folder is spelled {from}"), listed)
        }
        Cause::Misplaced => {
            finding.details = vec![finding.message];
            finding.hint = Some("copy the published folder with its subfolders as they are".into());
            (format!("{count} files are not in the folders that they are listed in"), manifest)
        }
        Cause::Manifest(manifest) => (
            format!("{count} files are listed in {}, but are not there", file_name(&manifest)),
            manifest,
        ),
        Cause::Satellites => {
            let cultures = effects.iter().filter_map(|effect| effect.file.parent()).map(file_name);
            let cultures = some_of(&Vec::from_iter(BTreeSet::from_iter(cultures)));
            finding.hint = Some(
                "copy their folders, or name the cultures to keep in SatelliteResourceLanguages"
                    .into(),
            );
            (format!("{count} satellite assemblies are not there, for {cultures}"), manifest)
        }
    };
    Some(Finding { effects, ..finding })
}
