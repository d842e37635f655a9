//! Entries of the app's manifest that a launch puts up with, or passes over in silence.

use resolver::source::Source;
use resolver::{AssetKind, Diagnostic, Owner, Plan};
use serde_json::Value;

use super::finding::{Finding, Problem, Severity};
use super::subject::Subject;

#[derive(thiserror::Error, Debug)]
enum Flaw {
    #[error("{entry} has no `{key}`, which crashes Microsoft's host")]
    MissingKey { entry: String, key: &'static str },
    #[error("{asset} has the `assetType` \"{found}\", so it is ignored")]
    UnknownType { asset: String, found: String },
}

pub fn check(subject: &Subject) -> Vec<Finding> {
    let plan = &subject.explanation.plan;
    let (Some(path), Some(document)) = (plan.manifest(), read(plan)) else { return Vec::new() };
    let target = &document["runtimeTarget"];
    let name = target.as_str().or(target["name"].as_str()).unwrap_or_default();
    let mut findings = Vec::new();
    let mut add = |package: &str, flaw| findings.push(Finding::new(&flaw, Some(package), path));

    for (package, entry) in members(&document["targets"][name]) {
        for (asset, details) in members(&entry["runtimeTargets"]) {
            if let Some(flaw) = missing_key(asset, details, ["rid", "assetType"]) {
                add(package, flaw);
            } else if let Some(found) = details["assetType"].as_str()
                && !AssetKind::ALL.iter().any(|kind| kind.name().eq_ignore_ascii_case(found))
            {
                add(package, Flaw::UnknownType { asset: asset.clone(), found: found.into() });
            }
        }
    }
    // Microsoft's host reads a library's entry only if it has assets.
    for package in subject.explanation.packages.iter().filter(|it| it.owner == Owner::App) {
        let entry = &document["libraries"][&package.id];
        if let Some(flaw) = missing_key("the entry in `libraries`", entry, ["type", "sha512"]) {
            add(&package.id, flaw);
        }
    }
    findings
}

/// The manifest, unless it is broken or in the draft format. Those are reported as a whole.
fn read(plan: &Plan) -> Option<Value> {
    let is_draft = plan.warnings().iter().any(|warning| warning.name() == "draft-format");
    Source::read_lossy(plan.manifest().filter(|_| !is_draft)?).ok()?.json().ok()
}

fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn missing_key(entry: &str, object: &Value, keys: [&'static str; 2]) -> Option<Flaw> {
    let key = keys.into_iter().find(|key| object.is_object() && !object[key].is_string())?;
    Some(Flaw::MissingKey { entry: entry.into(), key })
}

impl Problem for Flaw {
    fn identity(&self) -> (&'static str, Severity) {
        match self {
            Flaw::MissingKey { .. } => ("missing-key", Severity::Warning),
            Flaw::UnknownType { .. } => ("unknown-asset-type", Severity::Warning),
        }
    }
}

impl Diagnostic for Flaw {
    fn hint(&self) -> Option<String> {
        Some(match self {
            Flaw::MissingKey { key: "sha512", .. } => "add \"sha512\": \"\"".into(),
            Flaw::MissingKey { .. } => "add it, or build the app again".into(),
            Flaw::UnknownType { .. } => "write runtime, native or resources".into(),
        })
    }
}
