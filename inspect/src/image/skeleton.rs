//! Folders of an image, laid out in the scratch folder for the resolver to read.
//!
//! The resolver reads only JSON and bundles, so every other file is left empty. Each link leads
//! straight to the place in the skeleton that it leads to in the image.

use std::cell::RefCell;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::error::ImageError;
use super::layer::slashed;
use super::scratch::{Scratch, failed};
use super::tree::{Node, NodeKind, Tree, join, normalize, parts, split};

/// An app may lie at the root of its image. Files past these bounds count as absent.
pub const DEPTH: usize = 12;
const MOST_FILES: usize = 200_000;

#[derive(Debug)]
pub struct Skeleton {
    pub root: PathBuf,
    scratch: Rc<Scratch>,
    /// What has been laid out, and whether with its bytes.
    done: RefCell<HashSet<(String, bool)>>,
}

impl Skeleton {
    pub fn new(scratch: &Rc<Scratch>) -> Result<Skeleton, ImageError> {
        Ok(Skeleton { root: scratch.folder()?, scratch: scratch.clone(), done: RefCell::default() })
    }

    /// Where the image's `path` is laid out. It cannot lead out of the skeleton on any OS.
    pub fn outside(&self, path: &str) -> PathBuf {
        let is_unfit = |c: char| c == '\0' || cfg!(windows) && "\\:".contains(c);
        let mut outside = self.root.clone();
        outside.extend(parts(&normalize(path)).map(|name| name.replace(is_unfit, "_")));
        outside
    }

    /// The image's own name for `path`, which is in the skeleton or else is such a name already.
    pub fn inside(&self, path: &Path) -> String {
        join("/", &slashed(path.strip_prefix(&self.root).unwrap_or(path)))
    }

    /// Lays out what `path` leads to, with all that is under it. A file is copied whole.
    pub fn expose(&self, tree: &Tree, path: &str) -> Result<(), ImageError> {
        self.add_links_to(tree, path)?;
        let mut left = vec![(path.to_owned(), 0, true)];
        while let Some((path, depth, is_read)) = left.pop() {
            let lookup = tree.lookup(&path, &|_| true);
            if !lookup.exists || self.done.borrow().len() > MOST_FILES {
                continue;
            }
            self.add(&lookup.path, lookup.node, is_read)?;
            if !lookup.node.is_folder()
                || !self.done.borrow_mut().insert((lookup.path.clone(), true))
            {
                continue;
            }
            for (name, node) in tree.children(lookup.node).filter(|_| depth < DEPTH) {
                let path = join(&lookup.path, name);
                if let NodeKind::Link(_) = node.kind {
                    self.link(tree, &path)?;
                }
                left.push((path, depth + 1, is_read_by_resolver(name)));
            }
        }
        Ok(())
    }

    /// Lays out the links on the way to `path`, so that it can be reached as it is written.
    fn add_links_to(&self, tree: &Tree, path: &str) -> Result<(), ImageError> {
        let mut folder = tree.lookup("/", &|_| true);
        for name in parts(path) {
            let next = join(&folder.path, name);
            if let Some(NodeKind::Link(_)) = tree.get_link(&next).map(|node| &node.kind) {
                self.add(&folder.path, folder.node, false)?;
                self.link(tree, &next)?;
            }
            folder = tree.lookup(&next, &|_| true);
            if !folder.exists {
                break;
            }
        }
        Ok(())
    }

    /// `path` has no links in it, so nothing is written through one.
    fn add(&self, path: &str, node: &Node, is_read: bool) -> Result<(), ImageError> {
        let outside = &self.outside(path);
        if node.is_folder() {
            return tolerate(outside, fs::create_dir_all(outside)).map(drop);
        }
        let Some(content) = node.content() else { return Ok(()) };
        let is_filled = self.done.borrow().contains(&(path.into(), true));
        if is_filled || !self.done.borrow_mut().insert((path.into(), is_read)) {
            return Ok(());
        }
        tolerate(outside, fs::create_dir_all(self.outside(split(path).0)))?;
        let file = tolerate(outside, File::create(outside))?.filter(|_| is_read);
        // A byte over the resolver's limit is enough for it to refuse the file.
        let most = if path.ends_with(".json") {
            resolver::internal::source::MAX_SIZE + 1
        } else {
            u64::MAX
        };
        if let Some(file) = file {
            let reader = content.reader().map_err(ImageError::decoding(path))?;
            self.scratch.fill(path, reader.take(most), &file)?;
        }
        Ok(())
    }

    /// A link that leads nowhere is as good as absent.
    fn link(&self, tree: &Tree, path: &str) -> Result<(), ImageError> {
        let (lookup, link) = (tree.lookup(path, &|_| true), self.outside(path));
        if !lookup.exists {
            return Ok(());
        }
        match (
            platform::internal::fs::symlink(&self.outside(&lookup.path), &link),
            lookup.node.content(),
        ) {
            // Windows lets few users make links.
            (Err(_), Some(_)) if cfg!(windows) => {
                self.add(path, lookup.node, is_read_by_resolver(path))
            }
            (outcome, _) => tolerate(&link, outcome).map(drop),
        }
    }
}

fn is_read_by_resolver(name: &str) -> bool {
    let ends = [".deps.json", ".runtimeconfig.json", ".runtimeconfig.dev.json", ".config.json"];
    ends.iter().any(|end| name.ends_with(end))
}

/// A name that this machine's file system cannot hold is left out, but a full disk is an error.
fn tolerate<T>(path: &Path, outcome: io::Result<T>) -> Result<Option<T>, ImageError> {
    match outcome {
        Err(error) if matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded) => {
            Err(failed(path)(error))
        }
        outcome => Ok(outcome.ok()),
    }
}
