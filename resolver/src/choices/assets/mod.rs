//! From manifests to the three path lists.

mod dirs;
mod layer;
mod location;
mod places;
mod probe;
mod select;
mod tpa;

use std::path::Path;

use dirs::{SearchDirs, parent};
use foldhash::HashMap;
pub(crate) use layer::Layer;
pub(crate) use location::Location;
pub(crate) use places::Places;
use platform::Os;
use probe::Probe;
use select::Selection;
use tpa::{Candidate, Refusal, Tpa};

use crate::choices::app::AppFiles;
use crate::readers::manifest::Library;
use crate::values::asset::{Asset, AssetKind, Conflict, Outcome, Owner, Package};
use crate::values::error::{Error, Failure};
use crate::values::findings::Findings;

/// An app or plug-in, ready to have its assets found.
#[derive(Clone, Copy)]
pub(crate) struct Job<'m> {
    pub files: &'m AppFiles,
    /// The app's manifest if it has one, then additional ones, then the frameworks'.
    pub layers: &'m [Layer<'m>],
    /// The names in the app's folder, if its files count without being listed.
    pub unlisted: Option<&'m [String]>,
    pub places: &'m Places,
    /// The RID chain.
    pub rids: &'m [String],
    pub purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Launch,
    /// Keeps a record of every asset and conflict.
    Explain,
    /// A plug-in may lack an assembly that it lists.
    Plugin,
}

#[derive(Default)]
pub(crate) struct Assets<'m> {
    pub tpa: Vec<Location<'m>>,
    pub native_dirs: Vec<String>,
    pub resource_dirs: Vec<String>,
    pub coreclr: Option<String>,
    /// Empty unless the purpose is to explain.
    pub packages: Vec<Package>,
    pub conflicts: Vec<Conflict>,
}

impl<'m> Job<'m> {
    /// The lists are complete but for the assets at fault, the first of which is reported.
    pub fn collect(self, findings: &mut Findings) -> Assets<'m> {
        if self.purpose == Purpose::Explain {
            findings.warnings.extend(self.layers.iter().flat_map(|layer| layer.manifest.flaws()));
        }
        let mut collector = Collector::new(self);
        let assembly = &self.files.assembly;
        let entry = assembly.file_name().and_then(|name| name.to_str()).unwrap_or_default();
        collector.add_unlisted(entry, Location::whole(assembly.to_string_lossy()));

        let own = self.layers.iter().take_while(|layer| layer.owner == Owner::App).count();
        (0..own).for_each(|index| collector.add_layer(index));
        if let Some(names) = self.unlisted {
            collector.add_dir(names);
        }
        (own..self.layers.len()).for_each(|index| collector.add_layer(index));
        findings.add(collector.error.take());
        collector.finish()
    }
}

struct Collector<'m> {
    job: Job<'m>,
    ranks: HashMap<&'m str, usize>,
    coreclr_name: String,
    tpa: Tpa<'m>,
    native_dirs: SearchDirs,
    resource_dirs: SearchDirs,
    assets: Assets<'m>,
    error: Option<Error>,
}

impl<'m> Collector<'m> {
    fn new(job: Job<'m>) -> Self {
        let mut tpa = Tpa::default();
        tpa.conflicts = (job.purpose == Purpose::Explain).then(Vec::new);
        let libraries = job.layers.iter().flat_map(|layer| layer.manifest.libraries());
        tpa.reserve(libraries.map(Library::assembly_count).sum::<usize>() + 2);
        Collector {
            job,
            ranks: job.rids.iter().map(String::as_str).zip(0..).collect(),
            coreclr_name: Os::CURRENT.library_name("coreclr"),
            tpa,
            native_dirs: SearchDirs::default(),
            resource_dirs: SearchDirs::default(),
            assets: Assets::default(),
            error: None,
        }
    }

    fn add_unlisted(&mut self, file_name: &'m str, path: Location<'m>) {
        if !self.tpa.contains(file_name) {
            let (path, owner) = (Some(path), Owner::App);
            let _ = self.tpa.offer(Candidate {
                file_name,
                path,
                owner,
                package: "",
                versions: [""; 2],
            });
        }
    }

