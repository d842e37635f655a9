//! The one path from a request to a plan.

use std::path::{Path, PathBuf};

use crate::app::{App, AppFiles};
use crate::assets::{Job, Layer, Places};
use crate::error::{Error, Failure};
use crate::manifest::{Manifest, additional_manifests};
use crate::path_list::PathLists;
use crate::plugin::PluginResolver;
use crate::properties::Facts;
use crate::rid::{self, AppRids};
use crate::source::Source;
use crate::{Deployment, Explanation, Owner, Plan, Request, RidChain, RidPolicy, Warning};

/// Makes the plan for a launch, doing no work that only an explanation needs.
pub fn resolve(request: &Request) -> Result<Plan, Error> {
    let Explanation { plan, error, .. } = run(request, false);
    error.map_or(Ok(plan), Err)
}

/// Makes the same plan as [`resolve`] and keeps the reasons. It goes on past errors where it can.
pub fn explain(request: &Request) -> Explanation {
    run(request, true)
}

/// What has been found wrong so far.
#[derive(Default)]
pub(crate) struct Findings {
    error: Option<Error>,
    pub warnings: Vec<Warning>,
}

impl Findings {
    pub fn check<T>(&mut self, result: Result<T, Error>) -> Option<T> {
        result.map_err(|error| self.fail(Some(error))).ok()
    }

    fn fail(&mut self, error: Option<Error>) {
        self.error = self.error.take().into_iter().chain(error).min_by_key(Error::stage);
    }

    fn read(&mut self, path: &Path) -> Option<Source> {
        self.check(Source::read_if_present(path).map_err(|error| Failure::Manifest(error).into()))?
    }

    fn parse<'a>(&mut self, source: &'a Source) -> Option<Manifest<'a>> {
        let manifest = Manifest::parse(source, &mut self.warnings);
        self.check(manifest.map_err(|error| Failure::Manifest(error).into()))
    }
}

fn run(request: &Request, explains: bool) -> Explanation {
    let mut findings = Findings::default();
    let policy = findings.check(rid::chosen_policy(request)).flatten();
    let Some(files) = findings.check(AppFiles::of(request)) else {
        let mut chain = RidChain::new(request, policy, &AppRids::default());
        chain.complete();
        return Explanation::of_nothing(request, chain, findings.error);
    };

    // Manifests borrow from their text, so both stay in this function.
    let source = findings.read(&files.manifest);
    let own = source.as_ref().and_then(|source| findings.parse(source));
    let own_is_broken = own.is_none() && findings.error.is_some();
    let app = App::load(request, files, own.as_ref(), &mut findings);

    let mut lists = PathLists::default();
    let (assembly, dir) = (&lists.text(&app.files.assembly), &lists.text(&app.files.dir));
    let sources = other_manifests(request, &app, &mut lists).into_iter();
    let sources: Vec<_> = sources
        .filter_map(|(owner, dir, path)| Some((owner, dir, findings.read(&path)?)))
        .collect();
    let others = sources
        .iter()
        .filter_map(|(owner, dir, source)| Some((*owner, dir, findings.parse(source)?)));
    let others: Vec<_> = others.collect();
    let own_layer = own.iter().map(|manifest| (Owner::App, dir, manifest));
    let layers = layers(&app, own_layer.chain(others.iter().map(|(o, d, m)| (*o, *d, m))));

    let runtime_manifest = layers.iter().find(|layer| !layer.has_choices).map(|it| it.manifest);
    let rids = AppRids {
        manifest: own.as_ref(),
        runtime_manifest,
        runtime_wants_graph: app.wants_graph(),
    };
    let mut chain = RidChain::new(request, policy, &rids);
    match explains {
        true => chain.complete(),
        false => chain.complete_for(layers.iter().flat_map(|layer| layer.manifest.rids())),
    }

    let mut places = Places::new(request, &app);
    places.checks_files |= layers.iter().any(|layer| layer.owner == Owner::Additional);
    let scans_dir = (own.is_none() && !own_is_broken) || app.has_runtime_beside();
    let (layers, is_plugin) = (&layers, false);
    let job = Job {
        assembly,
        dir,
        layers,
        scans_dir,
        places: &places,
        chain: &chain,
        is_plugin,
        explains,
    };
    let mut assets = job.collect();
    findings.fail(assets.error.take());

    let coreclr = assets.coreclr.as_deref().filter(|_| request.machine.is_current());
    let coreclr = coreclr.and_then(|path| platform::fs::canonicalize(path.as_ref()).ok());
    if coreclr.is_none() && request.machine.is_current() {
        match app.lack_of_runtime() {
            // A manifest that cannot be read may have listed it, or have been a draft.
            Failure::NoCoreClr { .. } if findings.error.is_some() => {}
            Failure::ConfigMissing { .. } if own_is_broken => {}
            failure => findings.fail(Some(failure.into())),
        }
    }

    let facts =
        Facts { request, app: &app, places: &places, chain: &chain, coreclr: coreclr.as_deref() };
    let (properties, reserved) = facts.properties(&mut assets, &mut lists);
    findings.fail(reserved);
    findings.fail(lists.error);

    let Findings { error, mut warnings } = findings;
    let graph_is_unknown =
        policy.is_none() && app.wants_graph().is_some() && chain.policy() != RidPolicy::Graph;
    warnings.extend(rid::advise(&chain, &assets.packages, graph_is_unknown));
    warnings.retain(|warning| !is_silenced(request, &app, warning));

    let plan = Plan {
        profile_dir: profile_dir(request, &app),
        argv0: request.is_apphost.then(|| request.program.to_string_lossy().into()),
        manifest: source.is_some().then(|| app.files.manifest.clone()),
        runtime_major: places.runtime_major,
        plugins: Some(PluginResolver { places, chain: chain.clone() }),
        assembly: app.files.assembly,
        dir: app.files.dir,
        deployment: app.deployment,
        install: app.install,
        frameworks: app.frameworks,
        coreclr,
        properties,
        warnings,
    };
    let (packages, conflicts) = (assets.packages, assets.conflicts);
    let installs_passed_over = app.installs_passed_over;
    Explanation { plan, error, chain, graph_is_unknown, installs_passed_over, packages, conflicts }
}

