//! A copy of a portable app without the assets of other platforms.

mod manifest;
mod selection;
mod tree;

use std::fs;
use std::path::{Path, PathBuf};

use platform::{CORECLR_NAMES, Environment, Machine};
use resolver::source::Source;
use resolver::{Deployment, Request};

pub use self::manifest::without_assets;
use self::selection::Selection;
use self::tree::Tree;
use crate::error::{Error, Failure};
use crate::locate;

/// Where [`prune`] puts its copy.
#[derive(Clone, Copy, Debug)]
pub enum Destination<'a> {
    /// In this folder, which must be empty or absent, and outside the app's.
    Folder(&'a Path),
    /// Nowhere. A folder that is given must still be one that could take the copy.
    DryRun(Option<&'a Path>),
}

/// What pruning leaves out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pruned {
    /// Each file that goes, relative to the app's folder, with its size.
    pub removed: Vec<(PathBuf, u64)>,
    /// The size of the app's files.
    pub bytes_before: u64,
    /// The size of the copy's.
    pub bytes_after: u64,
    /// The RIDs for which a runtime's RID graph chooses, so that every distro's assets are kept.
    pub uncertain_rids: Vec<String>,
}

/// Copies `app` with only the RID-specific assets that one of `machines` would use.
///
/// `app` is the entry assembly, the app's executable or its folder. If this fails, the destination
/// is left as it was.
pub fn prune(app: &Path, machines: &[Machine], to: Destination) -> Result<Pruned, Error> {
    let (request, dir) = source(app, machines)?;
    let out = match to {
        Destination::Folder(out) => Some(vacant(out, &dir)?),
        Destination::DryRun(out) => out.map(|out| vacant(out, &dir)).transpose()?.and(None),
    };
    let selection = Selection::of(&request, &dir, machines)?;

    let mut tree = Tree::read(&dir)?;
    let bytes_before = tree.size();
    let dropped = selection.dropped.values().flat_map(|assets| assets.values());
    let unwanted = dropped.filter(|file| !selection.used.contains(*file));
    let removed = tree.remove(unwanted.map(PathBuf::as_path).collect());
    for (manifest, assets) in &selection.dropped {
        let source = Source::read(&dir.join(manifest)).map_err(Failure::Manifest)?;
        let is_dropped = |id: &str, path: &str| assets.contains_key(&(id.into(), path.into()));
        tree.rewrite(manifest, without_assets(source.text(), is_dropped));
    }

    if let Some(out) = out {
        filling(&out, |is_new| {
            tree.write(&out)?;
            let mut copy = request.clone();
            copy.app = out.join(request.app.file_name().unwrap_or_default());
            selection.verify(&Selection::of(&copy, &out, machines)?)?;
            tree.seal(&out, is_new)
        })?;
    }
    Ok(Pruned {
        removed: removed.iter().map(|entry| (entry.path.clone(), entry.size())).collect(),
        bytes_before,
        bytes_after: tree.size(),
        uncertain_rids: selection.uncertain.into_iter().collect(),
    })
}

/// A request for the app, and its folder. This shell's variables have no say in it.
fn source(app: &Path, machines: &[Machine]) -> Result<(Request, PathBuf), Error> {
    let app = locate::entry_assembly(app)?;
    let app = platform::fs::canonicalize(&app).map_err(Error::io("read", &app))?;
    let mut request = Request::new(app, Environment::default());
    request.machine = machines.first().cloned().unwrap_or(request.machine);
    let explanation = resolver::explain(&request);
    // A plug-in names no framework either, but carries no runtime.
    let is_self_contained = explanation.plan.deployment() == Deployment::SelfContained
        && CORECLR_NAMES.iter().any(|name| explanation.plan.dir().join(name).exists());
    match explanation.error {
        Some(error) => Err(Failure::Unresolved(error).into()),
        None if is_self_contained => Err(Failure::SelfContained(request.app).into()),
        None => Ok((request, explanation.plan.dir().into())),
    }
}

/// `out` as an absolute path, if it is empty or absent, and outside the app's `dir`.
fn vacant(out: &Path, dir: &Path) -> Result<PathBuf, Error> {
    let absolute = std::path::absolute(out)
        .map_err(|cause| Failure::NoDestination { path: out.into(), cause })?;
    // Links can be resolved only in the part that exists.
    let mut real = PathBuf::new();
    for part in absolute.components() {
        match part {
            std::path::Component::ParentDir => drop(real.pop()),
            _ => real.push(part),
        }
        if real.is_absolute() {
            real = platform::fs::canonicalize(&real).unwrap_or(real);
        }
    }
    let is_empty = real.read_dir().is_ok_and(|mut entries| entries.next().is_none());
    if real.symlink_metadata().is_ok() && !is_empty {
        Err(Failure::Occupied(out.into()).into())
    } else if real.starts_with(dir) {
        Err(Failure::Inside(out.into()).into())
    } else {
        Ok(real)
    }
}

/// Runs `fill` with the folder `out` in place, and leaves it as it was if that fails. `fill` is
/// told whether the folder is new.
///
/// The copy is not staged and renamed, because `out` may be a mount point.
fn filling(out: &Path, fill: impl FnOnce(bool) -> Result<(), Error>) -> Result<(), Error> {
    let is_new = !out.exists();
    fs::create_dir_all(out).map_err(Error::io("create", out))?;
    fill(is_new).inspect_err(|_| {
        for path in out.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()) {
            let _ = fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path));
        }
        if is_new {
            let _ = fs::remove_dir(out);
        }
    })
}
