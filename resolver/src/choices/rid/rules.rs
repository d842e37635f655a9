//! Which policy makes an app's RID chain, and from what.

use crate::readers::manifest::{Fallbacks, Manifest};
use crate::values::errors::error::{Error, Failure};
use crate::values::policy::rid::RidPolicy;
use crate::values::request::Request;

/// What an app contributes to its chain.
#[derive(Default)]
pub(crate) struct AppRids<'m> {
    pub manifest: Option<&'m Manifest<'m>>,
    /// The manifest that lists the runtime: the root framework's, or a self-contained app's own.
    pub runtime_manifest: Option<&'m Manifest<'m>>,
    /// Why Microsoft's host would use that manifest's graph, if it would.
    pub runtime_wants_graph: Option<&'static str>,
}

pub(super) struct Rules<'m> {
    pub policy: RidPolicy,
    pub reason: &'static str,
    pub compatibility: Option<&'m Fallbacks<'m>>,
    pub graph: Option<&'m Fallbacks<'m>>,
    /// Whether the chain must be the very one that Microsoft's host takes from the graph.
    pub is_runtime_graph: bool,
}

/// The policy that the user asked for, and how.
pub(crate) fn chosen_policy(request: &Request) -> Result<Option<(RidPolicy, &'static str)>, Error> {
    if let Some(policy) = request.rid_policy {
        return Ok(Some((policy, "set by --rid-policy")));
    }
    let Some(name) = request.environment.text("HOST_RID_POLICY") else { return Ok(None) };
    let policy = name.parse().map_err(Failure::RidPolicyVariable)?;
    Ok(Some((policy, "set by HOST_RID_POLICY")))
}

impl<'m> Rules<'m> {
    pub fn new(chosen: Option<(RidPolicy, &'static str)>, app: &AppRids<'m>) -> Rules<'m> {
        let filled = |section: &&Fallbacks| !section.0.is_empty();
        let own_graph = app.manifest.map(|manifest| &manifest.graph).filter(filled);
        let runtime_graph = app.runtime_manifest.map(|manifest| &manifest.graph);
        let compatibility = app.manifest.map(|manifest| &manifest.compatibility).filter(filled);
        let rules = |policy, reason, graph, is_runtime_graph| Rules {
            policy,
            reason,
            compatibility,
            graph,
            is_runtime_graph,
        };

        let is_draft = app.manifest.is_some_and(|manifest| manifest.is_draft);
        match (chosen, app.runtime_wants_graph) {
            (Some((policy, reason)), _) => {
                rules(policy, reason, own_graph.or(runtime_graph), false)
            }
            _ if is_draft && own_graph.is_some() => rules(
                RidPolicy::Graph,
                "the draft manifest has a `runtimes` section",
                own_graph,
                false,
            ),
            (None, Some(reason)) if runtime_graph.is_some() => {
                rules(RidPolicy::Graph, reason, runtime_graph, true)
            }
            (None, _) => rules(RidPolicy::Distro, "the default", None, false),
        }
    }
}
