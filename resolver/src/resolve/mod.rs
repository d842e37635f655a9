//! The one path from a request to a plan.

mod findings;
mod layers;
mod switches;

use std::path::PathBuf;

pub(crate) use findings::Findings;

use crate::app::{App, AppFiles, Links};
use crate::assets::{Assets, Job, Layer, Places, Purpose};
use crate::error::{Error, Failure};
use crate::install::names_in;
use crate::plugin::PluginResolver;
use crate::properties::Facts;
use crate::rid::{self, AppRids};
use crate::{Explanation, Owner, Plan, Request, RidChain, RidPolicy};

/// Makes the plan for a launch, doing no work that only an explanation needs.
pub fn resolve(request: &Request) -> Result<Plan, Error> {
    let Explanation { plan, error, .. } = run(request, Purpose::Launch);
    error.map_or(Ok(plan), Err)
}

/// Makes the same plan as [`resolve`] and keeps the reasons. It goes on past errors where it can.
pub fn explain(request: &Request) -> Explanation {
    run(request, Purpose::Explain)
}

fn run(request: &Request, purpose: Purpose) -> Explanation {
    let mut findings = Findings::default();
    let policy = findings.check(rid::chosen_policy(request)).flatten();
    let Some(files) = findings.check(AppFiles::of(request)) else {
        let mut chain = RidChain::new(request, policy, &AppRids::default());
        chain.complete();
        return Explanation::of_nothing(request, chain, findings.error);
    };

    // Manifests borrow from their text, so both stay in this function.
    let source = findings.read_manifest(&files.manifest);
    let own = source.as_ref().and_then(|source| findings.parse_manifest(source));
    let has_manifest = own.is_some() || files.manifest.exists();
    let app = App::load(request, files, own.as_ref(), &mut findings);
    let others = layers::read_others(request, &app, &mut findings);
    let layers = layers::stack(&app, own, &others, &mut findings);

    let mut chain = RidChain::new(request, policy, &app_rids(&app, &layers));
    match purpose {
        Purpose::Explain => {
            chain.complete();
            findings.warnings.extend(layers.iter().flat_map(|layer| layer.manifest.flaws()));
        }
        _ => chain.complete_for(layers.iter().flat_map(|layer| layer.manifest.rids())),
    }

    let places = Places::new(request, &app, &layers);
    let unlisted = (!has_manifest || app.has_runtime_beside()).then(|| names_in(&app.files.dir));
    let job = Job {
        files: &app.files,
        layers: &layers,
        unlisted: unlisted.as_deref(),
        places: &places,
        chain: &chain,
        purpose,
    };
    let mut assets = job.collect();
    findings.add(assets.error.take());

    let links = app.links();
    let coreclr = request
        .machine
        .is_current()
        .then(|| coreclr(&app, &links, &assets, &mut findings))
        .flatten();
    let facts = Facts {
        request,
        app: &app,
        links: &links,
        places: &places,
        chain: &chain,
        coreclr: coreclr.as_deref(),
    };
    let properties = facts.properties(&mut assets, &mut findings);

    let Assets { packages, conflicts, .. } = assets;
    let Findings { error, mut warnings } = findings;
    let graph_is_unknown =
        policy.is_none() && app.wants_graph().is_some() && chain.policy() != RidPolicy::Graph;
    warnings.extend(rid::advise(&chain, &packages, graph_is_unknown));
    warnings.retain(|warning| !switches::is_silenced(request, &app, warning));

    let plan = Plan {
        profile_dir: switches::profile_dir(request, &app),
        argv0: request.is_apphost.then(|| request.program.to_string_lossy().into()),
        runtime_major: places.runtime_major,
        plugins: Some(PluginResolver { places, chain: chain.clone() }),
        manifest: has_manifest.then_some(app.files.manifest),
        assembly: app.files.assembly,
        dir: app.files.dir,
        deployment: app.deployment,
        install: app.install,
        frameworks: app.frameworks,
        declared: app.config.frameworks.unwrap_or_default(),
        coreclr,
        properties,
        warnings,
    };
    let installs_passed_over = app.installs_passed_over;
    Explanation { plan, error, chain, graph_is_unknown, installs_passed_over, packages, conflicts }
}

fn app_rids<'m>(app: &App, layers: &'m [Layer]) -> AppRids<'m> {
    let manifest = |layer: Option<&'m Layer>| layer.map(|layer| &layer.manifest);
    AppRids {
        manifest: manifest(layers.first().filter(|layer| layer.owner == Owner::App)),
        runtime_manifest: manifest(layers.iter().find(|layer| layer.lists_runtime)),
        runtime_wants_graph: app.wants_graph(),
    }
}

/// The runtime library among the assets, with links resolved.
fn coreclr(app: &App, links: &Links, assets: &Assets, findings: &mut Findings) -> Option<PathBuf> {
    let listed = assets.coreclr.as_deref().filter(|_| app.root_framework_has_runtime());
    let found = listed.and_then(|path| links.resolve(path.as_ref()));
    match found.is_none().then(|| app.lack_of_runtime()) {
        // Had all been read, it might have been listed, or the app have turned out to be a draft.
        Some(Failure::NoCoreClr { .. } | Failure::ConfigMissing { .. })
            if findings.error.as_ref().is_some_and(|error| error.name() == "invalid-manifest") => {}
        failure => findings.add(failure.map(Into::into)),
    }
    found
}
