//! The checks of one app on one machine, in order.

use resolver::{ErrorKind, Explanation, WarningKind};

use super::context::{App, Code, errors, is_on_demand};
use super::files::{damaged, missing};
use super::image::{microsofts_host, start};
use super::managed::{missing_assembly, startup_hook, unreadable_assembly, windows_only};
use super::native::{candidates, libraries, missing_library, no_native_asset, other_os, program};
use super::runtime::{coreclr, icu_openssl, tzdata, wrong_rid};
use super::{Finding, Kind, Requirements, Severity};
use crate::loader::Loader;

pub fn check(app: &App, requirements: &mut Requirements) -> Vec<Finding> {
    let mut findings = start::check(app, requirements);
    findings.extend(of_the_app(app, requirements));
    findings.extend(microsofts_host::check(app, &findings, requirements));
    microsofts_host::hold_to_its_rules(app, &mut findings);
    for finding in &mut findings {
        if is_on_demand(&finding.file) && finding.severity == Severity::Error {
            finding.severity = Severity::Warning;
            finding
                .details
                .push("its package loads it only for a feature that the app may not use".into());
        }
        finding.change_all(&|it| {
            it.via = it.package.as_ref().map(|id| app.deps_json.chain_to(id)).unwrap_or_default();
        });
    }
    findings
}

fn of_the_app(app: &App, requirements: &mut Requirements) -> Vec<Finding> {
    let plan = &app.explanation.plan;
    let mut findings = of_the_resolver(app.explanation);
    // The plan's paths are text, so under a folder that is not, none of them leads anywhere.
    let is_unfit = app.dir.to_str().is_none_or(str::is_empty);
    if is_unfit || findings.iter().any(|it| it.kind == Kind::LaunchError(ErrorKind::InvalidBundle))
    {
        return findings;
    }
    let executable = of_the_executable(app, requirements);
    // No other platform has a use for the rest of a bundle.
    if let Some(foreign) = executable.iter().find(|it| it.kind.is_mismatch())
        && app.bundle().is_some()
    {
        return vec![wrong_rid::to_publish_again(app, foreign.clone())];
    }
    let code = &Code::of(app);
    let frameworks = plan.requested_frameworks().map(|(name, it)| (name.into(), it.into()));
    requirements.frameworks = frameworks.collect();
    requirements.icu = icu_openssl::needs_icu(app);
    requirements.openssl = icu_openssl::needs_openssl(app, code);
    findings.extend(coreclr::absent(app));
    findings.extend(missing::check(app, code));

    let candidates = candidates::of(app, code);
    if let Some(foreign) = wrong_rid::foreign_runtime(app, &candidates) {
        findings.retain(|it| it.kind != Kind::LaunchError(ErrorKind::RuntimeNotFound));
        return [vec![foreign], findings].concat();
    }
    findings.extend(executable);

    let loader = Loader::new(app.machine, app.environment, app.binaries);
    let mut loader = loader.map(Loader::in_host);
    let mut binaries = unreadable_assembly::check(app.machine, code);
    // That a library has no runtimeconfig.json has been told.
    if app.failed_with(ErrorKind::ConfigNotFound) {
        binaries.retain(|finding| finding.kind != Kind::MissingEntryPoint);
    }
    binaries.extend(libraries::check(app, code, &candidates, loader.as_mut(), requirements));
    findings.extend(wrong_rid::explain(app, binaries));
    findings.extend(no_native_asset::check(app, code, loader.as_ref()));
    findings.extend(other_os::check(app, code, loader.as_ref()));
    findings.extend(windows_only::check(app, code));
    let runtime = plan.coreclr().or(plan.executable()).filter(|_| app.is_inspected());
    if let Some(runtime) = runtime {
        // An app whose own runtime is on a noexec mount gets no further than that.
        if app.machine.is_current()
            && runtime.starts_with(app.dir)
            && platform::internal::fs::is_noexec(runtime)
        {
            findings.retain(|finding| finding.kind != Kind::NotExecutable);
        }
        findings.extend(coreclr::obstacles(app, runtime));
    }
    findings.extend(startup_hook::check(app, code));
    findings.extend(damaged::check(app, code));
    findings.extend(missing_assembly::check(app, code));
    if let Some(loader) = &loader {
        findings.extend(icu_openssl::icu(app, loader, runtime));
        findings.extend(icu_openssl::openssl(app, code, loader, runtime));
        findings.extend(tzdata::check(app, code));
        findings.extend(missing_library::check(app, code, loader, requirements));
    }
    findings.extend(coreclr::overridden(app));
    findings
}

/// What a launch would say, less what the other checks say in more detail.
fn of_the_resolver(explanation: &Explanation) -> Vec<Finding> {
    let entry = explanation.plan.assembly();
    let errors = errors(explanation).filter(|error| error.kind() != ErrorKind::AssetNotFound);
    let errors = errors.map(|error| Finding::of_launch(error, None, error.file().unwrap_or(entry)));
    let warnings = explanation.plan.warnings().iter();
    let warnings = warnings.filter(|warning| warning.kind() != WarningKind::NonPortableRid);
    let warnings =
        warnings.map(|it| Finding::of_launch(it, it.package(), it.file().unwrap_or(entry)));
    errors.chain(warnings).collect()
}

/// On another platform, an app in a folder runs without its executable, which then only names it.
fn of_the_executable(app: &App, requirements: &mut Requirements) -> Vec<Finding> {
    if let Some(bundle) = app.bundle() {
        return program::check(app, bundle.path(), requirements);
    }
    let Some(executable) = app.executable.filter(|_| app.is_inspected()) else {
        return Vec::new();
    };
    let mut findings = program::check(app, executable, requirements);
    findings.retain(|finding| finding.kind != Kind::WrongFormat || app.container.is_some());
    findings
}
