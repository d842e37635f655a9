//! The files that describe an app.

use std::path::{Path, PathBuf};

use platform::Os;

use super::bundled::Bundled;
use super::find::assembly_for;
use crate::readers::bundle::Bundle;
use crate::readers::config::{Config, Read};
use crate::values::errors::error::{Error, Failure};
use crate::values::request::Request;
use crate::values::source::Source;

/// The paths of an app's files. None is known to exist but the assembly, or the bundle with it.
#[derive(Debug, Default)]
pub(crate) struct AppFiles {
    /// Empty for a component that brings only a config, as `dir` and `manifest` then are.
    pub assembly: PathBuf,
    /// Where the app's assets are: beside the manifest.
    pub dir: PathBuf,
    pub manifest: PathBuf,
    pub config: PathBuf,
    pub bundled: Option<Bundled>,
    /// Whether an option names the manifest, and the config, in place of a bundle's own.
    is_named: [bool; 2],
}

impl AppFiles {
    pub fn of(request: &Request) -> Result<AppFiles, Error> {
        let existing =
            |path: &Path| request.environment.canonicalize(path).map_err(|e| (path.into(), e));
        let mut files = match request.is_component {
            true => AppFiles::default(),
            false => {
                let is_apphost = request.is_apphost;
                let missing = |(path, cause)| Failure::NoApp { path, cause, is_apphost };
                AppFiles::of_app(existing(&request.app).map_err(missing)?, request)?
            }
        };
        if let Some(path) = &request.deps_file {
            files.manifest =
                existing(path).map_err(|(path, cause)| Failure::NoManifest { path, cause })?;
            files.dir = parent(&files.manifest);
        }
        if let Some(path) = &request.runtime_config {
            let path = existing(path).map_err(|(path, cause)| Failure::NoConfig { path, cause })?;
            files.config = path.with_extension("json");
            // A component has nothing else, so a config that is not there cannot pass for empty.
            if request.is_component && !files.config.exists() {
                files.config = path;
            }
        }
        files.is_named = [request.deps_file.is_some(), request.runtime_config.is_some()];
        Ok(files)
    }

    fn of_app(app: PathBuf, request: &Request) -> Result<AppFiles, Error> {
        let is_running = request.environment.executable() == Some(&app);
        let open = if is_running { Bundle::open_executable } else { Bundle::open };
        let Some(bundle) = open(&app)? else {
            return Ok(AppFiles::beside(app));
        };
        let assembly =
            bundle.assembly_name().map_or_else(|| assembly_for(&app), |it| app.with_file_name(it));
        let bundled = Bundled::new(bundle, request);
        let mut files = AppFiles::beside(assembly);
        if bundled.bundle.extracts_all() {
            let within = bundled.dir.join(files.assembly.file_name().unwrap_or_default());
            files = AppFiles { config: files.config, ..AppFiles::beside(within) };
        }
        Ok(AppFiles { bundled: Some(bundled), ..files })
    }

    /// The files of a launch. A component that carries a runtime is resolved as an app.
    pub fn to_launch(request: &Request) -> Result<AppFiles, Error> {
        let files = AppFiles::of(request)?;
        if !request.is_component || files.read_config()?.frameworks.is_some_and(|it| !it.is_empty())
        {
            return Ok(files);
        }
        let AppFiles { config, .. } = files;
        if !config.with_file_name(Os::CURRENT.library_name("coreclr")).exists() {
            return Err(Failure::NoFramework { config }.into());
        }
        let assembly = config.with_extension("").with_extension("dll");
        Ok(AppFiles { config, ..AppFiles::beside(assembly) })
    }

    pub fn beside(assembly: PathBuf) -> AppFiles {
        AppFiles {
            dir: parent(&assembly),
            manifest: assembly.with_extension("deps.json"),
            config: assembly.with_extension("runtimeconfig.json"),
            assembly,
            ..AppFiles::default()
        }
    }

    /// Takes in what the app's config has told, which may move the assembly out of its bundle.
    pub fn settle_bundle(&mut self, is_own_host: bool, runtime_major: u32) {
        let Some(bundled) = &mut self.bundled else { return };
        bundled.settle(is_own_host, runtime_major);
        let name = self.assembly.file_name().unwrap_or_default();
        if let Some(entry) = bundled.extracted().find(|entry| name == &*entry.path) {
            self.assembly = bundled.dir.join(&entry.path);
        }
    }

    /// Whether there is an app, and not only a config.
    pub fn has_app(&self) -> bool {
        !self.assembly.as_os_str().is_empty()
    }

    pub fn read_manifest(&self) -> Read {
        self.read(Bundle::deps, self.is_named[0], &self.manifest)
    }

    pub fn read_config(&self) -> Result<Config, Error> {
        let text = self.read(Bundle::config, self.is_named[1], &self.config);
        Config::over_dev_file(text, self.config.clone())
    }

    /// A file in the bundle hides the one on disk.
    fn read(&self, entry: fn(&Bundle) -> Read, is_named: bool, path: &Path) -> Read {
        let bundled = self.bundled.as_ref().filter(|_| !is_named);
        match bundled.map(|bundled| entry(&bundled.bundle)) {
            None | Some(Ok(None)) => Source::read_if_present(path),
            Some(read) => read,
        }
    }
}

fn parent(path: &Path) -> PathBuf {
    path.parent().unwrap_or(path).into()
}
