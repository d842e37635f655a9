//! Container images, read as another machine's files. Nothing in one is run or trusted.
//!
//! An archive and each of its layers become a [`Tree`] in memory, whose files point at their bytes
//! in the inflated layers. Paths are followed in that tree, and never by this machine.

pub mod command;
mod compression;
mod container;
mod content;
mod error;
mod layer;
mod manifest;
mod scratch;
mod skeleton;
mod tree;
pub mod user;

use std::io::Read;
use std::path::Path;
use std::rc::Rc;

use platform::Machine;
use platform::internal::FileError;

pub use self::container::{COPIED_TO, Container};
use self::content::Content;
pub use self::error::ImageError;
pub use self::layer::slashed;
use self::manifest::{Layer, Manifest};
use self::scratch::Scratch;
use self::tree::Tree;
pub use self::tree::join;

/// An archive or a folder that holds an image, or is a root file system.
#[derive(Debug)]
pub struct Archive {
    source: Source,
    scratch: Rc<Scratch>,
}

#[derive(Debug)]
enum Source {
    Images { files: Tree, manifests: Vec<Manifest> },
    Root(Tree),
}

impl Archive {
    pub fn open(path: &Path) -> Result<Archive, ImageError> {
        let (what, scratch) = (path.display().to_string(), Scratch::new()?);
        let unreadable = |cause| ImageError::Unreadable(FileError::of("read", path)(cause));
        if path.is_dir() {
            let mut files = Tree::new();
            layer::copy(path, usize::MAX, "/", &mut files)?;
            return Archive::of_files(&what, files, scratch);
        }
        // A pipe, as from the shell's `<(...)`, cannot be read in place.
        let tar = if path.is_file() {
            compression::inflated(&what, &Content::open(path).map_err(unreadable)?, &scratch)?
        } else {
            compression::spooled(&what, std::fs::File::open(path).map_err(unreadable)?, &scratch)?
        };
        Archive::of_tar(&what, &tar, scratch)
    }

    pub fn read(reader: impl Read) -> Result<Archive, ImageError> {
        let (what, scratch) = ("the input", Scratch::new()?);
        Archive::of_tar(what, &compression::spooled(what, reader, &scratch)?, scratch)
    }

    fn of_tar(what: &str, tar: &Content, scratch: Scratch) -> Result<Archive, ImageError> {
        if !layer::is_tar(tar) {
            return Err(ImageError::NotAnImage(what.into()));
        }
        let mut files = Tree::new();
        layer::unpack(what, tar, &mut files)?;
        Archive::of_files(what, files, scratch)
    }

    fn of_files(what: &str, files: Tree, scratch: Scratch) -> Result<Archive, ImageError> {
        let has_any = |names: &[&str]| names.iter().any(|name| files.get(name).is_some());
        let source = if has_any(&["etc", "usr", "lib"]) {
            log::info!("reading {what} as a root file system");
            Source::Root(files)
        } else if has_any(&["index.json", "manifest.json"]) {
            Source::Images { manifests: manifest::read_all(&files)?, files }
        } else if has_any(&["blobs", "oci-layout"]) {
            return Err(ImageError::Lacks("index.json".into()));
        } else {
            return Err(ImageError::NotAnImage(what.into()));
        };
        Ok(Archive { source, scratch: scratch.into() })
    }

    /// A container of the image for the CPU of `wanted`, or of the only one. `copied` is a folder
    /// of this machine to put in it.
    pub fn container(
        &self,
        wanted: Option<&Machine>,
        copied: Option<&Path>,
    ) -> Result<Container, ImageError> {
        let (mut tree, arch, process) = match &self.source {
            Source::Root(tree) => {
                let arch = container::cpu_of(tree).or(wanted.map(Machine::arch));
                (tree.clone(), arch.ok_or(ImageError::UnknownCpu)?, None)
            }
            Source::Images { files, manifests } => {
                let Manifest { config, layers } = choose(manifests, wanted)?;
                let arch =
                    config.arch().ok_or_else(|| ImageError::Unsupported(config.platform()))?;
                log::info!("reading the image for {}", config.platform());
                (self.stack(files, layers)?, arch, config.config.clone())
            }
        };
        if let Some(folder) = copied {
            log::info!("copying {} to {}", folder.display(), COPIED_TO);
            layer::copy(folder, skeleton::DEPTH, COPIED_TO, &mut tree)?;
        }
        let container = Container::new(tree, arch, process.unwrap_or_default(), &self.scratch)?;
        let found = container.machine.portable_rid();
        // `linux-x64` may be meant for its CPU alone, but a musl or a Windows RID is not.
        match wanted {
            Some(it) if !container.machine.portable_chain().contains(&it.portable_rid()) => {
                Err(ImageError::WrongPlatform { wanted: it.rid(), offered: vec![found] })
            }
            _ => Ok(container),
        }
    }

    fn stack(&self, files: &Tree, layers: &[Layer]) -> Result<Tree, ImageError> {
        let mut tree = Tree::new();
        for (layer, number) in layers.iter().zip(1..) {
            let (Layer::Blob(name) | Layer::File { path: name, .. }) = layer;
            let what = &format!("layer {number} ({name})");
            log::info!("applying {what}");
            let tar = match layer {
                Layer::Blob(digest) => {
                    let blob = manifest::blob(files, what, digest)?;
                    manifest::verify(what, blob, digest)?;
                    compression::inflated(what, blob, &self.scratch)?
                }
                Layer::File { path, diff_id } => {
                    let stored = manifest::file(files, path)?;
                    let tar = compression::inflated(what, stored, &self.scratch)?;
                    diff_id.iter().try_for_each(|digest| manifest::verify(what, &tar, digest))?;
                    tar
                }
            };
            layer::apply(what, &tar, &mut tree)?;
        }
        Ok(tree)
    }
}

fn choose<'m>(all: &'m [Manifest], wanted: Option<&Machine>) -> Result<&'m Manifest, ImageError> {
    let mut offered = Vec::from_iter(all.iter().map(|manifest| manifest.config.platform()));
    offered.sort();
    offered.dedup();
    let is_wanted =
        |it: &&Manifest| wanted.is_none_or(|wanted| it.config.arch() == Some(wanted.arch()));
    match (&Vec::from_iter(all.iter().filter(is_wanted))[..], wanted) {
        ([only], _) => Ok(only),
        ([], _) => {
            let wanted = wanted.map(Machine::rid).unwrap_or_default();
            Err(ImageError::WrongPlatform { wanted, offered })
        }
        (_, None) if offered.len() > 1 => Err(ImageError::SeveralPlatforms(offered)),
        ([first, ..], _) => Err(ImageError::SeveralImages(first.config.platform())),
    }
}
