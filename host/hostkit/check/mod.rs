//! `hostkit check`: why an app will not run, worked out from its plan and its files.

mod coverage;
mod files;
mod finding;
mod libraries;
mod native;
mod obstacle;
mod report;
mod requirements;
mod runtime;
mod subject;
mod text;

use std::path::PathBuf;
use std::process::ExitCode;

use corehost::terminal;
use platform::{Environment, Machine};
use resolver::{Explanation, Request};

use self::finding::{Finding, Severity};
use self::report::Report;
use self::requirements::Requirements;
use self::subject::{Listing, Subject};
use crate::failure::{Failure, Outcome};
use crate::folder;

#[derive(clap::Args)]
pub struct Args {
    /// The app's .dll, its executable or its folder
    app: PathBuf,
    /// Check for another machine, such as linux-musl-x64; may be repeated
    #[arg(long = "rid", value_name = "RID")]
    rids: Vec<Machine>,
    /// Check for the Linux distro that this os-release file describes
    #[arg(long, value_name = "FILE")]
    os_release: Option<PathBuf>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Leave out the findings of this name, such as unlisted-file; may be repeated
    #[arg(long, value_name = "NAME")]
    ignore: Vec<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self, environment: &Environment) -> Outcome {
        let machines = self.machines()?;
        let mut request = Request::new(folder::entry_assembly(&self.app)?, environment.clone());
        let mut report = Report::default();
        let mut listing = None;
        for machine in &machines {
            request.machine = machine.clone();
            let explanation = &resolver::explain(&request);
            let listing = listing.get_or_insert_with(|| Listing::of(explanation.plan.dir()));
            let subject = Subject { request: &request, machine, explanation, listing };
            let (mut findings, requirements) = examine(&subject);
            findings.retain(|finding| !self.ignore.iter().any(|name| name == finding.name));
            report.add(&subject, findings, requirements);
        }
        report.ok =
            report.count(Severity::Error) == 0 && (!self.strict || report.findings.is_empty());
        if self.json {
            terminal::print_json(&report)?;
        } else {
            terminal::print(&text::render(&report))?;
        }
        Ok(if report.ok { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    fn machines(&self) -> Outcome<Vec<Machine>> {
        let mut rids: Vec<_> = self.rids.iter().cloned().map(Some).collect();
        if rids.is_empty() {
            rids.push(None);
        }
        let machine = |rid| corehost::target::machine(rid, self.os_release.as_deref());
        rids.into_iter().map(|rid| machine(rid).map_err(Failure::misuse)).collect()
    }
}

fn examine(subject: &Subject) -> (Vec<Finding>, Requirements) {
    // The plan's paths are text, so under such a folder none of them leads anywhere.
    if subject.dir().to_str().is_none() {
        return (of_the_resolver(subject.explanation), Requirements::default());
    }
    let (libraries, requirements) = native::check(subject);
    let findings = [
        of_the_resolver(subject.explanation),
        Vec::from_iter(runtime::absent(subject)),
        files::check(subject),
        coverage::check(subject),
        libraries,
        runtime::overridden(subject),
    ];
    (findings.concat(), requirements)
}

/// What a launch would say, less what the other checks say in more detail.
fn of_the_resolver(explanation: &Explanation) -> Vec<Finding> {
    let app = explanation.plan.assembly();
    let errors = explanation.error.iter().filter(|error| error.name() != "asset-not-found");
    let errors = errors.map(|error| Finding::new(error, None, error.file().unwrap_or(app)));
    let warnings =
        explanation.plan.warnings().iter().filter(|it| it.name() != coverage::NON_PORTABLE);
    let warnings = warnings.map(|it| Finding::new(it, it.package(), it.file().unwrap_or(app)));
    errors.chain(warnings).collect()
}
