//! Why an app will not run, worked out from its plan and its files.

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

use std::path::Path;

use platform::{Environment, Machine};
use resolver::{ErrorKind, Explanation, Request, WarningKind};

pub use self::finding::{Finding, Severity};
pub use self::report::{Entry, Pick, Report, Summary};
pub use self::requirements::{Floor, Requirements};
use self::subject::{Listing, Subject};
use crate::error::Error;
use crate::folder;

/// Finds what would make `app` fail on each of `machines`. None of its code runs.
///
/// `app` is the entry assembly, the app's executable or its folder, and the only error is that it
/// is none of these. [`Machine::current`] is compared with what is installed here and with
/// `environment`; for any other machine, only the app's own files are read.
pub fn check(app: &Path, machines: &[Machine], environment: &Environment) -> Result<Report, Error> {
    let mut request = Request::new(folder::entry_assembly(app)?, environment.clone());
    let mut report = Report::default();
    let mut listing = None;
    for machine in machines {
        request.machine = machine.clone();
        let explanation = &resolver::explain(&request);
        let listing = listing.get_or_insert_with(|| Listing::of(explanation.plan.dir()));
        let subject = Subject { request: &request, machine, explanation, listing };
        let (findings, requirements) = examine(&subject);
        report.add(&subject, findings, requirements);
    }
    Ok(report)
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
    let errors = explanation.error.iter().filter(|error| error.kind() != ErrorKind::AssetNotFound);
    let errors = errors.map(|error| Finding::new(error, None, error.file().unwrap_or(app)));
    let warnings =
        explanation.plan.warnings().iter().filter(|it| it.kind() != WarningKind::NonPortableRid);
    let warnings = warnings.map(|it| Finding::new(it, it.package(), it.file().unwrap_or(app)));
    errors.chain(warnings).collect()
}
