//! Adding a tar archive or a folder to a tree.

use std::cell::Cell;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use platform::internal::FileError;
use tar::{Archive, EntryType};
use walkdir::WalkDir;

use super::content::{Content, Reader};
use super::error::ImageError;
use super::tree::{Node, NodeKind, Tree, join, split};

const BLOCK_SIZE: u64 = 512;
/// The most that one entry's headers may take. The tar crate reads them into memory.
const MOST_HEADER_BYTES: u64 = 1 << 20;

const WHITEOUT: &str = ".wh.";
const OPAQUE: &str = ".wh..opq";

/// Applies the inflated layer `tar` to `tree`.
pub fn apply(what: &str, tar: &Content, tree: &mut Tree) -> Result<(), ImageError> {
    // A whiteout hides only what lower layers have, wherever it stands in its own.
    each_entry(what, tar, &mut |path, _| {
        let (folder, name) = split(path.trim_end_matches('/'));
        if let Some(hidden) = name.strip_prefix(WHITEOUT) {
            tree.remove(folder, (hidden != OPAQUE).then_some(hidden));
        }
        Ok(())
    })?;
    unpack(what, tar, tree)
}

/// Adds the entries of `tar` to `tree`. Their bytes stay where they are.
pub fn unpack(what: &str, tar: &Content, tree: &mut Tree) -> Result<(), ImageError> {
    each_entry(what, tar, &mut |path, entry| {
        let node = match entry {
            _ if split(path.trim_end_matches('/')).1.starts_with(WHITEOUT) => return Ok(()),
            Entry::Node(node) => node,
            Entry::HardLink(target) => {
                let original = tree.get_link(&target).filter(|node| !node.is_folder()).cloned();
                let cause = format!("{path} is a hard link to {target}, which is no file");
                original.ok_or(ImageError::Damaged { what: what.into(), cause })?
            }
        };
        tree.insert(path, node)
    })
}

enum Entry {
    Node(Node),
    HardLink(String),
}

fn each_entry(
    what: &str,
    tar: &Content,
    visit: &mut dyn FnMut(&str, Entry) -> Result<(), ImageError>,
) -> Result<(), ImageError> {
    const MOST_ENTRIES: usize = 2_000_000;
    let (allowance, has_ended) = (Cell::new(MOST_HEADER_BYTES), Cell::new(false));
    let failed = |cause: io::Error| match (allowance.get(), has_ended.get()) {
        (0, _) => ImageError::Limit("1 MiB in the headers of a file"),
        (_, true) => ImageError::CutShort(what.into()),
        _ => ImageError::decoding(what)(cause),
    };
    let reader = tar.reader().map_err(failed)?;
    let mut archive =
        Archive::new(Headers { reader, allowance: &allowance, has_ended: &has_ended });
    for (index, entry) in archive.entries_with_seek().map_err(failed)?.enumerate() {
        if index == MOST_ENTRIES {
            return Err(ImageError::Limit("2,000,000 files"));
        }
        let entry = entry.map_err(failed)?;
        allowance.set(MOST_HEADER_BYTES);
        let header = entry.header();
        let path = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        let target = String::from_utf8_lossy(&entry.link_name_bytes().unwrap_or_default()).into();
        let kind = match header.entry_type() {
            EntryType::XGlobalHeader => continue,
            EntryType::Link => {
                visit(&path, Entry::HardLink(target))?;
                continue;
            }
            EntryType::Symlink => NodeKind::Link(target),
            kind if kind.is_dir() || path.ends_with('/') => Node::folder().kind,
            EntryType::Regular | EntryType::Continuous => {
                let content = tar.part(entry.raw_file_position(), entry.size());
                NodeKind::File(content.ok_or_else(|| ImageError::CutShort(what.into()))?)
            }
            _ => NodeKind::Special,
        };
        let (uid, gid) = (header.uid().unwrap_or(0), header.gid().unwrap_or(0));
        visit(&path, Entry::Node(Node { kind, mode: header.mode().map_err(failed)?, uid, gid }))?;
    }
    Ok(())
}

/// Whether `content` starts as a tar archive does.
pub fn is_tar(content: &Content) -> bool {
    let first = content.part(0, BLOCK_SIZE).and_then(|block| block.to_vec().ok());
    first.is_some_and(|block| block.get(257..262) == Some(b"ustar"))
}

/// What the tar crate reads an archive through. It seeks past files, and so reads only headers.
struct Headers<'a> {
    reader: Reader,
    allowance: &'a Cell<u64>,
    has_ended: &'a Cell<bool>,
}

impl Read for Headers<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.has_ended.set(count == 0);
        self.allowance.set(self.allowance.get().saturating_sub(count as u64));
        if self.allowance.get() == 0 { Err(io::ErrorKind::InvalidData.into()) } else { Ok(count) }
    }
}

impl Seek for Headers<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.reader.seek(to)
    }
}

/// Adds what is in `folder`, down to `depth`, to `tree` at `at`. It belongs to root, as after a
/// Dockerfile's `COPY`.
pub fn copy(folder: &Path, depth: usize, at: &str, tree: &mut Tree) -> Result<(), ImageError> {
    folder.read_dir().map_err(FileError::of("read", folder)).map_err(ImageError::Unreadable)?;
    // These are the kernel's, if the root is in use.
    let is_mount = |entry: &walkdir::DirEntry| {
        let is_named_so = ["proc", "sys", "dev"].iter().any(|name| entry.file_name() == *name);
        at == "/" && entry.depth() == 1 && is_named_so
    };
    let walk = WalkDir::new(folder).min_depth(1).max_depth(depth).into_iter();
    for entry in walk.filter_entry(|entry| !is_mount(entry)).flatten() {
        let (Ok(metadata), Ok(relative)) = (entry.metadata(), entry.path().strip_prefix(folder))
        else {
            continue;
        };
        let kind = if metadata.is_dir() {
            Node::folder().kind
        } else if metadata.is_file() {
            NodeKind::File(Content::at(entry.path().into(), metadata.len()))
        } else {
            entry.path().read_link().map_or(NodeKind::Special, |it| NodeKind::Link(slashed(&it)))
        };
        let mode = platform::internal::fs::mode(&metadata).unwrap_or(0o755);
        tree.insert(&join(at, &slashed(relative)), Node { kind, mode, uid: 0, gid: 0 })?;
    }
    Ok(())
}

/// A path of this machine, with Linux's separators.
pub fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