    fn add_dir(&mut self, names: &'m [String]) {
        let dir = &self.job.files.dir.to_string_lossy();
        let within = |name: &str| Location::whole(Location::new(dir, name).joined());
        for extension in [".ni.dll", ".dll", ".ni.exe", ".exe"] {
            let has_it = |name: &&String| {
                let start = name.len().checked_sub(extension.len()).filter(|&start| start > 0);
                start.is_some_and(|at| {
                    name.as_bytes()[at..].eq_ignore_ascii_case(extension.as_bytes())
                })
            };
            names.iter().filter(has_it).for_each(|name| self.add_unlisted(name, within(name)));
        }
        self.native_dirs.add(dir);
        self.resource_dirs.add(dir);
        if names.contains(&self.coreclr_name) {
            self.assets.coreclr.get_or_insert(within(&self.coreclr_name).joined());
        }
    }

    fn add_layer(&mut self, index: usize) {
        let [layer, below @ ..] = &self.job.layers[index..] else { return };
        for library in layer.manifest.libraries() {
            self.add_library(layer, below, library);
        }
    }

    fn add_library(&mut self, layer: &'m Layer<'m>, below: &'m [Layer<'m>], library: Library<'m>) {
        let selection = match layer.lists_runtime {
            true => Selection::default(),
            false => Selection::new(library, &self.ranks, layer.manifest.is_draft),
        };
        let mut records = Vec::new();
        library.assets().for_each(|asset| {
            let probe = Probe { places: self.job.places, layer, below, library, asset };
            let outcome = match selection.admits(asset) {
                false => Outcome::PassedOver,
                true if asset.is_placeholder() => Outcome::Placeholder,
                true => self.add_asset(probe),
            };
            if self.job.purpose == Purpose::Explain {
                let (path, rid) = (asset.path.into(), asset.rid.map(Into::into));
                let local_path = probe.local_path().into();
                records.push(Asset { path, kind: asset.kind, rid, local_path, outcome });
            }
        });
        if !records.is_empty() {
            let (id, manifest) = (library.id.into(), layer.manifest.path.into());
            self.assets.packages.push(Package {
                id,
                manifest,
                owner: layer.owner,
                assets: records,
            });
        }
    }

    fn add_asset(&mut self, probe: Probe<'m>) -> Outcome {
        let Probe { layer, library, asset, .. } = probe;
        let path = probe.find();
        let outcome = match &path {
            Some(path) if self.job.purpose == Purpose::Explain => {
                Outcome::Chosen(path.joined().into())
            }
            Some(_) => Outcome::Chosen(Default::default()),
            None => Outcome::NotFound,
        };
        let file_name = asset.file_name();
        let added = match (asset.kind, path) {
            (AssetKind::Runtime, None) if self.job.purpose == Purpose::Plugin => Ok(()),
            (AssetKind::Runtime, path) => {
                let (owner, package, versions) = (layer.owner, library.id, asset.versions());
                self.tpa.offer(Candidate { file_name, path, owner, package, versions })
            }
            (AssetKind::Native, Some(path)) => {
                let path = path.joined();
                self.native_dirs.add(parent(&path));
                if file_name == self.coreclr_name {
                    self.assets.coreclr.get_or_insert(path);
                }
                Ok(())
            }
            // Publishing renames this one to the app's name.
            (AssetKind::Native, None) if is_apphost_template(library, file_name) => Ok(()),
            (AssetKind::Native, None) => Err(Refusal::Missing),
            (AssetKind::Resources, path) => {
                path.iter().for_each(|path| self.resource_dirs.add(parent(parent(&path.joined()))));
                Ok(())
            }
        };
        if let Err(refusal) = added {
            self.error.get_or_insert_with(|| failure(probe, refusal).into());
        }
        outcome
    }

    fn finish(mut self) -> Assets<'m> {
        let servicing = self.job.places.servicing.as_deref();
        Assets {
            conflicts: self.tpa.conflicts.take().unwrap_or_default(),
            tpa: self.tpa.into_paths(),
            native_dirs: self.native_dirs.into_paths(servicing),
            resource_dirs: self.resource_dirs.into_paths(servicing),
            ..self.assets
        }
    }
}

fn is_apphost_template(library: Library, file_name: &str) -> bool {
    Path::new(file_name).file_stem().is_some_and(|stem| stem == "apphost")
        && library.name().ends_with(".Microsoft.NETCore.DotNetAppHost")
}

fn failure(probe: Probe, refusal: Refusal) -> Failure {
    let (manifest, asset) = (probe.layer.manifest.path.into(), probe.asset.path.into());
    match refusal {
        Refusal::Clash(first) => Failure::ExtensionClash { first, second: asset, manifest },
        Refusal::Missing => {
            let package = probe.library.id.into();
            Failure::AssetMissing { package, asset, manifest, tried: probe.candidates() }
        }
    }
}
