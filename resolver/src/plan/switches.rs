//! The settings that are this host's own, which options, variables and properties can all make.

use std::path::PathBuf;

use crate::choices::app::App;
use crate::values::errors::warning::Warning;
use crate::values::request::Request;

/// How a launch starts, beyond its properties.
#[derive(Debug, Default)]
pub(crate) struct Switches {
    pub profile_dir: Option<PathBuf>,
    pub standby: bool,
    pub argv0: Option<String>,
    pub process_path: Option<PathBuf>,
    pub host_path: Option<PathBuf>,
}

impl Switches {
    pub fn of(request: &Request, app: &App) -> Switches {
        // An app that starts itself again needs the file that it was started from.
        let bundle = app.files.bundled.as_ref().map(|bundled| bundled.bundle.path().into());
        let standby =
            switch(request, app, "HOST_STANDBY", "Host.Standby").unwrap_or(request.standby);
        Switches {
            profile_dir: profile_dir(request, app, standby).filter(|_| !request.is_component),
            standby,
            process_path: request.process_path.clone().or(bundle),
            host_path: request.host_path.clone(),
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

/// Where the start-up profile is kept, if it is switched on. A process on standby lives by it.
fn profile_dir(request: &Request, app: &App, standby: bool) -> Option<PathBuf> {
    // Installed tools live in a folder of this name.
    let is_tool = || app.files.assembly.iter().any(|part| part == ".store");
    let is_on = switch(request, app, "HOST_STARTUP_PROFILE", "Host.StartupProfile")
        .unwrap_or_else(|| request.startup_profile || standby || is_tool());
    Some(is_on.then(|| request.environment.cache_dir())??.join("corehost").join("profiles"))
}

/// What a variable says, or else a property of the app's.
fn switch(request: &Request, app: &App, variable: &str, property: &str) -> Option<bool> {
    match request.environment.text(variable).as_deref() {
        _ if !request.machine.is_current() => Some(false),
        Some("0" | "false") => Some(false),
        Some("1" | "true") => Some(true),
        _ => app.property(property).map(|_| app.is_set(property)),
    }
}
