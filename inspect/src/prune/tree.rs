//! An app's folder in memory, less what is pruned, and then on disk again.

use std::collections::HashSet;
use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::selection::reached_by;
use crate::error::Error;
use crate::folder::RUNTIMES;

pub struct Tree {
    root: PathBuf,
    /// Each folder comes before what it holds.
    entries: Vec<Entry>,
}

pub struct Entry {
    /// Relative to the root.
    pub path: PathBuf,
    metadata: Metadata,
    /// What to write in place of the file's own bytes.
    rewritten: Option<String>,
}

impl Entry {
    pub fn size(&self) -> u64 {
        match &self.rewritten {
            Some(text) => text.len() as u64,
            None if self.metadata.is_file() => self.metadata.len(),
            None => 0,
        }
    }
}

impl Tree {
    pub fn read(root: &Path) -> Result<Tree, Error> {
        let entries =
            WalkDir::new(root).min_depth(1).sort_by_file_name().into_iter().map(|entry| {
                let entry = entry?;
                let path = entry.path().strip_prefix(root).unwrap_or(entry.path()).into();
                Ok(Entry { path, metadata: entry.metadata()?, rewritten: None })
            });
        let entries = entries.collect::<Result<_, walkdir::Error>>().map_err(|error| {
            let path = error.path().unwrap_or(root).to_owned();
            Error::io("read", &path)(error.into_io_error().unwrap_or(io::ErrorKind::Other.into()))
        })?;
        Ok(Tree { root: root.into(), entries })
    }

    pub fn size(&self) -> u64 {
        self.entries.iter().map(Entry::size).sum()
    }

    /// Takes out and returns the `unwanted` files under `runtimes/`, except those that a link
    /// which stays leads to. Folders that this empties go too.
    pub fn remove(&mut self, mut unwanted: HashSet<&Path>) -> Vec<Entry> {
        let stays =
            |entry: &&Entry| entry.metadata.is_symlink() && !unwanted.contains(&*entry.path);
        let links = self.entries.iter().filter(stays);
        let linked: Vec<_> =
            links.flat_map(|it| reached_by(&self.root.join(&it.path), &self.root)).collect();
        for path in &linked {
            unwanted.remove(&**path);
        }
        let goes = |entry: &mut Entry| {
            entry.path.starts_with(RUNTIMES)
                && !entry.metadata.is_dir()
                && unwanted.contains(&*entry.path)
        };
        let removed: Vec<_> = self.entries.extract_if(.., goes).collect();

        let mut emptied: HashSet<_> = removed.iter().flat_map(|it| it.path.ancestors()).collect();
        let others =
            self.entries.iter().map(|entry| &entry.path).filter(|it| !emptied.contains(&***it));
        let in_use: Vec<_> = others.chain(&linked).flat_map(|path| path.ancestors()).collect();
        for dir in in_use {
            emptied.remove(dir);
        }
        self.entries.retain(|entry| !emptied.contains(&*entry.path));
        removed
    }

    pub fn rewrite(&mut self, path: &Path, text: String) {
        if let Some(entry) = self.entries.iter_mut().find(|entry| entry.path == path) {
            entry.rewritten = Some(text);
        }
    }

    /// Copies the entries into the empty folder `out`.
    pub fn write(&self, out: &Path) -> Result<(), Error> {
        self.entries.iter().try_for_each(|entry| {
            let (from, to) = (self.root.join(&entry.path), out.join(&entry.path));
            let written = match &entry.rewritten {
                Some(text) => fs::write(&to, text)
                    .and_then(|()| fs::set_permissions(&to, from.metadata()?.permissions())),
                None if entry.metadata.is_dir() => fs::create_dir(&to),
                None if entry.metadata.is_symlink() => {
                    from.read_link().and_then(|target| platform::fs::symlink(&target, &to))
                }
                // Opened first to refuse a pipe, on which copying would wait forever.
                None => {
                    platform::fs::open_regular(&from).and_then(|_| fs::copy(&from, &to)).map(drop)
                }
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
