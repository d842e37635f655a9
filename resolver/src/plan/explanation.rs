//! A plan together with the reasons for it.

use std::path::PathBuf;

use crate::choices::app::App;
use crate::choices::assets::Places;
use crate::choices::install::Install;
use crate::choices::rid::{self, AppRids, RidChain};
use crate::plan::model::Plan;
use crate::plan::plugin::PluginResolver;
use crate::plan::switches::{self, Switches};
use crate::values::asset::{Asset, Conflict, Outcome, Owner, Package};
use crate::values::errors::error::Error;
use crate::values::errors::findings::Findings;
use crate::values::policy::rid::RidPolicy;
use crate::values::request::Request;

/// What a launch would do, and why.
#[derive(Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// The plan, as far as it could be made.
    pub plan: Plan,
    /// The error that a launch would stop with.
    pub error: Option<Error>,
    /// The errors that came to light beyond that one. Some may only follow from it.
    pub later_errors: Vec<Error>,
    /// The RIDs that assets were chosen by.
    pub chain: RidChain,
    /// Whether the machine would make its chain from a runtime's RID graph that is not at hand.
    pub graph_is_unknown: bool,
    /// The installs that were tried before the plan's, and lack a framework that the app needs.
    pub installs_passed_over: Vec<Install>,
    /// Each package that has assets: the app's, then additional ones, then the frameworks'.
    pub packages: Vec<Package>,
    /// The assemblies that more than one file could have supplied.
    pub conflicts: Vec<Conflict>,
    /// The probing paths that do not exist, each with the config that names it, if one does.
    pub absent_probing_paths: Vec<(PathBuf, Option<PathBuf>)>,
}

/// What the steps of resolving have come to.
pub(crate) struct Choices {
    pub app: App,
    pub chain: RidChain,
    pub places: Places,
    pub coreclr: Option<PathBuf>,
    pub properties: Vec<(String, String)>,
    pub packages: Vec<Package>,
    pub conflicts: Vec<Conflict>,
}

impl Explanation {
    /// The app's assets that its bundle does not hold, and that so must lie beside that.
    pub fn beside_bundle(&self) -> impl Iterator<Item = &Asset> {
        let is_own = |it: &&Package| it.owner == Owner::App && self.plan.bundle().is_some();
        let assets = self.packages.iter().filter(is_own).flat_map(|package| &package.assets);
        assets.filter(|asset| matches!(asset.outcome, Outcome::Chosen(_) | Outcome::NotFound))
    }

    /// `has_policy` says whether the user chose the RID policy.
    pub(crate) fn new(
        request: &Request,
        has_policy: bool,
        choices: Choices,
        findings: Findings,
    ) -> Self {
        let Choices { mut app, chain, mut places, coreclr, properties, packages, conflicts } =
            choices;
        let Findings { error, later_errors, mut warnings } = findings;
        let error = error.map(|error| app.with_remedy(request, error));
        let graph_is_unknown =
            !has_policy && app.wants_graph().is_some() && chain.policy() != RidPolicy::Graph;
        warnings.extend(rid::advise(&chain, &packages, graph_is_unknown));
        warnings.retain(|warning| !switches::is_silenced(request, &app, warning));

        let installs_passed_over = std::mem::take(&mut app.installs_passed_over);
        let absent_probing_paths = std::mem::take(&mut places.absent);
        let plugins = Some(PluginResolver { places, chain: chain.clone() });
        let switches = Switches::of(request, &app);
        let plan = Plan { app, coreclr, properties, warnings, switches, plugins };
        Explanation {
            plan,
            error,
            later_errors,
            chain,
            graph_is_unknown,
            installs_passed_over,
            packages,
            conflicts,
            absent_probing_paths,
        }
    }

    /// For an app that could not be found.
    pub(crate) fn of_nothing(
        request: &Request,
        policy: Option<(RidPolicy, &'static str)>,
        findings: Findings,
    ) -> Self {
        let mut chain = RidChain::new(request, policy, &AppRids::default());
        chain.complete();
        let mut plan = Plan::default();
        plan.app.files.assembly = request.app.clone();
        Explanation {
            plan,
            error: findings.error,
            later_errors: findings.later_errors,
            chain,
            graph_is_unknown: false,
            installs_passed_over: Vec::new(),
            packages: Vec::new(),
            conflicts: Vec::new(),
            absent_probing_paths: Vec::new(),
        }
    }
}
