//! How a root, or an unpacked archive, divides into the pieces that are moved in and out whole.

use std::fs;
use std::path::{MAIN_SEPARATOR, Path};

use platform::internal::Stage;
use walkdir::{DirEntry, WalkDir};

use crate::dotnet::product::Component;
use crate::error::{Error, Result};

/// The folders of a root that serve its frameworks and SDKs.
pub(crate) const SUPPORT: [&str; 4] = ["host", "packs", "templates", "sdk-manifests"];

/// Paths from the top, with `/` between their parts.
#[derive(Default)]
pub(crate) struct Layout {
    /// Folders that belong to one version, each after those that it needs.
    pub(crate) versioned: Vec<String>,
    /// The other files, such as `dotnet`, which all versions share.
    pub(crate) loose: Vec<String>,
}

impl Layout {
    /// Divides up an unpacked archive.
    pub(crate) fn of_archive(tree: &Path) -> Result<Self> {
        let (layout, failure) = Self::of(tree, false, |name| !name.starts_with('.'));
        failure.map_or(Ok(layout), |error| Err(Error::io("list", tree)(error.into())))
    }

    /// The versioned folders that can be read below the `tops` of a root, through links too.
    pub(crate) fn versioned_in(root: &Path, tops: &[&str]) -> Vec<String> {
        Self::of(root, true, |name| tops.contains(&name)).0.versioned
    }

    /// Looks into those entries of `top` whose names pass `wanted`, and goes on past a failure.
    fn of(
        top: &Path,
        follow_links: bool,
        wanted: impl Fn(&str) -> bool,
    ) -> (Self, Option<walkdir::Error>) {
        let (mut layout, mut failure) = (Self::default(), None);
        let is_wanted = |it: &DirEntry| match it.depth() {
            1 => wanted(&it.file_name().to_string_lossy()),
            _ => !Stage::is_named(it.file_name()),
        };
        let walk = WalkDir::new(top).min_depth(1).follow_links(follow_links).sort_by_file_name();
        let mut entries = walk.into_iter().filter_entry(is_wanted);
        while let Some(entry) = entries.next() {
            let Ok(entry) = entry.map_err(|error| failure = Some(error)) else { continue };
            let path = entry.path().strip_prefix(top).unwrap_or(entry.path());
            let path = path.to_string_lossy().replace(MAIN_SEPARATOR, "/");
            if !entry.file_type().is_dir() {
                layout.loose.push(path);
            } else if is_versioned(&entry, &path) {
                layout.versioned.push(path);
                entries.skip_current_dir();
            }
        }
        layout.versioned.sort_by_key(|folder| Component::in_folder(folder));
        (layout, failure)
    }
}

fn is_versioned(folder: &DirEntry, path: &str) -> bool {
    // SDKs of one feature band share its folder, and each brings its own manifests.
    if path.starts_with("sdk-manifests/") {
        let mut entries = fs::read_dir(folder.path()).into_iter().flatten().flatten();
        return folder.depth() > 2 && entries.any(|entry| !entry.path().is_dir());
    }
    let name = folder.file_name().to_string_lossy();
    name.split_once('.').is_some_and(|(major, rest)| {
        major.parse::<u32>().is_ok() && rest.starts_with(|c: char| c.is_ascii_digit())
    })
}
