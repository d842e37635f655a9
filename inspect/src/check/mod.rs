//! Why an app will not run, worked out from its plan and its files.

mod context;
mod examine;
mod files;
mod finding;
mod image;
mod kind;
mod managed;
mod native;
mod report;
mod requirements;
mod runtime;

use std::path::Path;
use std::slice;

use platform::{Environment, Machine};
use resolver::internal::source::Source;
use resolver::{Bundle, Plan, Request};

pub use self::context::bundle::Contents;
use self::context::{App, DepsJson, Listing, Site, bundle};
use self::finding::Problem;
pub use self::finding::{Finding, Severity};
pub use self::image::{Image, check_image};
pub use self::kind::Kind;
use self::native::program;
pub use self::report::{Entry, Pick, Report, Summary};
pub use self::requirements::{Floor, Requirements};
use crate::binary::{self, Binaries};
use crate::error::Error;
use crate::image::Container;
use crate::locate::Located;

/// Finds what would make `app` fail on each of `machines`. None of its code runs.
///
/// `app` is the entry assembly, the app's executable, bundle or folder, or a native program or
/// library, and the only error is that it is none of these. [`Machine::current`] is compared with
/// what is installed here and with `environment`; for any other, only the app's own files are read.
pub fn check(app: &Path, machines: &[Machine], environment: &Environment) -> Result<Report, Error> {
    let (mut report, binaries) = (Report::default(), &Binaries::default());
    let place = Place { machines, binaries, container: None };
    match Located::at(app)? {
        Located::Native(file) => place.check_native(&file, environment, &mut report),
        Located::Managed { assembly, executable } => {
            let mut request = Request::new(assembly, environment.clone());
            request.is_apphost = executable.is_some();
            place.check_managed(request, executable.as_deref(), &mut report);
        }
    }
    Ok(report)
}

/// The first reason for which the code of `app` cannot be loaded on `machine`, if there is one.
///
/// This tells a build that is for another system from one that only lacks something, such as a
/// framework, a file or its run bit. `app` is what [`check`] takes.
pub fn why_unloadable(app: &Path, machine: &Machine, environment: &Environment) -> Option<Finding> {
    let report = check(app, slice::from_ref(machine), environment).ok()?;
    let mut findings = report.findings.into_iter().map(|entry| entry.finding);
    findings.find(|finding| finding.severity == Severity::Error && finding.kind.is_failed_load())
}

/// Like [`check`] for a native program or library that is in memory, and would lie at `path`.
pub fn check_binary(path: &Path, image: &[u8], machine: &Machine) -> Vec<Finding> {
    let (mut report, binaries) = (Report::default(), &Binaries::default());
    binaries.insert(path.into(), binary::parse(image));
    let place = Place { machines: slice::from_ref(machine), binaries, container: None };
    place.check_native(path, &Environment::default(), &mut report);
    report.findings.into_iter().map(|entry| entry.finding).collect()
}

/// Where an app's files are, and the machines that it is checked for.
#[derive(Clone, Copy)]
struct Place<'a> {
    machines: &'a [Machine],
    binaries: &'a Binaries,
    container: Option<&'a Container>,
}

impl Place<'_> {
    fn check_native(&self, file: &Path, environment: &Environment, report: &mut Report) {
        let Place { machines, binaries, container } = *self;
        let (dir, listing) = (file.parent().unwrap_or(file), &Listing::default());
        (report.app, report.dir) = (file.into(), dir.into());
        for machine in machines {
            log::info!("checking the native file {} for {}", file.display(), machine.rid());
            let mut requirements = Requirements::default();
            let site = Site { machine, environment, dir, listing, binaries, container };
            let mut findings = image::start::check(&site, &mut requirements);
            // That an image's entry point is not there has just been told.
            if container.is_none_or(|container| container.has_file(file)) {
                findings.extend(program::check(&site, file, &mut requirements));
            }
            report.add(&site, None, findings, requirements);
        }
    }

    fn check_managed(&self, mut request: Request, executable: Option<&Path>, report: &mut Report) {
        let (Place { machines, binaries, container }, mut folder) = (*self, None);
        for machine in machines {
            log::info!("checking {} for {}", request.app.display(), machine.rid());
            request.machine = machine.clone();
            let explanation = &resolver::explain(&request);
            let (plan, environment) = (&explanation.plan, &request.environment);
            let dir = plan.bundle().map(Bundle::path).and_then(Path::parent).unwrap_or(plan.dir());
            let (listing, deps_json) = folder.get_or_insert_with(|| survey(plan, dir, binaries));
            let site = Site { machine, environment, dir, listing, binaries, container };
            let app = App { site, request: &request, explanation, deps_json, executable };
            let mut requirements = Requirements::default();
            let findings = examine::check(&app, &mut requirements);
            report.app = plan.bundle().map_or(plan.assembly(), Bundle::path).into();
            (report.dir, report.bundle) = (dir.into(), Contents::of(&app));
            report.add(&site, Some(explanation), findings, requirements);
        }
    }
}

/// Reads what is the same for every machine.
fn survey(plan: &Plan, dir: &Path, binaries: &Binaries) -> (Listing, DepsJson) {
    let mut listing = Listing::of(dir);
    if let Some(bundle) = plan.bundle() {
        bundle::mount(bundle, &mut listing, binaries);
    }
    let on_disk = || Source::read_lossy(plan.manifest()?).ok();
    let manifest = plan.bundle().and_then(bundle::manifest).or_else(on_disk);
    (listing, manifest.as_ref().map(DepsJson::of).unwrap_or_default())
}
