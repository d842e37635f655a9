//! The one path from a request to a plan.

use crate::choices::app::{App, AppFiles};
use crate::choices::assets::{Job, Places, Purpose};
use crate::choices::layers;
use crate::choices::rid::{self, RidChain};
use crate::plan::explanation::{Choices, Explanation};
use crate::plan::model::Plan;
use crate::plan::properties::Facts;
use crate::values::errors::error::Error;
use crate::values::errors::findings::Findings;
use crate::values::request::Request;

/// Makes the plan for a launch, doing no work that only an explanation needs.
pub fn resolve(request: &Request) -> Result<Plan, Error> {
    let Explanation { plan, error, .. } = run(request, Purpose::Launch);
    error.map_or(Ok(plan), Err)
}

/// Makes the same plan as [`resolve`] and keeps the reasons. It goes on past errors where it can.
pub fn explain(request: &Request) -> Explanation {
    run(request, Purpose::Explain)
}

/// Manifests borrow from their text and assets from manifests, so all stay in this function.
fn run(request: &Request, purpose: Purpose) -> Explanation {
    let mut findings = Findings::default();
    let policy = findings.check(rid::chosen_policy(request)).flatten();
    let Some(files) = findings.check(AppFiles::to_launch(request)) else {
        return Explanation::of_nothing(request, policy, findings);
    };

    if let (Purpose::Explain, Some(bundled)) = (purpose, &files.bundled) {
        findings.check(bundled.bundle.verify());
    }

    let text = layers::accept(files.read_manifest(), &mut findings);
    let manifest = text.as_ref().and_then(|text| layers::parse(text, &mut findings));
    let app = App::load(request, files, manifest.as_ref(), &mut findings);

    let others = layers::read_others(request, &app, policy.is_some(), &mut findings);
    let layers = layers::stack(&app, manifest, &others, &mut findings);

    let chain = RidChain::for_app(request, policy, &app, &layers, purpose == Purpose::Explain);

    let (places, unlisted) = (Places::new(request, &app, &layers), app.unlisted_files());
    let (files, unlisted, rids) = (&app.files, unlisted.as_deref(), chain.rids());
    let job = Job { files, layers: &layers, unlisted, places: &places, rids, purpose };
    let mut assets = job.collect(&mut findings);

    let coreclr = app.coreclr(request, assets.coreclr.as_deref(), &mut findings);
    let facts = Facts { request, app: &app, places: &places, chain: &chain, coreclr: &coreclr };
    let properties = facts.properties(&mut assets, &mut findings);

    if purpose == Purpose::Explain && request.machine.is_current() {
        findings.add(app.files.bundled.as_ref().and_then(|bundled| bundled.foresee().err()));
    }

    let (packages, conflicts) = (assets.packages, assets.conflicts);
    let choices = Choices { app, chain, places, coreclr, properties, packages, conflicts };
    Explanation::new(request, policy.is_some(), choices, findings)
}
