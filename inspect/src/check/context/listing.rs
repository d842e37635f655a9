//! The files in an app's folder.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::folder::file_name;

/// The files in the app's folder as they are spelled, which the file system here may not heed.
#[derive(Default)]
pub struct Listing {
    by_name: HashMap<String, Vec<PathBuf>>,
    by_path: HashMap<String, Vec<PathBuf>>,
    bundled: HashSet<PathBuf>,
}

impl Listing {
    /// An app may lie in a home folder. Files past these bounds only go without advice.
    const MOST_ENTRIES: usize = 200_000;
    const DEPTH: usize = 8;

    pub fn of(dir: &Path) -> Listing {
        let mut listing = Listing::default();
        let walk = WalkDir::new(dir).max_depth(Listing::DEPTH).sort_by_file_name();
        let entries = walk.into_iter().take(Listing::MOST_ENTRIES).flatten();
        entries.filter(|it| !it.file_type().is_dir()).for_each(|it| listing.add(it.into_path()));
        listing
    }

    /// Adds a file that is on no disk.
    pub fn add_bundled(&mut self, path: PathBuf) {
        self.bundled.insert(path.clone());
        self.add(path);
    }

    fn add(&mut self, path: PathBuf) {
        self.by_name.entry(file_name(&path).to_lowercase()).or_default().push(path.clone());
        self.by_path.entry(folded(&path)).or_default().push(path);
    }

    pub fn is_bundled(&self, path: &Path) -> bool {
        self.bundled.contains(path)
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
