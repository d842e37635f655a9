//! The files in an app's folder that bear on precompiling, and those in its bundles.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use platform::internal::fs::Mapped;
use platform::internal::{Stage, files};
use resolver::{Bundle, BundleEntry};
use walkdir::{DirEntry, WalkDir};

use super::image::Image;
use crate::error::{Error, Result};
use crate::precompile::error::PrecompileError;

/// Paths are absolute, and the shallowest come first.
#[derive(Default)]
pub(super) struct Tree {
    /// Each `.dll` and `.exe`.
    pub(super) assemblies: Vec<PathBuf>,
    /// Each assembly that has a runtimeconfig.json or a deps.json of its name.
    pub(super) described: Vec<PathBuf>,
    pub(super) bundles: Vec<PathBuf>,
    /// The size of all files, of whatever kind.
    pub(super) size: u64,
}

impl Tree {
    /// What cannot be listed is passed over, since the app could not load it either.
    pub(super) fn read(root: &Path, follows_links: bool) -> Tree {
        let mut tree = Tree::default();
        for (path, size) in walk(WalkDir::new(root).follow_links(follows_links)) {
            tree.size += size;
            let has = |end| path.with_extension(end).is_file();
            if is_named_as_assembly(&path) && (has("runtimeconfig.json") || has("deps.json")) {
                tree.described.push(path.clone());
            } else if is_bundle(&path) {
                tree.bundles.push(path);
                continue;
            }
            if is_named_as_assembly(&path) {
                tree.assemblies.push(path);
            }
        }
        tree
    }

    /// A bundle that was named may lie among anything, so only the assemblies beside it count.
    pub(super) fn around(bundle: &Path, root: &Path) -> Tree {
        let beside = walk(WalkDir::new(root).max_depth(1)).into_iter().map(|(path, _)| path);
        Tree {
            assemblies: beside
                .filter(|path| path != bundle && is_named_as_assembly(path))
                .collect(),
            described: Vec::new(),
            bundles: vec![bundle.into()],
            size: bundle.metadata().map_or(0, |metadata| metadata.len()),
        }
    }
}

/// Each file or link to one, with its size.
fn walk(folder: WalkDir) -> Vec<(PathBuf, u64)> {
    let is_the_apps = |entry: &DirEntry| entry.depth() == 0 || !Stage::is_named(entry.file_name());
    let entries = folder.sort_by_file_name().into_iter().filter_entry(is_the_apps).flatten();
    let mut entries = Vec::from_iter(entries.filter(|entry| entry.path().is_file()));
    entries.sort_by_key(DirEntry::depth);
    let size = |entry: &DirEntry| entry.metadata().map_or(0, |metadata| metadata.len());
    entries.iter().map(|entry| (entry.path().into(), size(entry))).collect()
}

fn is_named_as_assembly(path: &Path) -> bool {
    let end = path.extension().unwrap_or_default();
    end.eq_ignore_ascii_case("dll") || end.eq_ignore_ascii_case("exe")
}

/// Only programs are searched for a bundle's mark, as that reads the whole file.
fn is_bundle(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if [".dll", ".so", ".dylib"].iter().any(|end| name.ends_with(end)) {
        return false;
    }
    let mut start = [0; 4];
    let is_read = files::open(path).is_ok_and(|(mut file, _)| file.read_exact(&mut start).is_ok());
    let is_program = matches!(&start, b"\x7fELF" | [b'M', b'Z', ..] | b"\xcf\xfa\xed\xfe");
    is_read && is_program && matches!(Bundle::open(path), Ok(Some(_)))
}

/// An assembly on disk or in a bundle.
#[derive(Clone)]
pub(in crate::precompile) struct File {
    /// In a bundle, it is as if the bundle were a folder.
    pub(in crate::precompile) path: PathBuf,
    pub(in crate::precompile) bundled: Option<(Rc<Bundle>, BundleEntry)>,
}

impl File {
    pub(super) fn at(path: impl Into<PathBuf>) -> File {
        File { path: path.into(), bundled: None }
    }

    pub(super) fn all_in(bundle: &Rc<Bundle>) -> Vec<File> {
        let entries = bundle.entries().iter().filter(|it| is_named_as_assembly(it.path.as_ref()));
        let file = |entry: &BundleEntry| File {
            path: files::join(bundle.path(), &entry.path),
            bundled: Some((bundle.clone(), entry.clone())),
        };
        entries.map(file).collect()
    }

    /// The name that it is loaded by, in lower case.
    pub(super) fn name(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase()
    }

    /// The file that holds it: itself, or its bundle.
    pub(in crate::precompile) fn holder(&self) -> &Path {
        let depth = self.bundled.as_ref().map_or(0, |(_, entry)| entry.path.split('/').count());
        self.path.ancestors().nth(depth).unwrap_or(&self.path)
    }

    pub(super) fn image(&self) -> Result<Option<Image>> {
        Ok(match &self.bundled {
            Some((bundle, entry)) => {
                Image::parse(&bundle.read(entry).map_err(PrecompileError::from)?)
            }
            None => Image::parse(&Mapped::open(&self.path).map_err(Error::io("read", &self.path))?),
        })
    }

    /// Where the compiler can read it. What is in a bundle under `root` is put under `scratch`.
    pub(in crate::precompile) fn on_disk(&self, root: &Path, scratch: &Path) -> Result<PathBuf> {
        let Some((bundle, entry)) = &self.bundled else { return Ok(self.path.clone()) };
        let inside = self.path.strip_prefix(root).unwrap_or(entry.path.as_ref());
        let path = scratch.join("unbundled").join(inside);
        if !path.exists() {
            files::create_folder(path.parent().unwrap_or(scratch))?;
            files::write(&path, bundle.read(entry).map_err(PrecompileError::from)?)?;
        }
        Ok(path)
    }
}
