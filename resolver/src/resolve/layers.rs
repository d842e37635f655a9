//! An app's manifests, in the order in which their assets count.

use super::Findings;
use crate::app::App;
use crate::assets::Layer;
use crate::manifest::{Manifest, additional_manifests};
use crate::source::Source;
use crate::{Deployment, Owner, Request};

/// Reads the manifests that follow the app's own.
pub(super) fn read_others(
    request: &Request,
    app: &App,
    findings: &mut Findings,
) -> Vec<(Owner, Source)> {
    let additional = match app.config.frameworks {
        Some(_) => additional_manifests(request, &app.frameworks),
        None => Vec::new(),
    };
    let additional = additional.into_iter().map(|path| (Owner::Additional, path));
    let frameworks = app.frameworks.iter().enumerate();
    let frameworks = frameworks.map(|(index, it)| (Owner::Framework(index), it.manifest()));
    let paths = additional.chain(frameworks);
    paths.filter_map(|(owner, path)| Some((owner, findings.read_manifest(&path)?))).collect()
}

pub(super) fn stack<'m>(
    app: &App,
    own: Option<Manifest<'m>>,
    others: &'m [(Owner, Source)],
    findings: &mut Findings,
) -> Vec<Layer<'m>> {
    let others = others.iter();
    let others =
        others.filter_map(|(owner, source)| Some((*owner, findings.parse_manifest(source)?)));
    let layer = |(owner, manifest): (Owner, Manifest<'m>)| {
        let (dir, lists_runtime) = match owner {
            Owner::Framework(index) => {
                (app.frameworks[index].dir(), index + 1 == app.frameworks.len())
            }
            _ => {
                let is_self_contained = app.deployment == Deployment::SelfContained;
                (&*app.files.dir, is_self_contained && manifest.runtime_pack().is_some())
            }
        };
        Layer::new(owner, dir, manifest, lists_runtime)
    };
    own.map(|manifest| (Owner::App, manifest)).into_iter().chain(others).map(layer).collect()
}
