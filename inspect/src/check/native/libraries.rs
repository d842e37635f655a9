//! Whether the native libraries will load, with all that they need.

use std::cmp::Reverse;
use std::collections::HashSet;

use platform::internal::fs;

use super::candidates::Candidate;
use super::load_error::Reason;
use super::load_faults::LoadFaults;
use super::missing_entry_point;
use super::usage::{Trial, Usage, Usages};
use crate::check::context::{App, Code, is_coreclr, is_runtime};
use crate::check::{Finding, Requirements, Severity};
use crate::folder::file_name;
use crate::loader::{Load, Loader};

/// Leaves the runtime in `loader`, and adds what the libraries need to `requirements`.
pub fn check(
    app: &App,
    code: &Code,
    candidates: &[Candidate],
    mut loader: Option<&mut Loader>,
    requirements: &mut Requirements,
) -> Vec<Finding> {
    let load_faults = LoadFaults::new(app.site, candidates);
    let mut trials = Vec::new();
    for candidate in candidates {
        let load = loader.as_ref().zip(candidate.library()).map(|(loader, it)| loader.open(&it));
        let faults = load.iter().flat_map(|load| load_faults.explain(candidate.package_id(), load));
        let lack = load.as_ref().and_then(|load| missing_entry_point::check(code, candidate, load));
        let others = [candidate.misfit.clone(), lack, on_noexec_mount(app, candidate)];
        let findings = faults.chain(others.into_iter().flatten()).collect();
        // The runtime is loaded first, and what it brings in serves every library after it.
        if let Some((loader, load)) = loader.as_mut().zip(load.as_ref())
            && is_coreclr(&candidate.path)
        {
            loader.keep(load);
        }
        trials.push(Trial { candidate, load, findings });
    }

    let usages = Usages::new(&trials, code, app.explanation.plan.manifest().is_some());
    let mut wanted: Vec<_> = trials.iter().map(|trial| (usages.of(trial), trial)).collect();
    wanted.retain(|(usage, _)| *usage != Usage::Replaced);
    // A library that another brings in gets that one's RPATH, so the larger loads go first.
    // Those that no package lists go last, lest they be blamed for a fault in a chosen one.
    wanted.sort_by_key(|&(usage, Trial { candidate, load, .. })| {
        let size = load.iter().flat_map(Load::added).count();
        (usage, !is_coreclr(&candidate.path), candidate.package.is_none(), Reverse(size))
    });

    let (mut findings, mut loaded, mut needed) = (Vec::new(), HashSet::new(), HashSet::new());
    for (usage, trial) in wanted {
        let Trial { candidate, load, .. } = trial;
        // The loader has told of an unlisted file that it needed and could not use.
        let is_told = match candidate.misfit {
            Some(_) => candidate.package.is_none() && needed.contains(&*file_name(&candidate.path)),
            None => loaded.contains(&app.files().real(&candidate.path)),
        };
        if is_told {
            continue;
        }
        log::debug!("{} is loaded: {usage:?}", candidate.path.display());
        let limit = Severity::error_if(usage == Usage::Certain);
        findings.extend(trial.findings.iter().cloned().map(|finding| {
            let cause = usages.shared_failure(trial).or(finding.cause.clone());
            Finding { cause, ..finding.at_most(limit) }
        }));
        let added = load.iter().flat_map(Load::added).cloned().chain(candidate.library());
        for library in added.filter(|library| loaded.insert(app.files().real(&library.path))) {
            requirements.add(app, &library, |name| load_faults.find(name).is_some());
            needed.extend(library.binary.needed.iter().filter(|_| load.is_some()).cloned());
        }
    }
    findings
}

/// The loader cannot map code from such a mount. For the runtime's own, the start fails first.
fn on_noexec_mount(app: &App, candidate: &Candidate) -> Option<Finding> {
    if !app.machine.is_current() || candidate.package.is_some_and(is_runtime) {
        return None;
    }
    let is_bundled = app.bundle().is_some_and(|it| candidate.path.starts_with(it.path()));
    let (place, reason) = match app.explanation.plan.extraction_dir().filter(|_| is_bundled) {
        Some(dir) => (dir, Reason::NoExecExtracted(dir.display().to_string())),
        None => (&*candidate.path, Reason::NoExec),
    };
    let is_noexec = place.ancestors().find(|path| path.exists()).is_some_and(fs::is_noexec);
    is_noexec.then(|| reason.finding(candidate.package_id(), &candidate.path))
}