/// The manifests that follow the app's own, each with its owner and the folder of its assets.
fn other_manifests(
    request: &Request,
    app: &App,
    lists: &mut PathLists,
) -> Vec<(Owner, String, PathBuf)> {
    let mut manifests = Vec::new();
    if app.config.frameworks.is_some() {
        for path in additional_manifests(request, &app.frameworks) {
            manifests.push((Owner::Additional, lists.text(&app.files.dir), path));
        }
    }
    for (index, framework) in app.frameworks.iter().enumerate() {
        manifests.push((
            Owner::Framework(index),
            lists.text(framework.dir()),
            framework.manifest(),
        ));
    }
    manifests
}

fn layers<'m>(
    app: &App,
    manifests: impl Iterator<Item = (Owner, &'m String, &'m Manifest<'m>)>,
) -> Vec<Layer<'m>> {
    let lists_runtime = |owner, manifest: &Manifest| match owner {
        Owner::App => {
            app.deployment == Deployment::SelfContained && manifest.runtime_pack().is_some()
        }
        Owner::Additional => false,
        Owner::Framework(index) => index + 1 == app.frameworks.len(),
    };
    let layer = |(owner, dir, manifest): (_, &'m String, _)| {
        Layer::new(owner, dir, manifest, !lists_runtime(owner, manifest))
    };
    manifests.map(layer).collect()
}

fn is_silenced(request: &Request, app: &App, warning: &Warning) -> bool {
    // The property may be an array, or a list in any style.
    let configured = app.property("Host.NoWarn").unwrap_or_default();
    let configured = configured.split(|c: char| !c.is_ascii_alphanumeric() && c != '-');
    request.no_warn.iter().map(String::as_str).chain(configured).any(|name| name == warning.name())
}

fn profile_dir(request: &Request, app: &App) -> Option<PathBuf> {
    let is_installed_tool = || app.files.assembly.iter().any(|part| part == ".store");
    let is_on = match request.environment.text("HOST_STARTUP_PROFILE").as_deref() {
        Some("0" | "false") => false,
        Some("1" | "true") => true,
        _ if app.property("Host.StartupProfile").is_some() => app.is_set("Host.StartupProfile"),
        _ => request.startup_profile || is_installed_tool(),
    };
    Some(request.environment.cache_dir().filter(|_| is_on)?.join("corehost").join("profiles"))
}
