//! `bad-startup-hook`: the runtime ends the process before `Main` for a hook that it cannot load.

use std::path::Path;

use platform::internal::LIST_SEPARATOR;

use crate::check::context::{App, Code};
use crate::check::{Finding, Kind, Problem, Severity};

const VARIABLE: &str = "DOTNET_STARTUP_HOOKS";
const PROPERTY: &str = "STARTUP_HOOKS";

#[derive(thiserror::Error, Debug)]
#[error("the start-up hook {hook}, from {origin}, {fault}")]
struct BadHook {
    hook: String,
    origin: &'static str,
    fault: String,
}

pub fn check(app: &App, code: &Code) -> Vec<Finding> {
    let plan = &app.explanation.plan;
    let switch = plan.property("System.StartupHookProvider.IsSupported");
    if !app.is_inspected() || switch.is_some_and(|value| value.eq_ignore_ascii_case("false")) {
        return Vec::new();
    }
    let variable = app.variable(VARIABLE).unwrap_or_default();
    // An image's variable has Linux's separator on every machine.
    let separators = [LIST_SEPARATOR, if app.container.is_some() { ':' } else { LIST_SEPARATOR }];
    let hooks = plan.property(PROPERTY).unwrap_or_default().split(separators);
    let findings = hooks.filter(|hook| !hook.is_empty()).filter_map(|hook| {
        let is_variable = variable.split(separators).any(|other| other == hook);
        let origin = if is_variable { VARIABLE } else { PROPERTY };
        let bad = BadHook { hook: hook.into(), origin, fault: fault(app, code, hook)? };
        Some(Finding::new(&bad, None, &app.config()))
    });
    findings.collect()
}

fn fault(app: &App, code: &Code, hook: &str) -> Option<String> {
    if Path::new(hook).has_root() {
        let cause = app.binaries.read(hook.as_ref()).err()?;
        Some(format!("cannot be loaded: {cause}"))
    } else if hook.contains(['/', '\\', ' ', ',']) || hook.to_lowercase().ends_with(".dll") {
        Some("is neither a full path nor the name of an assembly".into())
    } else {
        code.provider(hook).is_none().then(|| "is not among the app's assemblies".into())
    }
}

impl Problem for BadHook {
    fn identity(&self) -> (Kind, Severity) {
        (Kind::BadStartupHook, Severity::Error)
    }

    fn hint(&self) -> String {
        format!("give the full path of its .dll in {}, or take it out", self.origin)
    }
}
