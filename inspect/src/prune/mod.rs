//! A portable app without the assets of other platforms.

mod manifest;
mod selection;
mod tree;

use std::path::{Path, PathBuf};

use platform::internal::{CORECLR_NAMES, OutputFolder, files};
use platform::{Environment, Machine};
use resolver::internal::source::Source;
use resolver::{Bundle, Deployment, Request};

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
#[derive(Clone, Debug, Default)]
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
    /// The subfolders that keep all their assets, each with the reason why one of its manifests
    /// could not be resolved.
    pub skipped: Vec<(PathBuf, String)>,
}

/// Copies `app` with only the RID-specific assets that one of `machines` would use. That goes for
/// every app and plug-in in its folder and below.
///
/// `app` is the entry assembly, the app's executable or its folder. If this fails, the destination
/// is left as it was.
pub fn prune(app: &Path, machines: &[Machine], to: Destination) -> Result<Pruned, Error> {
    let (request, dir) = source(app, machines)?;
    if let Destination::Folder(out) | Destination::DryRun(Some(out)) = to {
        require_fit(out, &dir)?;
    }
    let mut tree = Tree::read(&dir)?;
    let (pruned, selection) = select(&request, &dir, &mut tree, machines)?;

    if let Destination::Folder(out) = to {
        let output = OutputFolder::begin(out)?;
        let staged = output.path();
        tree.write(&staged)?;
        let mut copy = request.clone();
        copy.app = staged.join(request.app.strip_prefix(&dir).unwrap_or(&request.app));
        selection.verify(&Selection::of(&copy, &staged, &tree.subfolders(), machines)?)?;
        tree.seal(&staged)?;
        output.publish()?;
    }
    Ok(pruned)
}

/// Like [`prune`], but changes the app's own folder.
pub fn prune_in_place(app: &Path, machines: &[Machine], is_dry_run: bool) -> Result<Pruned, Error> {
    let (request, dir) = source(app, machines)?;
    in_place(&request, &dir, machines, is_dry_run)
}

/// Like [`prune_in_place`], for a folder that may hold apps of any shape, with nothing to prune.
pub fn prune_folder(dir: &Path, machines: &[Machine], is_dry_run: bool) -> Result<Pruned, Error> {
    match find(dir)? {
        Some((app, dir)) => in_place(&request(app, machines), &dir, machines, is_dry_run),
        None => Ok(Pruned::default()),
    }
}

fn in_place(
    request: &Request,
    dir: &Path,
    machines: &[Machine],
    is_dry_run: bool,
) -> Result<Pruned, Error> {
    let mut tree = Tree::read(dir)?;
    let (pruned, _) = select(request, dir, &mut tree, machines)?;
    if !is_dry_run {
        tree.apply()?;
    }
    Ok(pruned)
}

/// Takes out of `tree` what none of the machines would use.
fn select(
    request: &Request,
    dir: &Path,
    tree: &mut Tree,
    machines: &[Machine],
) -> Result<(Pruned, Selection), Error> {
    let selection = Selection::of(request, dir, &tree.subfolders(), machines)?;
    let bytes_before = tree.size();
    tree.remove(selection.unwanted());
    for (manifest, assets) in &selection.dropped {
        let source = Source::read(&dir.join(manifest)).map_err(Failure::Manifest)?;
        let is_dropped = |id: &str, path: &str| assets.contains(&(id.into(), path.into()));
        tree.rewrite(manifest, without_assets(source.text(), is_dropped));
    }
    let pruned = Pruned {
        removed: tree.removed(),
        bytes_before,
        bytes_after: tree.size(),
        uncertain_rids: selection.uncertain.iter().cloned().collect(),
        skipped: selection.skipped.clone(),
    };
    Ok((pruned, selection))
}

/// The entry assembly and the folder to prune. In a folder with several apps, any will do.
/// `None` if it has no manifest that is not in a bundle.
fn find(app: &Path) -> Result<Option<(PathBuf, PathBuf)>, Error> {
    let real =
        |path: &Path| platform::internal::fs::canonicalize(path).map_err(Error::io("read", path));
    let is_bundle = |path: &Path| path.is_file() && Bundle::is_at(path);
    let found = resolver::find_app(app).ok().filter(|found| !is_bundle(found));
    if found.is_none() && app.is_dir() {
        let dir = real(app)?;
        let tree = Tree::read(&dir)?;
        let manifests = tree.manifests().into_iter();
        let mut assemblies =
            manifests.map(|it| dir.join(it).with_extension("").with_extension("dll"));
        return Ok(assemblies.find(|it| it.is_file()).map(|assembly| (assembly, dir.clone())));
    }
    if locate::entry_point(app)?.is_some_and(|entry| is_bundle(&entry)) {
        return Ok(None);
    }
    let assembly = real(&locate::entry_assembly(app)?)?;
    Ok(assembly.parent().map(|dir| (assembly.clone(), dir.into())))
}

/// This shell's variables have no say in it.
fn request(app: PathBuf, machines: &[Machine]) -> Request {
    let mut request = Request::new(app, Environment::default());
    request.machine = machines.first().cloned().unwrap_or(request.machine);
    request
}

/// A request for an app that is worth copying, and its folder.
fn source(app: &Path, machines: &[Machine]) -> Result<(Request, PathBuf), Error> {
    let Some((assembly, dir)) = find(app)? else {
        let bundle = resolver::find_app(app).map_err(Failure::NoApp)?;
        return Err(Failure::Bundle(bundle).into());
    };
    let request = request(assembly, machines);
    let explanation = resolver::explain(&request);
    // A plug-in names no framework either, but carries no runtime.
    let is_self_contained = explanation.plan.deployment() == Deployment::SelfContained
        && CORECLR_NAMES.iter().any(|name| dir.join(name).exists());
    match explanation.error {
        Some(error) => Err(Failure::Unresolved(error).into()),
        None if is_self_contained => Err(Failure::SelfContained(request.app).into()),
        None => Ok((request, dir)),
    }
}

/// Fails unless `out` is empty or absent, and outside the app's `dir`.
fn require_fit(out: &Path, dir: &Path) -> Result<(), Error> {
    let real = files::real_path(out).map_err(Failure::NoDestination)?;
    OutputFolder::check(out)?;
    if real.starts_with(dir) { Err(Failure::Inside(out.into()).into()) } else { Ok(()) }
}
