use std::path::{Path, PathBuf};

use platform::Launch;
use platform::internal::LIST_SEPARATOR;

use crate::choices::app::{App, Bundled, Deployment};
use crate::choices::framework::Framework;
use crate::choices::install::{Install, Runtime};
use crate::plan::plugin::PluginResolver;
use crate::plan::properties;
use crate::plan::switches::Switches;
use crate::readers::bundle::{Bundle, BundleEntry};
use crate::values::errors::error::{Error, Failure};
use crate::values::errors::warning::Warning;

/// All that a launch needs.
#[derive(Debug, Default)]
pub struct Plan {
    pub(crate) app: App,
    pub(crate) coreclr: Option<PathBuf>,
    pub(crate) properties: Vec<(String, String)>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) switches: Switches,
    pub(crate) plugins: Option<PluginResolver>,
}

impl Plan {
    /// The entry assembly, with links resolved. In a bundle it is no file of its own.
    pub fn assembly(&self) -> &Path {
        &self.app.files.assembly
    }

    /// The folder that holds the app's assets.
    pub fn dir(&self) -> &Path {
        &self.app.files.dir
    }

    /// The app's deps.json, if it has one. In a bundle it is no file of its own.
    pub fn manifest(&self) -> Option<&Path> {
        self.app.has_manifest.then_some(&self.app.files.manifest)
    }

    /// The single-file bundle that holds the app.
    pub fn bundle(&self) -> Option<&Bundle> {
        self.app.files.bundled.as_ref().map(|bundled| &bundled.bundle)
    }

    /// The entries of that bundle that a launch writes out.
    pub fn extracted(&self) -> impl Iterator<Item = &BundleEntry> {
        self.app.files.bundled.iter().flat_map(Bundled::extracted)
    }

    /// The folder that they go to, if there are any. Microsoft's host uses the same.
    pub fn extraction_dir(&self) -> Option<&Path> {
        self.app.files.bundled.as_ref()?.extraction_dir()
    }

    /// The program to execute instead of making a launch: a bundle with the runtime inside it.
    pub fn executable(&self) -> Option<&Path> {
        self.app.files.bundled.as_ref().filter(|it| it.is_own_host).map(|it| it.bundle.path())
    }

    /// How the app gets its runtime.
    pub fn deployment(&self) -> Deployment {
        self.app.deployment
    }

    /// The install that the frameworks come from.
    pub fn install(&self) -> Option<&Install> {
        self.app.install.as_ref()
    }

    /// The frameworks, with the one that holds the runtime last.
    pub fn frameworks(&self) -> &[Framework] {
        &self.app.frameworks
    }

    /// The name and lowest version of each framework that the app's config asks for. Unlike
    /// [`Plan::frameworks`], these are known for another machine too.
    pub fn requested_frameworks(&self) -> impl Iterator<Item = (&str, &str)> {
        let stated =
            self.app.config.frameworks.iter().flatten().filter(|declared| !declared.is_implied);
        stated.map(|declared| (&*declared.name, &*declared.version))
    }

    /// The frameworks that the app runs on: the chosen ones, or those that it says it carries.
    pub fn runtimes(&self) -> Vec<Runtime> {
        let chosen = self.frameworks().iter().map(|framework| framework.runtime.clone());
        chosen.chain(Runtime::included_in(&self.app.config)).collect()
    }

    /// The coreclr library. A plan for another machine has none.
    pub fn coreclr(&self) -> Option<&Path> {
        self.coreclr.as_deref()
    }

    /// The major version of the runtime that was chosen, or else of the one that is asked for.
    pub fn runtime_major(&self) -> u32 {
        self.app.runtime_major()
    }

    /// The runtime properties, less the addresses that a launch adds.
    pub fn properties(&self) -> impl Iterator<Item = (&str, &str)> {
        self.properties.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The value of one runtime property.
    pub fn property(&self, name: &str) -> Option<&str> {
        self.properties().find(|(key, _)| *key == name).map(|(_, value)| value)
    }

    /// The trusted platform assemblies: all that the runtime will load by name.
    pub fn tpa(&self) -> impl Iterator<Item = &Path> {
        self.paths(properties::TPA)
    }

    /// The folders searched for native libraries, in order.
    pub fn native_dirs(&self) -> impl Iterator<Item = &Path> {
        self.paths(properties::NATIVE_DIRS)
    }

    /// The folders whose culture folders hold satellite assemblies, in order.
    pub fn resource_dirs(&self) -> impl Iterator<Item = &Path> {
        self.paths(properties::RESOURCE_DIRS)
    }

    /// The warnings that were not silenced.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Where the start-up profile is kept, if it is switched on.
    pub fn profile_dir(&self) -> Option<&Path> {
        self.switches.profile_dir.as_deref()
    }

    /// Prepares to run the app in this process, which for a bundle may mean extracting files.
    /// Fails for a plan that has no runtime.
    pub fn into_launch(self) -> Result<Launch, Error> {
        if let Some(bundle) = self.executable() {
            return Err(Failure::OwnRuntime { bundle: bundle.into() }.into());
        }
        let coreclr = self.coreclr.ok_or(Failure::OtherMachine)?;
        let major = self.app.runtime_major();
        let mut launch = Launch::new(coreclr, major, self.app.files.assembly, self.properties);
        if let Some(plugins) = self.plugins {
            launch = launch.with_plugins(move |assembly| plugins.resolve(assembly));
        }
        if let Some(bundled) = &self.app.files.bundled {
            launch = launch.with_bundle(bundled.prepare()?);
        }
        if let Some(install) = self.app.install {
            launch = launch.with_hostfxr(move || install.hostfxr());
        }
        if let Some(path) = &self.switches.process_path {
            launch = launch.with_process_path(path);
        }
        if let Some(dir) = self.switches.profile_dir {
            launch = launch.with_profile_dir(dir);
        }
        if let Some(path) = self.switches.host_path {
            launch = launch.with_host_path(path);
        }
        if let Some(name) = self.switches.argv0 {
            launch = launch.with_argv0(name);
        }
        Ok(launch)
    }

    fn paths(&self, property: &str) -> impl Iterator<Item = &Path> {
        self.property(property).unwrap_or_default().split_terminator(LIST_SEPARATOR).map(Path::new)
    }
}
