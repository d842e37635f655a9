//! An app as it would be launched on one machine.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use platform::{Machine, Os};
use resolver::{Asset, Explanation, Outcome, Package, Request};
use walkdir::WalkDir;

use crate::folder::{self, file_name};

pub struct Subject<'a> {
    pub request: &'a Request,
    pub machine: &'a Machine,
    pub explanation: &'a Explanation,
    pub listing: &'a Listing,
}

impl<'a> Subject<'a> {
    pub fn dir(&self) -> &'a Path {
        self.explanation.plan.dir()
    }

    /// A path for a message: relative to the app, if it is inside it.
    pub fn show(&self, path: &Path) -> String {
        path.strip_prefix(self.dir()).unwrap_or(path).display().to_string()
    }

    /// The assets that were chosen, each with the path at which the runtime will expect it.
    pub fn chosen(&self) -> impl Iterator<Item = (&'a Package, &'a Asset, PathBuf)> + use<'a> {
        folder::assets(self.explanation).filter_map(|(package, asset)| match &asset.outcome {
            Outcome::Chosen(path) => Some((package, asset, path.clone())),
            Outcome::NotFound => {
                Some((package, asset, package.manifest.with_file_name(&asset.local_path)))
            }
            _ => None,
        })
    }

    /// The file that the machine gets when it opens `path`.
    pub fn open(&self, path: &Path) -> Option<PathBuf> {
        match self.listing.spelling(path) {
            Some(found) if found != path => self.ignores_case().then(|| found.into()),
            _ => path.is_file().then(|| path.into()),
        }
    }

    fn ignores_case(&self) -> bool {
        matches!(self.machine.os(), Os::Windows | Os::MacOs)
    }
}

/// The files in the app's folder as they are spelled, which the file system here may not heed.
pub struct Listing {
    by_name: HashMap<String, Vec<PathBuf>>,
    by_path: HashMap<String, Vec<PathBuf>>,
}

impl Listing {
    /// An app may lie in a home folder. Files past these bounds only go without advice.
    const MOST_ENTRIES: usize = 200_000;
    const DEPTH: usize = 8;

    pub fn of(dir: &Path) -> Listing {
        let mut listing = Listing { by_name: HashMap::new(), by_path: HashMap::new() };
        let walk = WalkDir::new(dir).max_depth(Listing::DEPTH).sort_by_file_name();
        let entries = walk.into_iter().take(Listing::MOST_ENTRIES).flatten();
        for path in entries.filter(|it| !it.file_type().is_dir()).map(|it| it.into_path()) {
            listing.by_name.entry(file_name(&path).to_lowercase()).or_default().push(path.clone());
            listing.by_path.entry(folded(&path)).or_default().push(path);
        }
        listing
    }

    /// The files called `name` in any letter case, in any folder.
    pub fn named(&self, name: &str) -> &[PathBuf] {
        self.by_name.get(&name.to_lowercase()).map_or(&[], Vec::as_slice)
    }

    /// `path` as it is spelled on disk.
    pub fn spelling(&self, path: &Path) -> Option<&Path> {
        let files = self.by_path.get(&folded(path))?;
        files.iter().find(|file| *file == path).or(files.first()).map(PathBuf::as_path)
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.by_path.values().flatten().map(PathBuf::as_path)
    }
}

/// The same text for paths that differ only in letter case or separators.
pub fn folded(path: &Path) -> String {
    PathBuf::from_iter(path.components()).to_string_lossy().to_lowercase()
}
