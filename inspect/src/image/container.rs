//! An image's files, machine, variables and user, as a process that it starts would find them.

use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use platform::internal::Chroot;
use platform::{Arch, Environment, Machine, Os, Release};

use super::content::Bytes;
use super::error::ImageError;
use super::manifest::Process;
use super::scratch::Scratch;
use super::skeleton::Skeleton;
use super::tree::{Lookup, Node, NodeKind, Tree, join, split};
use super::user::{self, EXECUTE, READ, User, WRITE};
use crate::binary::{self, Cpu, Format};
use crate::file_system::{self, FileSystem, FileType};

/// Where an app from this machine is put.
pub const COPIED_TO: &str = "/app";

/// What engines set, unless the image does.
const DEFAULT_PATH: &str = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

/// Its methods take the image's own paths, and those that it has laid out for the resolver.
#[derive(Debug)]
pub struct Container {
    pub machine: Machine,
    pub environment: Environment,
    pub working_dir: String,
    /// The entry point, and then the command.
    pub command: Vec<String>,
    pub user: User,
    /// The `USER` line, if it names a user or a group that the image lacks.
    pub unknown_user: Option<String>,
    tree: Tree,
    skeleton: Skeleton,
}

impl Container {
    pub(super) fn new(
        tree: Tree,
        arch: Arch,
        process: Process,
        scratch: &Rc<Scratch>,
    ) -> Result<Container, ImageError> {
        let line = process.user.unwrap_or_default();
        let (user, unknown_user) = match User::named(&line, &tree) {
            Some(user) => (user, None),
            None => (User::root(), Some(line)),
        };
        let working_dir = join("/", &process.working_dir.unwrap_or_default());
        let skeleton = Skeleton::new(scratch)?;
        let mut environment = Environment::default()
            .with_root(&skeleton.root)
            .with_working_dir(&working_dir)
            .with_var("PATH", DEFAULT_PATH)
            .with_var("HOME", &user.home);
        let variables = process.env.unwrap_or_default();
        if variables.len() > 10_000 {
            return Err(ImageError::Limit("10,000 variables"));
        }
        for (name, value) in variables.iter().filter_map(|it| it.split_once('=')) {
            environment = environment.with_var(name, value);
        }
        let machine = machine_of(&tree, arch).ok_or(ImageError::UnknownCpu)?;
        log::info!(
            "the image is {} ({}), and runs as {user:?}",
            machine.rid(),
            machine.portable_rid()
        );
        let command = process.entrypoint.into_iter().chain(process.cmd).flatten().collect();
        Ok(Container {
            machine,
            environment,
            working_dir,
            command,
            user,
            unknown_user,
            tree,
            skeleton,
        })
    }

    /// The folder of this machine that stands for the image's root.
    pub fn root(&self) -> &Path {
        &self.skeleton.root
    }

    /// The image's own name for `path`.
    pub fn inside(&self, path: &Path) -> String {
        self.skeleton.inside(path)
    }

    /// The path by which the resolver knows what `path` leads to, whether or not that exists.
    pub fn outside(&self, path: impl AsRef<Path>) -> PathBuf {
        let (path, lookup) = (self.inside(path.as_ref()), self.lookup(path.as_ref()));
        self.skeleton.outside(if lookup.exists { &lookup.path } else { &path })
    }

    /// Lets the resolver read the file at `path`, or see into the folder.
    pub fn expose(&self, path: impl AsRef<Path>) -> Result<(), ImageError> {
        self.skeleton.expose(&self.tree, &self.inside(path.as_ref()))
    }

    /// Whether there is anything at `path`, even if the user cannot get to it.
    pub fn has(&self, path: impl AsRef<Path>) -> bool {
        self.lookup(path.as_ref()).exists
    }

    /// Like [`Container::has`], for a regular file.
    pub fn has_file(&self, path: impl AsRef<Path>) -> bool {
        self.tree.get(&self.inside(path.as_ref())).and_then(Node::content).is_some()
    }

    /// The bytes of a file, even if the user may not read them.
    pub fn peek(&self, path: impl AsRef<Path>) -> io::Result<Bytes> {
        match self.tree.get(&self.inside(path.as_ref())) {
            Some(Node { kind: NodeKind::File(content), .. }) => content.map(),
            Some(node) if node.is_folder() => Err(io::Error::other("it is a folder, not a file")),
            Some(_) => Err(io::Error::other("it is not a regular file")),
            None => Err(absent()),
        }
    }

    /// Whether the user can get to `path`, and has `access` to it.
    pub fn may(&self, access: u32, path: &Path) -> bool {
        let lookup = self.lookup(path);
        lookup.exists && lookup.closed.is_none() && self.user.may(access, lookup.node)
    }

    /// Whether the user could make the folder `path`, or write in it if it is there.
    pub fn may_write_in(&self, path: &Path) -> bool {
        let Lookup { node, closed, .. } = self.lookup(path);
        let may = |access| self.user.may(access, node);
        closed.is_none() && node.is_folder() && may(WRITE) && may(EXECUTE)
    }

    /// The names in a folder.
    pub fn names(&self, folder: &Path) -> impl Iterator<Item = &str> {
        let folder = self.tree.get(&self.inside(folder));
        folder.into_iter().flat_map(|it| self.tree.children(it)).map(|(name, _)| name)
    }

