//! The chain of an app whose manifests have been read.

use super::chain::RidChain;
use super::rules::AppRids;
use crate::choices::app::App;
use crate::choices::assets::Layer;
use crate::values::asset::Owner;
use crate::values::policy::rid::RidPolicy;
use crate::values::request::Request;

impl RidChain {
    /// Reads os-release only if `is_shown`, or if the choice of an asset depends on it.
    pub(crate) fn for_app(
        request: &Request,
        chosen: Option<(RidPolicy, &'static str)>,
        app: &App,
        layers: &[Layer],
        is_shown: bool,
    ) -> RidChain {
        let mut chain = RidChain::new(request, chosen, &app_rids(app, layers));
        match is_shown {
            true => chain.complete(),
            false => chain.complete_for(layers.iter().flat_map(|layer| layer.manifest.rids())),
        }
        chain
    }
}

fn app_rids<'m>(app: &App, layers: &'m [Layer]) -> AppRids<'m> {
    let manifest = |layer: Option<&'m Layer>| layer.map(|layer| &layer.manifest);
    AppRids {
        manifest: manifest(layers.first().filter(|layer| layer.owner == Owner::App)),
        runtime_manifest: manifest(layers.iter().find(|layer| layer.lists_runtime)),
        runtime_wants_graph: app.wants_graph(),
    }
}
