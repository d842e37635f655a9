//! `no-tzdata`: the app looks up a time zone by name, and Linux has no files for any.

use crate::check::context::{App, Code};
use crate::check::{Finding, Kind, Problem, Severity};
use crate::folder::file_name;

const LOOKUPS: [&str; 2] = ["FindSystemTimeZoneById", "ConvertTimeBySystemTimeZoneId"];

#[derive(thiserror::Error, Debug)]
#[error("{user} looks up time zones, and {machine} has none in {dir}")]
struct NoZones {
    user: String,
    machine: &'static str,
    dir: String,
}

pub fn check(app: &App, code: &Code) -> Option<Finding> {
    let user = code.own().find(|own| own.uses_any(&LOOKUPS)).filter(|_| app.is_inspected())?;
    let dir = app.variable("TZDIR").unwrap_or("/usr/share/zoneinfo".into());
    if app.files().exists(dir.as_ref()) {
        return None;
    }
    let problem = NoZones { user: file_name(&user.path).into(), machine: app.machine_name(), dir };
    Some(Finding::new(&problem, None, &user.path))
}

impl Problem for NoZones {
    /// UTC is known without them.
    fn identity(&self) -> (Kind, Severity) {
        (Kind::NoTzdata, Severity::Warning)
    }

    fn lacks(&self) -> Vec<String> {
        vec!["zoneinfo".into()]
    }

    fn hint(&self) -> String {
        "install the system package tzdata".into()
    }
}
