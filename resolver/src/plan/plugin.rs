//! Resolving a plug-in for `AssemblyDependencyResolver`: as an app with no frameworks.

use std::path::Path;

use platform::{PluginError, PluginPaths};

use crate::choices::app::AppFiles;
use crate::choices::assets::{Job, Layer, Places, Purpose};
use crate::choices::rid::RidChain;
use crate::plan::path_list::PathLists;
use crate::readers::manifest::Manifest;
use crate::values::asset::Owner;
use crate::values::diagnostic::Diagnostic;
use crate::values::errors::error::{Error, Failure};
use crate::values::errors::findings::Findings;
use crate::values::folder::names_in;
use crate::values::source::Source;

/// What a plug-in takes over from its app.
#[derive(Debug)]
pub(crate) struct PluginResolver {
    pub places: Places,
    pub chain: RidChain,
}

impl PluginResolver {
    pub fn resolve(&self, assembly: &Path) -> Result<PluginPaths, PluginError> {
        self.paths(assembly).map_err(|error| {
            let message = match error.excerpt() {
                Some(at) => format!("{error} (line {}, column {})", at.line, at.column),
                None => error.to_string(),
            };
            PluginError { exit_code: error.exit_code(), message }
        })
    }

    fn paths(&self, assembly: &Path) -> Result<PluginPaths, Error> {
        // That is the `Location` of every assembly in a single-file app.
        if assembly.as_os_str().is_empty() {
            let [assemblies, native_dirs, resource_dirs] = Default::default();
            return Ok(PluginPaths { assemblies, native_dirs, resource_dirs });
        }
        let missing = |cause| Failure::NoPlugin { path: assembly.into(), cause };
        let files =
            AppFiles::beside(platform::internal::fs::canonicalize(assembly).map_err(missing)?);
        let source = Source::read_if_present(&files.manifest).map_err(Failure::Manifest)?;
        let manifest = source.as_ref().map(|source| Manifest::parse(source, &mut Vec::new()));
        let manifest = manifest.transpose().map_err(Failure::Manifest)?;

        let mut chain = self.chain.clone();
        chain.complete_for(manifest.iter().flat_map(Manifest::rids));
        let mut lists = PathLists::default();
        lists.require_text(&files.assembly);
        let layer = manifest.map(|manifest| Layer::new(Owner::App, &files.dir, manifest, false));
        let unlisted = layer.is_none().then(|| names_in(&files.dir));
        let job = Job {
            files: &files,
            layers: layer.as_slice(),
            unlisted: unlisted.as_deref(),
            places: &self.places,
            rids: chain.rids(),
            purpose: Purpose::Plugin,
        };
        let mut findings = Findings::default();
        let assets = job.collect(&mut findings);
        let paths = PluginPaths {
            assemblies: lists.files(&assets.tpa),
            native_dirs: lists.dirs(&assets.native_dirs, true),
            resource_dirs: lists.dirs(&assets.resource_dirs, true),
        };
        findings.error.or(lists.error).map_or(Ok(paths), Err)
    }
}
