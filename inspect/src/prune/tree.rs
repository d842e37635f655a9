//! An app's folder in memory, less what is pruned, and then on disk again.

use std::collections::HashSet;
use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use platform::internal::{Replacement, Stage, files, replace};
use walkdir::WalkDir;

use super::selection::reached_by;
use crate::error::Error;
use crate::folder::file_name;

pub struct Tree {
    root: PathBuf,
    /// Each folder comes before what it holds.
    entries: Vec<Entry>,
    /// What has been taken out, in the same order.
    removed: Vec<Entry>,
}

struct Entry {
    /// Relative to the root.
    path: PathBuf,
    metadata: Metadata,
    /// What to write in place of the file's own bytes.
    rewritten: Option<String>,
}

impl Entry {
    fn size(&self) -> u64 {
        match &self.rewritten {
            Some(text) => text.len() as u64,
            None if self.metadata.is_file() => self.metadata.len(),
            None => 0,
        }
    }
}

impl Tree {
    pub fn read(root: &Path) -> Result<Tree, Error> {
        let walk = WalkDir::new(root).min_depth(1).sort_by_file_name().into_iter();
        let entries = walk.filter_entry(|it| !Stage::is_named(it.file_name())).map(|entry| {
            let entry = entry?;
            let path = entry.path().strip_prefix(root).unwrap_or(entry.path()).into();
            Ok(Entry { path, metadata: entry.metadata()?, rewritten: None })
        });
        let entries = entries.collect::<Result<_, walkdir::Error>>().map_err(|error| {
            let path = error.path().unwrap_or(root).to_owned();
            Error::io("read", &path)(error.into_io_error().unwrap_or(io::ErrorKind::Other.into()))
        })?;
        Ok(Tree { root: root.into(), entries, removed: Vec::new() })
    }

    pub fn size(&self) -> u64 {
        self.entries.iter().map(Entry::size).sum()
    }

    /// Each deps.json, the shallowest first.
    pub fn manifests(&self) -> Vec<&Path> {
        let paths = self.entries.iter().map(|entry| &*entry.path);
        let mut manifests =
            Vec::from_iter(paths.filter(|it| file_name(it).ends_with(".deps.json")));
        manifests.sort_by_key(|path| (path.components().count(), *path));
        manifests
    }

    /// The folders below the root that have a manifest.
    pub fn subfolders(&self) -> Vec<PathBuf> {
        let mut folders = Vec::from_iter(self.manifests().into_iter().filter_map(Path::parent));
        folders.dedup();
        folders.into_iter().filter(|it| !it.as_os_str().is_empty()).map(Into::into).collect()
    }

    /// The files that have been taken out, with their sizes.
    pub fn removed(&self) -> Vec<(PathBuf, u64)> {
        let files = self.removed.iter().filter(|entry| !entry.metadata.is_dir());
        files.map(|entry| (entry.path.clone(), entry.size())).collect()
    }

    /// Takes out the `unwanted` files, except those that a link which stays leads to. Folders that
    /// held nothing else go too.
    pub fn remove(&mut self, mut unwanted: HashSet<&Path>) {
        let stays =
            |entry: &&Entry| entry.metadata.is_symlink() && !unwanted.contains(&*entry.path);
        let links = self.entries.iter().filter(stays);
        let linked: Vec<_> =
            links.flat_map(|it| reached_by(&self.root.join(&it.path), &self.root)).collect();
        for path in &linked {
            unwanted.remove(&**path);
        }
        let mut emptied: HashSet<_> =
            unwanted.iter().flat_map(|it| it.ancestors().skip(1)).collect();
        let goes = |entry: &Entry, emptied: &HashSet<&Path>| match entry.metadata.is_dir() {
            true => emptied.contains(&*entry.path),
            false => unwanted.contains(&*entry.path),
        };
        let others = self.entries.iter().filter(|entry| !goes(entry, &emptied)).map(|it| &it.path);
        let in_use: HashSet<_> = others.chain(&linked).flat_map(|path| path.ancestors()).collect();
        emptied.retain(|dir| !in_use.contains(dir));
        self.removed.extend(self.entries.extract_if(.., |entry| goes(entry, &emptied)));
    }

    pub fn rewrite(&mut self, path: &Path, text: String) {
        if let Some(entry) = self.entries.iter_mut().find(|entry| entry.path == path) {
            entry.rewritten = Some(text);
        }
    }

    /// Makes the folder itself what this tree is. The manifests come last, so that after a kill
    /// they still tell the next run what to remove.
    pub fn apply(&self) -> Result<(), Error> {
        for entry in self.removed.iter().rev() {
            let path = self.root.join(&entry.path);
            if entry.metadata.is_dir() {
                // This spares whatever has been put there since.
                let _ = fs::remove_dir(path);
            } else {
                files::remove(&path)?;
            }
        }
        for manifest in self.manifests() {
            Replacement::sweep(&self.root.join(manifest));
        }
        // What a link leads to may be another app's. No host misses an asset that it passes over.
        for entry in self.entries.iter().filter(|entry| entry.metadata.is_file()) {
            if let Some(text) = &entry.rewritten {
                replace(&self.root.join(&entry.path), text)?;
            }
        }
        Ok(())
    }

    /// Copies the entries into the empty folder `out`.
    pub fn write(&self, out: &Path) -> Result<(), Error> {
        self.entries.iter().try_for_each(|entry| {
            let (from, to) = (self.root.join(&entry.path), out.join(&entry.path));
            let written = match &entry.rewritten {
                Some(text) => fs::write(&to, text)
                    .and_then(|()| fs::set_permissions(&to, from.metadata()?.permissions())),
                None if entry.metadata.is_dir() => fs::create_dir(&to),
                None if entry.metadata.is_symlink() => from
                    .read_link()
                    .and_then(|target| platform::internal::fs::symlink(&target, &to)),
                // Opened first to refuse a pipe, on which copying would wait forever.
                None => platform::internal::fs::open_regular(&from)
                    .and_then(|_| fs::copy(&from, &to))
                    .map(drop),
            };
            written.map_err(Error::io("copy", &from))
        })
    }

    /// Gives `out` and the folders in it their modes. This comes last, as a mode may forbid changes.
    pub fn seal(&self, out: &Path) -> Result<(), Error> {
        let dirs = self.entries.iter().rev().filter(|entry| entry.metadata.is_dir());
        dirs.map(|entry| &*entry.path).chain([Path::new("")]).try_for_each(|path| {
            let dir = out.join(path);
            self.root
                .join(path)
                .metadata()
                .and_then(|source| fs::set_permissions(&dir, source.permissions()))
                .map_err(Error::io("set the mode of", &dir))
        })
    }
}
