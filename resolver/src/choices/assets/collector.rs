//! Adding an app's assets to the lists, one by one.

use std::path::Path;

use foldhash::HashMap;
use platform::Os;

use super::dirs::{SearchDirs, parent};
use super::job::{Assets, Job, Purpose};
use super::layer::Layer;
use super::location::Location;
use super::probe::Probe;
use super::select::Selection;
use super::tpa::{Candidate, Refusal, Tpa};
use crate::choices::app::Bundled;
use crate::readers::bundle::BundleEntryKind;
use crate::readers::manifest::Library;
use crate::values::asset::{Asset, AssetKind, Outcome, Owner, Package};
use crate::values::errors::error::{Error, Failure};
use crate::values::errors::findings::Findings;

impl<'m> Job<'m> {
    /// The lists are complete but for the assets at fault, the first of which is reported.
    pub fn collect(self, findings: &mut Findings) -> Assets<'m> {
        if self.purpose == Purpose::Explain {
            findings.warnings.extend(self.layers.iter().flat_map(|layer| layer.manifest.flaws()));
        }
        let mut collector = Collector::new(self);
        collector.add_entry_assembly();

        let own = self.layers.iter().take_while(|layer| layer.owner == Owner::App).count();
        (0..own).for_each(|index| collector.add_layer(index));
        if let Some(names) = self.unlisted {
            collector.add_dir(names);
        }
        (own..self.layers.len()).for_each(|index| collector.add_layer(index));
        collector.add_bundle_dirs();
        findings.add(collector.error.take());
        collector.finish()
    }
}

struct Collector<'m> {
    job: Job<'m>,
    ranks: HashMap<&'m str, usize>,
    tpa: Tpa<'m>,
    native_dirs: SearchDirs,
    resource_dirs: SearchDirs,
    assets: Assets<'m>,
    error: Option<Error>,
}

enum InBundle<'m> {
    /// The runtime asks the host for it, so it is in no list.
    InPlace,
    Extracted(Location<'m>),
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
            tpa,
            native_dirs: SearchDirs::default(),
            resource_dirs: SearchDirs::default(),
            assets: Assets::default(),
            error: None,
        }
    }

    /// From .NET 10 it counts only if a manifest lists it, or the folder's files all count.
    fn add_entry_assembly(&mut self) {
        let is_draft = self.job.layers.first().is_some_and(|layer| layer.manifest.is_draft);
        if self.job.places.runtime_major >= 10 && !is_draft {
            return;
        }
        let assembly = &self.job.files.assembly;
        let Some(name) = assembly.file_name().and_then(|name| name.to_str()) else { return };
        match self.in_bundle(name) {
            Some(InBundle::InPlace) => {}
            Some(InBundle::Extracted(path)) => self.add_unlisted(name, path),
            None => self.add_unlisted(name, Location::whole(assembly.to_string_lossy())),
        }
    }

    /// What becomes of the app's file at `local_path`, if it lies in the app's bundle.
    fn in_bundle(&self, local_path: &str) -> Option<InBundle<'m>> {
        let bundled = self.job.files.bundled.as_ref()?;
        Some(match bundled.is_extracted(bundled.bundle.entry(local_path)?) {
            true => {
                let path = Location::new(&bundled.dir.to_string_lossy(), local_path).joined();
                InBundle::Extracted(Location::whole(path))
            }
            false => InBundle::InPlace,
        })
    }

    /// Later runtimes look beside the bundle and in its extraction folder by themselves.
    fn add_bundle_dirs(&mut self) {
        let files = self.job.files;
        if let Some(bundled) = files.bundled.as_ref().filter(|_| self.job.places.runtime_major < 10)
        {
            let dirs = bundled.bundle.path().parent().into_iter().chain(bundled.extraction_dir());
            dirs.for_each(|dir| self.native_dirs.add(&dir.to_string_lossy()));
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
        for entry in self.job.files.bundled.iter().flat_map(Bundled::extracted) {
            let is_assembly = entry.kind == BundleEntryKind::Assembly && !entry.path.contains('/');
            if let (true, Some(InBundle::Extracted(path))) =
                (is_assembly, self.in_bundle(&entry.path))
            {
                self.add_unlisted(&entry.path, path);
            }
        }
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
        if names.contains(&self.job.places.coreclr_name) {
            self.assets.coreclr.get_or_insert(within(&self.job.places.coreclr_name).joined());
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
        let bundled = (!layer.is_framework()).then(|| self.in_bundle(probe.local_path())).flatten();
        let bundled = bundled.filter(|_| !probe.is_serviced());
        let is_bundled = bundled.is_some();
        let path = match bundled {
            Some(InBundle::InPlace) => return Outcome::Bundled,
            Some(InBundle::Extracted(path)) => Some(path),
            None => probe.find(),
        };
        let outcome = match &path {
            _ if is_bundled => Outcome::Bundled,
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
                if file_name == self.job.places.coreclr_name {
                    self.assets.coreclr.get_or_insert(path);
                }
                Ok(())
            }
            // Publishing renames this one to the app's name.
            (AssetKind::Native, None) if is_apphost_template(library, file_name) => Ok(()),
            // This host does their work, so an install may do without them.
            (AssetKind::Native, None) if is_microsofts_host(file_name) => Ok(()),
            (AssetKind::Native, None) => Err(Refusal::Missing),
            (AssetKind::Resources, path) => {
                if let Some(path) = path.map(|path| path.joined()) {
                    // Without a culture folder, the folder above would lie outside the app.
                    let has_culture = probe.local_path().contains('/');
                    self.resource_dirs.add(if has_culture {
                        parent(parent(&path))
                    } else {
                        parent(&path)
                    });
                }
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

fn is_microsofts_host(file_name: &str) -> bool {
    ["hostfxr", "hostpolicy"].iter().any(|name| Os::CURRENT.library_name(name) == file_name)
}

fn failure(probe: Probe, refusal: Refusal) -> Failure {
    let (manifest, asset) = (probe.layer.manifest.path.into(), probe.asset.path.into());
    match refusal {
        Refusal::Clash(first) => Failure::ExtensionClash { first, second: asset, manifest },
        Refusal::Missing => {
            let package = probe.library.id.into();
            let absent = probe.places.absent.iter().map(|(path, _)| path.clone()).collect();
            Failure::AssetMissing { package, asset, manifest, tried: probe.candidates(), absent }
        }
    }
}
