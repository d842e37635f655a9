//! A copy of a portable app without the assets of other platforms.

mod manifest;
mod selection;
mod tree;

use std::path::{Path, PathBuf};

use platform::internal::{OutputFolder, files};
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
    if let Destination::Folder(out) | Destination::DryRun(Some(out)) = to {
        require_fit(out, &dir)?;
    }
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

    if let Destination::Folder(out) = to {
        let output = OutputFolder::begin(out)?;
        let staged = output.path();
        tree.write(&staged)?;
        let mut copy = request.clone();
        copy.app = staged.join(request.app.file_name().unwrap_or_default());
        selection.verify(&Selection::of(&copy, &staged, machines)?)?;
        tree.seal(&staged)?;
        output.publish()?;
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

/// Fails unless `out` is empty or absent, and outside the app's `dir`.
fn require_fit(out: &Path, dir: &Path) -> Result<(), Error> {
    let real = files::real_path(out).map_err(Failure::NoDestination)?;
    OutputFolder::check(out)?;
    if real.starts_with(dir) { Err(Failure::Inside(out.into()).into()) } else { Ok(()) }
}