    /// The paths of the apps in the image, less those that come with .NET.
    pub fn apps(&self) -> Vec<String> {
        const DEPTH: usize = 10;
        let mut apps = Vec::new();
        let mut left = Vec::from_iter(self.tree.get("/").map(|root| ("/".to_owned(), root, 0)));
        while let Some((folder, node, depth)) = left.pop() {
            if self.has(join(&folder, "host/fxr")) || depth > DEPTH {
                continue;
            }
            for (name, child) in self.tree.children(node) {
                let path = join(&folder, name);
                if child.is_folder() {
                    left.push((path, child, depth + 1));
                } else if let Some(stem) = path.strip_suffix(".runtimeconfig.json") {
                    apps.extend(Some(format!("{stem}.dll")).filter(|it| self.has_file(it)));
                } else if child.mode & 0o111 != 0 && is_bundle(child) {
                    apps.push(path);
                }
            }
        }
        apps.sort();
        apps
    }

    fn lookup(&self, path: &Path) -> Lookup<'_> {
        self.tree.lookup(&self.inside(path), &|folder| self.user.may(EXECUTE, folder))
    }
}

impl FileSystem for Container {
    fn is_image(&self) -> bool {
        true
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        match self.lookup(path) {
            Lookup { closed: Some(_), .. } => Err(denied()),
            Lookup { exists: false, .. } => Err(absent()),
            Lookup { path, .. } => Ok(self.skeleton.outside(&path)),
        }
    }

    fn read(&self, path: &Path) -> io::Result<file_system::Bytes> {
        let Lookup { exists, closed, node, .. } = self.lookup(path);
        if closed.is_some() || exists && !self.user.may(READ, node) {
            return Err(denied());
        }
        Ok(Box::new(self.peek(path)?))
    }

    fn file_type(&self, path: &Path) -> Option<FileType> {
        let Lookup { node, exists: true, closed: None, .. } = self.lookup(path) else {
            return None;
        };
        Some(match node.kind {
            NodeKind::File(_) => FileType::File,
            NodeKind::Folder(_) => FileType::Folder,
            _ => FileType::Other,
        })
    }

    fn read_link(&self, path: &Path) -> Option<PathBuf> {
        let NodeKind::Link(target) = &self.tree.get_link(&self.inside(path))?.kind else {
            return None;
        };
        Some(target.into())
    }

    fn closed_folder(&self, path: &Path) -> Option<PathBuf> {
        self.lookup(path).closed.map(|folder| self.skeleton.outside(&folder))
    }

    fn is_executable(&self, path: &Path) -> bool {
        self.may(EXECUTE, path)
    }
}

fn absent() -> io::Error {
    io::Error::new(io::ErrorKind::NotFound, "the image has no such file")
}

fn denied() -> io::Error {
    io::Error::new(io::ErrorKind::PermissionDenied, "the image's user may not read it")
}

/// Whether `node` is a single-file app: a .NET host that names a config within itself.
fn is_bundle(node: &Node) -> bool {
    /// The list of a bundle's files comes last.
    const TAIL: u64 = 64 << 10;
    let tail = node.content().and_then(|it| it.part(it.size().checked_sub(TAIL)?, TAIL));
    let bytes = tail.and_then(|tail| tail.to_vec().ok()).unwrap_or_default();
    memchr::memmem::find(&bytes, b".runtimeconfig.json").is_some()
}

/// The dynamic loaders in `tree`.
fn loaders(tree: &Tree) -> impl Iterator<Item = String> {
    ["/lib", "/lib64", "/usr/lib"].into_iter().flat_map(|folder| {
        let children = tree.get(folder).into_iter().flat_map(|node| tree.children(node));
        let is_loader = |name: &&str| name.starts_with("ld") && name.contains(".so");
        children.map(|(name, _)| name).filter(is_loader).map(|name| join(folder, name))
    })
}

/// The CPU of a root file system, going by its shell or else its loader.
pub fn cpu_of(tree: &Tree) -> Option<Arch> {
    let mut files = ["/bin/sh".into(), "/usr/bin/env".into()].into_iter().chain(loaders(tree));
    files.find_map(|path: String| {
        let binary = binary::parse(&tree.get(&path)?.content()?.map().ok()?).ok()?;
        match binary.cpus[..] {
            [Cpu::Known(arch)] if binary.format == Format::Elf => Some(arch),
            _ => None,
        }
    })
}

/// Debian can have musl's loader too, and Alpine glibc's, so the release is asked first.
fn machine_of(tree: &Tree, arch: Arch) -> Option<Machine> {
    let is_musl = |path: &String| split(path).1.starts_with("ld-musl-");
    let (musl, glibc): (Vec<_>, Vec<_>) = loaders(tree).partition(is_musl);
    let os = if !musl.is_empty() && glibc.is_empty() { Os::LinuxMusl } else { Os::Linux };
    let machine: Machine = format!("{}-{arch}", os.name()).parse().ok()?;
    let file =
        ["etc/os-release", "usr/lib/os-release"].into_iter().find(|it| tree.get(it).is_some());
    let release = file.and_then(|file| Release::from_os_release(&user::text(tree, file)));
    let named = release.map(|release| machine.with_release(release));
    Some(named.filter(|it| matches!(it.os(), Os::Linux | Os::LinuxMusl)).unwrap_or(machine))
}
