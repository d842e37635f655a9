//! Finding a tool by its command.

use std::path::{Path, PathBuf};

use platform::{Environment, Os};

use super::local::cache::Cache;
use super::local::manifest::Manifest;
use super::store::Store;
use super::target::Target;
use crate::error::Result;
use crate::feed::Config;

/// `app` itself, unless it is a bare name that is no file here and is a tool's command.
pub fn path_or_command(app: &Path, environment: &Environment) -> Result<PathBuf> {
    let is_command =
        |name: &&str| !name.contains(['/', '\\']) && environment.canonicalize(name).is_err();
    let found = app.to_str().filter(is_command).map(|command| find_command(command, environment));
    Ok(found.transpose()?.flatten().unwrap_or_else(|| app.into()))
}

/// What `command` starts: the entry point of a local tool, or else the file of that name on PATH
/// or among the user's tools.
fn find_command(command: &str, environment: &Environment) -> Result<Option<PathBuf>> {
    let manifests = environment.working_dir().map(|dir| Manifest::discover(dir, environment));
    for manifest in manifests.transpose()?.unwrap_or_default() {
        let mut pins = manifest.pins().iter();
        if let Some(pin) = pins.find(|pin| pin.has_command(command)) {
            let config = Config::discover(manifest.folder(), environment)?;
            let cache = Cache::locate(&config, environment)?;
            let tool = cache.get(&pin.identity, &Target::current(environment))?;
            return Ok(Some(tool.entry_point()));
        }
    }
    let global = Store::global(environment).ok().map(|store| store.root().to_owned());
    let name = [command, Os::CURRENT.exe_suffix()].concat();
    let mut shims = environment.paths("PATH").chain(global).map(|folder| folder.join(&name));
    Ok(shims.find(|shim| shim.is_file()))
}
