//! Finding the app that a path stands for.

use std::fs;
use std::path::{Path, PathBuf};

use platform::internal::image;

use crate::readers::bundle::Bundle;
use crate::values::errors::error::{Error, Failure};
use crate::values::folder::names_in;

/// The assembly that an executable of this name runs: `My.App.dll` for `My.App` or `My.App.exe`.
pub fn assembly_for(executable: &Path) -> PathBuf {
    if executable.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("exe")) {
        return executable.with_extension("dll");
    }
    let mut path = executable.as_os_str().to_owned();
    path.push(".dll");
    path.into()
}

/// The entry assembly or bundle that `path` stands for. It may be that file, the app's executable,
/// or a folder with one app in it.
pub fn find_app(path: &Path) -> Result<PathBuf, Error> {
    if !path.is_dir() {
        let assembly = assembly_for(path);
        let is_its_app = assembly.is_file() && !image::is_assembly(path) && !Bundle::is_at(path);
        return Ok(if is_its_app { assembly } else { path.into() });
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
    // A library that is cut short looks like a bundle that is.
    let is_bundle = |name: &&String| !name.ends_with(".so") && Bundle::is_at(&path.join(name));
    let bundles = || names.iter().filter(is_bundle).map(|name| path.join(name)).collect();
    let apps = suffixes.into_iter().find_map(described_by).unwrap_or_else(bundles);
    match <[PathBuf; 1]>::try_from(apps) {
        Ok([app]) => Ok(app),
        Err(apps) => Err(Failure::NoSingleApp { dir: path.into(), apps }.into()),
    }
}
