//! The checks of one app on one machine, in order.

use resolver::{ErrorKind, Explanation, WarningKind};

use super::code::Code;
use super::finding::Finding;
use super::kind::Kind;
use super::requirements::Requirements;
use super::subject::Subject;
use super::{
    assemblies, coverage, damage, files, hooks, imports, libraries, native, program, references,
    runtime, system, target,
};
use crate::loader::Loader;

pub fn app(subject: &Subject, requirements: &mut Requirements) -> Vec<Finding> {
    let plan = &subject.explanation.plan;
    let mut findings = of_the_resolver(subject.explanation);
    // The plan's paths are text, so under a folder that is not, none of them leads anywhere.
    let is_unfit = subject.dir.to_str().is_none_or(str::is_empty);
    if is_unfit || findings.iter().any(|it| it.kind == Kind::LaunchError(ErrorKind::InvalidBundle))
    {
        return findings;
    }
    let executable = of_the_executable(subject, requirements);
    // No other platform has a use for the rest of a bundle.
    if let Some(foreign) = executable.iter().find(|it| it.kind.is_mismatch())
        && subject.bundle().is_some()
    {
        return vec![target::to_publish_again(subject, foreign.clone())];
    }
    let code = &Code::of(subject);
    let frameworks = plan.requested_frameworks().map(|(name, it)| (name.into(), it.into()));
    requirements.frameworks = frameworks.collect();
    requirements.icu = system::needs_icu(subject);
    requirements.openssl = system::needs_openssl(subject, code);
    findings.extend(runtime::absent(subject));
    findings.extend(files::check(subject, code));

    let candidates = libraries::candidates(subject, code);
    if let Some(foreign) = target::foreign_runtime(subject, &candidates) {
        findings.retain(|it| it.kind != Kind::LaunchError(ErrorKind::RuntimeNotFound));
        return [vec![foreign], findings].concat();
    }
    findings.extend(executable);

    let loader = Loader::new(subject.machine, subject.environment, subject.binaries);
    let mut loader = loader.map(Loader::in_host);
    let mut binaries = assemblies::check(subject.machine, code);
    // That a library has no runtimeconfig.json has been told.
    if subject.failed_with(ErrorKind::ConfigNotFound) {
        binaries.retain(|finding| finding.kind != Kind::MissingEntryPoint);
    }
    binaries.extend(native::check(subject, code, &candidates, loader.as_mut(), requirements));
    findings.extend(target::explain(subject, binaries));
    findings.extend(coverage::check(subject, code, loader.as_ref()));
    let runtime = plan.coreclr().or(plan.executable()).filter(|_| subject.machine.is_current());
    if let Some(runtime) = runtime {
        // An app whose own runtime is on a noexec mount gets no further than that.
        if runtime.starts_with(subject.dir) && platform::fs::is_noexec(runtime) {
            findings.retain(|finding| finding.kind != Kind::NotExecutable);
        }
        findings.extend(runtime::obstacles(subject, runtime));
        findings.extend(hooks::check(subject, code));
    }
    findings.extend(damage::check(subject));
    findings.extend(references::check(subject, code));
    if let Some(loader) = &loader {
        findings.extend(system::icu(subject, loader, runtime));
        findings.extend(runtime.and_then(|it| system::openssl(subject, code, loader, it)));
        findings.extend(runtime.and_then(|_| imports::check(subject, code, loader)));
    }
    findings.extend(runtime::overridden(subject));
    findings
}

/// What a launch would say, less what the other checks say in more detail.
fn of_the_resolver(explanation: &Explanation) -> Vec<Finding> {
    let app = explanation.plan.assembly();
    let errors = explanation.error.iter().filter(|error| error.kind() != ErrorKind::AssetNotFound);
    let errors = errors.map(|error| Finding::new(error, None, error.file().unwrap_or(app)));
    let warnings = explanation.plan.warnings().iter();
    let warnings = warnings.filter(|warning| warning.kind() != WarningKind::NonPortableRid);
    let warnings = warnings.map(|it| Finding::new(it, it.package(), it.file().unwrap_or(app)));
    errors.chain(warnings).collect()
}

/// On another platform, an app in a folder runs without its executable, which then only names it.
fn of_the_executable(subject: &Subject, requirements: &mut Requirements) -> Vec<Finding> {
    if let Some(bundle) = subject.bundle() {
        return program::check(subject, bundle.path(), requirements);
    }
    let Some(executable) = subject.executable.filter(|_| subject.machine.is_current()) else {
        return Vec::new();
    };
    let mut findings = program::check(subject, executable, requirements);
    findings.retain(|finding| finding.kind != Kind::WrongFormat);
    findings
}
