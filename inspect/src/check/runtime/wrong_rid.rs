//! `wrong-rid`: an app for another platform, which is one fault however many files show it.

use platform::{Machine, Os};
use resolver::Owner;

use crate::check::context::{App, is_coreclr};
use crate::check::native::candidates::Candidate;
use crate::check::{Finding, Kind, Problem, Severity};
use crate::folder::{RUNTIMES, file_name, some_of};

#[derive(thiserror::Error, Debug)]
#[error("the app was published for {published}, not for {rid}")]
struct Foreign {
    published: String,
    rid: String,
    /// The files that are for that platform alone.
    files: Vec<String>,
    is_certain: bool,
}

/// The finding for a runtime that the app carries and the machine cannot load.
pub fn foreign_runtime(app: &App, candidates: &[Candidate]) -> Option<Finding> {
    let runtime = candidates.iter().find(|candidate| is_coreclr(&candidate.path))?;
    let is_own = runtime.package.is_none_or(|package| package.owner == Owner::App);
    let is_used = runtime.package.is_some() || app.explanation.plan.manifest().is_none();
    let finding = runtime.misfit.clone().filter(|_| is_own && is_used)?;
    Some(to_publish_again(app, finding))
}

/// `finding`, which is about a file that every publish makes anew.
pub fn to_publish_again(app: &App, finding: Finding) -> Finding {
    let details = app.deps_json.rid.iter().map(|rid| format!("it was published for {rid}"));
    let hint = Some(format!("publish the app for {}", app.machine.portable_rid()));
    Finding { hint, details: details.collect(), ..finding }
}

/// `findings`, with one for the app's RID in place of those that follow from it.
pub fn explain(app: &App, findings: Vec<Finding>) -> Vec<Finding> {
    let Some(published) = app.deps_json.rid.clone().filter(|rid| !suits(app, rid)) else {
        return findings;
    };
    let (effects, mut findings): (Vec<_>, Vec<_>) =
        findings.into_iter().partition(|finding| finding.kind.is_mismatch());
    // Publishing flattens the folders, but the manifest keeps the paths from the packages.
    let own = app.chosen().filter(|(package, ..)| package.owner == Owner::App);
    let files = own.filter_map(|(_, asset, _)| {
        let (rid, _) = asset.path.strip_prefix(RUNTIMES)?.strip_prefix('/')?.split_once('/')?;
        (!suits(app, rid)).then(|| file_name(&asset.path).into_owned())
    });
    let files: Vec<_> = files.collect();
    let is_certain = !files.is_empty() || effects.iter().any(|it| it.severity == Severity::Error);
    let foreign = Foreign { published, rid: app.machine.portable_rid(), files, is_certain };
    let finding = Finding::new(&foreign, None, &app.manifest());
    findings.insert(0, Finding { effects, ..finding });
    findings
}

/// Whether files for `rid` are meant for the machine's OS and CPU, of whichever release.
fn suits(app: &App, rid: &str) -> bool {
    let machine = app.machine;
    let named = rid.parse::<Machine>().or_else(|_| machine.with_arch(rid).parse());
    let is_kin = |named: Machine| {
        named.arch() == machine.arch()
            && (named.os() == machine.os()
                || (named.os(), machine.os()) == (Os::Linux, Os::LinuxMusl))
    };
    named.is_ok_and(is_kin) || app.explanation.chain.rids().iter().any(|known| known == rid)
}

impl Problem for Foreign {
    fn identity(&self) -> (Kind, Severity) {
        (Kind::WrongRid, Severity::error_if(self.is_certain))
    }

    fn details(&self) -> Vec<String> {
        match (&self.files[..], self.is_certain) {
            ([], true) => Vec::new(),
            ([], false) => vec!["no file is tied to it, but some may have been left out".into()],
            (files, _) => vec![format!("it has that platform's {}", some_of(files))],
        }
    }

    fn hint(&self) -> String {
        format!("publish the app with -r {}, or with no RID to run anywhere", self.rid)
    }
}
