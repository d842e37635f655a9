//! `windows-only`: the app calls a package whose assembly says that it works only on Windows.

use platform::Os;

use crate::check::context::{App, Assembly, Code, simple_name};
use crate::check::{Finding, Kind, Problem, Severity};
use crate::folder::file_name;

const DRAWING: &str = "system.drawing.common";

#[derive(thiserror::Error, Debug)]
#[error("{user} uses {name}, which works only on Windows")]
struct WindowsOnly {
    user: String,
    name: String,
    is_guarded: bool,
    severity: Severity,
}

/// Many packages carry such an assembly and call it only on Windows, so carrying one is no fault.
/// Nor is a call from an assembly that asks for the OS, as the compiler tells its author to.
pub fn check(app: &App, code: &Code) -> Vec<Finding> {
    let is_for_windows = |assembly: &&Assembly| {
        let systems = assembly.managed().map_or(&[][..], |managed| &managed.supported_systems);
        !assembly.is_own && !systems.is_empty() && systems.iter().all(|it| it == "windows")
    };
    // System.Drawing.Common 6 still has its code for Unix, behind this switch.
    let has_unix_drawing = app.explanation.plan.property("System.Drawing.EnableUnixSupport");
    let findings = code.assemblies.iter().filter(is_for_windows).filter_map(|assembly| {
        let version = assembly.managed()?.identity.as_ref()?.version;
        let is_drawing = simple_name(&assembly.path) == DRAWING;
        if app.machine.os() == Os::Windows
            || is_drawing && version[0] < 7 && has_unix_drawing == Some("true")
        {
            return None;
        }
        // A package that draws for the app fails just the same.
        let draws = |it: &&Assembly| {
            is_drawing && it.calls(assembly) && !it.tests_os() && !code.own_callers(it).is_empty()
        };
        let own = code.own_callers(assembly).into_iter().filter(|it| !it.tests_os());
        let user = own.chain(code.assemblies.iter().filter(draws)).next()?;
        let is_guarded = code.own().any(Assembly::tests_os);
        let problem = WindowsOnly {
            user: file_name(&user.path).into(),
            name: file_name(&assembly.path).into(),
            is_guarded,
            severity: Severity::error_if(user.is_entry && !is_guarded),
        };
        Some(Finding::new(&problem, assembly.package_id(), &assembly.path))
    });
    findings.collect()
}

impl Problem for WindowsOnly {
    fn identity(&self) -> (Kind, Severity) {
        (Kind::WindowsOnly, self.severity)
    }

    fn details(&self) -> Vec<String> {
        Vec::from_iter(
            self.is_guarded
                .then(|| "the app asks which OS it runs on, so it may call it only there".into()),
        )
    }

    fn hint(&self) -> String {
        match simple_name(self.name.as_ref()) == DRAWING {
            true => "draw with a portable package, such as SkiaSharp or ImageSharp".into(),
            false => {
                "call it only if OperatingSystem.IsWindows(), or use a portable package".into()
            }
        }
    }
}
