//! Whether this program was started as `host`, or as an app's own executable.

use std::iter;
use std::path::{Path, PathBuf};

use platform::{Environment, apphost, entry};
use resolver::assembly_for;

pub enum Identity {
    /// It stands for `dotnet`, and takes the app from its arguments.
    Muxer,
    /// It stands for the executable of the app with this entry assembly.
    App(PathBuf),
}

const OWN_NAMES: [&str; 4] = ["host", "hostw", "corehost", "dotnet"];
const MAX_LINKS: usize = 40;

impl Identity {
    pub fn of(environment: &Environment) -> Identity {
        let executable = environment.executable();
        if let Some(app) = apphost::bound_app() {
            return Identity::App(executable.unwrap_or(Path::new("")).with_file_name(app));
        }
        let invoked = entry::invoked_path().filter(|path| Some(&**path) != executable);
        // A link named after the app may lie between the path that was run and the real file.
        let links =
            iter::successors(invoked, |link| Some(link.with_file_name(link.read_link().ok()?)));
        let names = links.take(MAX_LINKS).chain(executable.map(Into::into));
        let mut apps = names.filter(|path| !has_own_name(path)).map(|path| assembly_for(&path));
        match apps.find(|assembly| is_or_was_app(assembly)) {
            Some(assembly) => Identity::App(assembly),
            None => match executable.filter(|path| !has_own_name(path)) {
                Some(copy) if !is_renamed_host(copy) => Identity::App(assembly_for(copy)),
                _ => Identity::Muxer,
            },
        }
    }
}

/// Letter case counts, as `Host` is a likely name for an app.
fn has_own_name(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    OWN_NAMES.contains(&name.strip_suffix(".exe").unwrap_or(&name))
}

/// Such as `dotnet-host` or `host-0.1`, for people who have the DNS tool too.
fn is_renamed_host(path: &Path) -> bool {
    let name = path.file_stem().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    name.split(['-', '_']).any(|word| OWN_NAMES.contains(&word))
}

/// An app that has lost its assembly is told so, rather than given the usage text.
fn is_or_was_app(assembly: &Path) -> bool {
    let extensions = ["dll", "runtimeconfig.json", "deps.json"];
    extensions.iter().any(|extension| assembly.with_extension(extension).exists())
}
