//! An app's manifests, in the order in which their assets count.

use crate::choices::additional::additional_manifests;
use crate::choices::app::{App, Deployment};
use crate::choices::assets::Layer;
use crate::readers::manifest::{Manifest, without_graph};
use crate::values::asset::Owner;
use crate::values::errors::error::Failure;
use crate::values::errors::findings::Findings;
use crate::values::request::Request;
use crate::values::source::{Source, SourceError};

/// The text of a manifest, if there is one that can be read.
pub(crate) fn accept(
    read: Result<Option<Source>, SourceError>,
    findings: &mut Findings,
) -> Option<Source> {
    findings.check(read.map_err(|error| Failure::Manifest(error).into()))?
}

pub(crate) fn parse<'a>(source: &'a Source, findings: &mut Findings) -> Option<Manifest<'a>> {
    let manifest = Manifest::parse(source, &mut findings.warnings);
    findings.check(manifest.map_err(|error| Failure::Manifest(error).into()))
}

/// Reads the manifests that follow the app's own. `has_policy` says whether the user chose a RID
/// policy.
pub(crate) fn read_others(
    request: &Request,
    app: &App,
    has_policy: bool,
    findings: &mut Findings,
) -> Vec<(Owner, Source)> {
    let additional = match app.config.frameworks {
        Some(_) if app.files.has_app() => additional_manifests(request, &app.frameworks),
        _ => Vec::new(),
    };
    let additional = additional.into_iter().map(|path| (Owner::Additional, path));
    let frameworks = app.frameworks.iter().enumerate();
    let frameworks = frameworks.map(|(index, it)| (Owner::Framework(index), it.manifest()));
    let paths = additional.chain(frameworks);
    let needs_graph = has_policy || app.wants_graph().is_some();
    paths
        .filter_map(|(owner, path)| {
            let source = accept(Source::read_if_present(&path), findings)?;
            let is_whole = needs_graph || owner == Owner::Additional;
            Some((owner, if is_whole { source } else { without_graph(source) }))
        })
        .collect()
}

pub(crate) fn stack<'m>(
    app: &App,
    own: Option<Manifest<'m>>,
    others: &'m [(Owner, Source)],
    findings: &mut Findings,
) -> Vec<Layer<'m>> {
    let others = others.iter();
    let others = others.filter_map(|(owner, source)| Some((*owner, parse(source, findings)?)));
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
