//! The properties that the runtime is started with.

use std::path::{MAIN_SEPARATOR, PathBuf};

use foldhash::HashSet;
use platform::internal::LIST_SEPARATOR;
use platform::{Launch, Os};

use crate::choices::app::App;
use crate::choices::assets::{Assets, Location, Places};
use crate::choices::rid::RidChain;
use crate::plan::path_list::PathLists;
use crate::values::errors::error::Failure;
use crate::values::errors::findings::Findings;
use crate::values::request::Request;

pub(crate) const TPA: &str = "TRUSTED_PLATFORM_ASSEMBLIES";
pub(crate) const NATIVE_DIRS: &str = "NATIVE_DLL_SEARCH_DIRECTORIES";
pub(crate) const RESOURCE_DIRS: &str = "PLATFORM_RESOURCE_ROOTS";
const STARTUP_HOOKS: &str = "STARTUP_HOOKS";

/// All that the host's own properties are made from.
pub(crate) struct Facts<'a> {
    pub request: &'a Request,
    pub app: &'a App,
    pub places: &'a Places,
    pub chain: &'a RidChain,
    pub coreclr: &'a Option<PathBuf>,
}

impl Facts<'_> {
    /// The host's properties, and then the configs'.
    pub fn properties(
        &self,
        assets: &mut Assets,
        findings: &mut Findings,
    ) -> Vec<(String, String)> {
        let lists = &mut PathLists::default();
        lists.require_text(&self.app.files.assembly);
        self.app.frameworks.iter().for_each(|framework| lists.require_text(framework.dir()));
        self.places.servicing.iter().for_each(|dir| lists.require_text(dir));
        let mut own: Vec<(&str, String)> = self.paths(assets, lists);
        own.extend(self.by_version(lists));

        let major = self.places.runtime_major;
        if self.app.is_set_in_any_case("Microsoft.NETCore.DotNetHostPolicy.SetAppPaths") {
            let names = ["APP_PATHS"].into_iter().chain((major < 6).then_some("APP_NI_PATHS"));
            own.extend(names.map(|name| (name, self.base_dir(lists))));
        }
        own.extend(self.request.hostfxr.iter().map(|path| ("HOSTFXR_PATH", lists.text(path))));
        if let Some(hooks) = self.request.variable("DOTNET_STARTUP_HOOKS") {
            let mut hooks = hooks.to_string_lossy().into_owned();
            if let Some(more) = self.app.property(STARTUP_HOOKS) {
                hooks = format!("{hooks}{LIST_SEPARATOR}{more}");
            }
            own.push((STARTUP_HOOKS, hooks));
        }

        findings.add(lists.error.take());

        let added_at_launch = Launch::added_property(major);
        let reserved: Vec<_> = own.iter().map(|(name, _)| *name).chain(added_at_launch).collect();
        let mut seen = HashSet::default();
        for config in self.app.configs() {
            for (name, value) in
                config.properties.iter().filter(|(name, _)| seen.insert(name.as_str()))
            {
                if !reserved.contains(&name.as_str()) {
                    own.push((name, value.clone()));
                } else if name != STARTUP_HOOKS || major < 6 {
                    let (name, config) = (name.clone(), config.path.clone());
                    findings.add(Some(Failure::ReservedProperty { name, config }.into()));
                }
            }
        }
        own.into_iter().map(|(name, value)| (name.into(), value)).collect()
    }

    fn paths(&self, assets: &mut Assets, lists: &mut PathLists) -> Vec<(&'static str, String)> {
        if let Some(coreclr) = self.coreclr {
            let corelib = lists.text(&coreclr.with_file_name("System.Private.CoreLib.dll"));
            assets.tpa.retain(|path| !path.is(&corelib));
            assets.tpa.push(Location::whole(corelib));
        }
        let mut real = |path: PathBuf| lists.text(&self.app.links.resolve(&path).unwrap_or(path));
        let mut manifests: Vec<_> =
            self.app.frameworks.iter().map(|it| real(it.manifest())).collect();
        let root_manifest = manifests.last().cloned().unwrap_or_default();
        let files = &self.app.files;
        if files.has_app() && files.bundled.as_ref().is_none_or(|it| it.bundle.extracts_all()) {
            manifests.insert(0, real(files.manifest.clone()));
        }
        let caches: Vec<_> = self.places.caches.iter().map(|cache| lists.text(cache)).collect();

        // On Windows, Microsoft's host ends these in a separator even before .NET 6.
        let with_slash = self.places.runtime_major >= 6 || Os::CURRENT == Os::Windows;
        vec![
            (TPA, lists.files(&assets.tpa)),
            (NATIVE_DIRS, lists.dirs(&assets.native_dirs, with_slash)),
            (RESOURCE_DIRS, lists.dirs(&assets.resource_dirs, with_slash)),
            ("APP_CONTEXT_BASE_DIRECTORY", self.base_dir(lists)),
            // On every OS this list has semicolons.
            ("APP_CONTEXT_DEPS_FILES", manifests.join(";")),
            ("FX_DEPS_FILE", root_manifest),
            ("PROBING_DIRECTORIES", lists.dirs(&caches, false)),
        ]
    }

    fn by_version(&self, lists: &mut PathLists) -> Vec<(&'static str, String)> {
        let major = self.places.runtime_major;
        if major >= 5 {
            return vec![("RUNTIME_IDENTIFIER", self.chain.runtime_identifier(major))];
        }
        let jit =
            self.coreclr.as_ref().map(|it| it.with_file_name(Os::CURRENT.library_name("clrjit")));
        let version = self.app.runtime_version.as_ref().map(ToString::to_string);
        vec![
            ("FX_PRODUCT_VERSION", version.unwrap_or_default()),
            ("JIT_PATH", lists.text(&jit.unwrap_or_default())),
            ("AppDomainCompatSwitch", "UseLatestBehaviorWhenTFMNotSpecified".into()),
        ]
    }

    fn base_dir(&self, lists: &mut PathLists) -> String {
        if !self.app.files.has_app() {
            return String::new();
        }
        let dir = lists.text(&self.app.files.dir);
        format!("{}{MAIN_SEPARATOR}", dir.trim_end_matches(MAIN_SEPARATOR))
    }
}
