//! Whether the native libraries will load, with all that they need.

use std::cmp::Reverse;
use std::collections::HashSet;

use platform::fs;

use super::code::Code;
use super::demand::{Demand, Demands, Trial};
use super::entry_points;
use super::finding::{Finding, Severity};
use super::holdings::Holdings;
use super::libraries::Candidate;
use super::obstacle::{Obstacle, Reason};
use super::requirements::Requirements;
use super::subject::{Subject, is_coreclr, is_runtime};
use crate::folder::{file_name, real};
use crate::loader::{Load, Loader};

/// Leaves the runtime in `loader`, and adds what the libraries need to `requirements`.
pub fn check(
    subject: &Subject,
    code: &Code,
    candidates: &[Candidate],
    mut loader: Option<&mut Loader>,
    requirements: &mut Requirements,
) -> Vec<Finding> {
    let holdings = Holdings::new(subject.site, candidates);
    let mut trials = Vec::new();
    for candidate in candidates {
        let load = loader.as_ref().zip(candidate.library()).map(|(loader, it)| loader.open(&it));
        let faults = load.iter().flat_map(|load| holdings.explain(candidate.package_id(), load));
        let lack = load.as_ref().and_then(|load| entry_points::check(code, candidate, load));
        let others = [candidate.misfit.clone(), lack, on_noexec_mount(subject, candidate)];
        let findings = faults.chain(others.into_iter().flatten()).collect();
        // The runtime is loaded first, and what it brings in serves every library after it.
        if let Some((loader, load)) = loader.as_mut().zip(load.as_ref())
            && is_coreclr(&candidate.path)
        {
            loader.keep(load);
        }
        trials.push(Trial { candidate, load, findings });
    }

    let demands = Demands::new(&trials, code, subject.explanation.plan.manifest().is_some());
    let mut wanted: Vec<_> = trials.iter().map(|trial| (demands.of(trial), trial)).collect();
    wanted.retain(|(demand, _)| *demand != Demand::Replaced);
    // A library that another brings in gets that one's RPATH, so the larger loads go first.
    // Those that no package lists go last, lest they be blamed for a fault in a chosen one.
    wanted.sort_by_key(|&(demand, Trial { candidate, load, .. })| {
        let size = load.iter().flat_map(Load::added).count();
        (demand, !is_coreclr(&candidate.path), candidate.package.is_none(), Reverse(size))
    });

    let (mut findings, mut loaded, mut needed) = (Vec::new(), HashSet::new(), HashSet::new());
    for (demand, trial) in wanted {
        let Trial { candidate, load, .. } = trial;
        // The loader has told of an unlisted file that it needed and could not use.
        let is_told = match candidate.misfit {
            Some(_) => candidate.package.is_none() && needed.contains(&*file_name(&candidate.path)),
            None => loaded.contains(&real(&candidate.path)),
        };
        if is_told {
            continue;
        }
        let limit = if demand == Demand::Certain { Severity::Error } else { Severity::Warning };
        findings.extend(trial.findings.iter().cloned().map(|finding| {
            let cause = demands.shared_failure(trial).or(finding.cause.clone());
            Finding { cause, ..finding.at_most(limit) }
        }));
        let added = load.iter().flat_map(Load::added).cloned().chain(candidate.library());
        for library in added.filter(|library| loaded.insert(real(&library.path))) {
            requirements.add(subject, &library, |name| holdings.find(name).is_some());
            needed.extend(library.binary.needed.iter().filter(|_| load.is_some()).cloned());
        }
    }
    findings
}

/// The loader cannot map code from such a mount. For the runtime's own, the start fails first.
fn on_noexec_mount(subject: &Subject, candidate: &Candidate) -> Option<Finding> {
    if !subject.machine.is_current() || candidate.package.is_some_and(is_runtime) {
        return None;
    }
    let is_bundled = subject.bundle().is_some_and(|it| candidate.path.starts_with(it.path()));
    let (place, reason) = match subject.explanation.plan.extraction_dir().filter(|_| is_bundled) {
        Some(dir) => (dir, Reason::NoExecExtracted(dir.display().to_string())),
        None => (&*candidate.path, Reason::NoExec),
    };
    let obstacle = Obstacle { name: file_name(&candidate.path).into(), reason };
    let is_noexec = place.ancestors().find(|path| path.exists()).is_some_and(fs::is_noexec);
    is_noexec.then(|| Finding::new(&obstacle, candidate.package_id(), &candidate.path))
}
