//! Finding an app and the files that describe it.

use std::fs;
use std::path::{Path, PathBuf};

use crate::readers::config::Config;
use crate::values::error::{Error, Failure};
use crate::values::folder::names_in;
use crate::values::request::Request;

/// The paths of an app's files. Only the assembly is known to exist.
#[derive(Debug, Default)]
pub(crate) struct AppFiles {
    pub assembly: PathBuf,
    /// Where the app's assets are: beside the manifest.
    pub dir: PathBuf,
    pub manifest: PathBuf,
    pub config: PathBuf,
}

impl AppFiles {
    pub fn of(request: &Request) -> Result<AppFiles, Error> {
        let existing =
            |path: &Path| request.environment.canonicalize(path).map_err(|e| (path.into(), e));
        let assembly = existing(&request.app).map_err(|(path, cause)| Failure::NoApp {
            path,
            cause,
            is_apphost: request.is_apphost,
        })?;
        let mut files = AppFiles::beside(assembly);
        if let Some(path) = &request.deps_file {
            files.manifest =
                existing(path).map_err(|(path, cause)| Failure::NoManifest { path, cause })?;
            files.dir = parent(&files.manifest);
        }
        if let Some(path) = &request.runtime_config {
            let path = existing(path).map_err(|(path, cause)| Failure::NoConfig { path, cause })?;
            files.config = path.with_extension("json");
        }
        Ok(files)
    }

    pub fn read_config(&self) -> Result<Config, Error> {
        Config::read(self.config.clone())
    }

    pub fn beside(assembly: PathBuf) -> AppFiles {
        AppFiles {
            dir: parent(&assembly),
            manifest: assembly.with_extension("deps.json"),
            config: assembly.with_extension("runtimeconfig.json"),
            assembly,
        }
    }
}

fn parent(path: &Path) -> PathBuf {
    path.parent().unwrap_or(path).into()
}

/// The assembly that an executable of this name runs: `My.App.dll` for `My.App` or `My.App.exe`.
pub fn assembly_for(executable: &Path) -> PathBuf {
    if executable.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("exe")) {
        return executable.with_extension("dll");
    }
    let mut path = executable.as_os_str().to_owned();
    path.push(".dll");
    path.into()
}

/// The entry assembly that `path` stands for. It may be that assembly, the app's executable, or
/// a folder with one app in it.
pub fn find_app(path: &Path) -> Result<PathBuf, Error> {
    if !path.is_dir() {
        let assembly = assembly_for(path);
        return Ok(if assembly.is_file() { assembly } else { path.into() });
    }
    fs::read_dir(path).map_err(|cause| Failure::NoApp {
        path: path.into(),
        cause,
        is_apphost: false,
    })?;
    let names = names_in(path);
    let described_by = |suffix: &str| {
        let stems = names.iter().filter_map(|name| name.strip_suffix(suffix));
        let assembly = |stem| [".dll", ".exe"].map(|end| path.join([stem, end].concat()));
        let apps = stems.filter_map(|stem| assembly(stem).into_iter().find(|file| file.is_file()));
        Some(apps.collect::<Vec<_>>()).filter(|apps| !apps.is_empty())
    };
    // Libraries have a manifest too, so one counts only where no app has a config.
    let suffixes = [".runtimeconfig.json", ".deps.json", ".config.json"];
    let apps = suffixes.into_iter().find_map(described_by).unwrap_or_default();
    match <[PathBuf; 1]>::try_from(apps) {
        Ok([app]) => Ok(app),
        Err(apps) => Err(Failure::NoSingleApp { dir: path.into(), apps }.into()),
    }
}
