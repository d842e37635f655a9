//! The settings that are this host's own, which options, variables and properties can all make.

use std::path::PathBuf;

use crate::choices::app::App;
use crate::values::errors::warning::Warning;
use crate::values::request::Request;

/// How a launch starts, beyond its properties.
#[derive(Debug, Default)]
pub(crate) struct Switches {
    pub profile_dir: Option<PathBuf>,
    pub argv0: Option<String>,
    pub process_path: Option<PathBuf>,
}

impl Switches {
    pub fn of(request: &Request, app: &App) -> Switches {
        // An app that starts itself again needs the file that it was started from.
        let bundle = app.files.bundled.as_ref().map(|bundled| bundled.bundle.path().into());
        Switches {
            profile_dir: profile_dir(request, app).filter(|_| !request.is_component),
            process_path: request.process_path.clone().or(bundle),
            argv0: request.is_apphost.then(|| request.program.to_string_lossy().into()),
        }
    }
}

pub(crate) fn is_silenced(request: &Request, app: &App, warning: &Warning) -> bool {
    // The property may be an array, or a list in any style.
    let configured = app.property("Host.NoWarn").unwrap_or_default();
    let configured = configured.split(|c: char| !c.is_ascii_alphanumeric() && c != '-');
    request.no_warn.iter().map(String::as_str).chain(configured).any(|name| name == warning.name())
}

/// Where the start-up profile is kept, if it is switched on.
fn profile_dir(request: &Request, app: &App) -> Option<PathBuf> {
    const PROPERTY: &str = "Host.StartupProfile";
    let is_on = match request.environment.text("HOST_STARTUP_PROFILE").as_deref() {
        _ if !request.machine.is_current() => false,
        Some("0" | "false") => false,
        Some("1" | "true") => true,
        _ if app.property(PROPERTY).is_some() => app.is_set(PROPERTY),
        // Installed tools live in a folder of this name.
        _ => request.startup_profile || app.files.assembly.iter().any(|part| part == ".store"),
    };
    Some(is_on.then(|| request.environment.cache_dir())??.join("corehost").join("profiles"))
}
