//! A report for programs.

use corehost::report;
use inspect::{Entry, Finding, Report, Requirements, Summary};
use serde_json::{Map, Value, json};

pub fn render(report: &Report, ok: bool) -> Value {
    json!({
        "app": report.app.to_string_lossy(),
        "ok": ok,
        "bundle": report.bundle.as_ref().map(|it| {
            json!({ "files": it.files, "extracted": it.extracted, "beside": it.beside })
        }),
        "findings": Vec::from_iter(report.findings.iter().map(finding)),
        "machines": Vec::from_iter(report.machines.iter().map(machine)),
    })
}

fn finding(Entry { finding, rids, .. }: &Entry) -> Value {
    let mut value = json!({
        "name": finding.kind.name(),
        "severity": finding.severity.to_string(),
        "package": finding.package,
        "file": finding.file.to_string_lossy(),
        "message": finding.message,
        "details": finding.details,
        "hint": finding.hint,
        "remedy": finding.hint,
        "place": finding.excerpt.as_ref().map(report::place),
        "effects": Vec::from_iter(finding.effects.iter().map(effect)),
        "rids": rids,
    });
    if !finding.via.is_empty() {
        value["via"] = json!(finding.via);
    }
    value
}

fn effect(effect: &Finding) -> Value {
    json!({
        "name": effect.kind.name(),
        "package": effect.package,
        "file": effect.file.to_string_lossy(),
        "message": effect.message,
    })
}

fn machine(machine: &Summary) -> Value {
    let picks = machine.packages.iter();
    let picks = picks.map(|it| json!({ "id": it.id, "runtime": it.runtime, "native": it.native }));
    json!({
        "rid": machine.rid,
        "rid_chain": machine.rid_chain,
        "packages": Vec::from_iter(picks),
        "requires": machine.requires.as_ref().map(requirements),
    })
}

fn requirements(requires: &Requirements) -> Value {
    let frameworks = requires.frameworks.iter();
    let frameworks = frameworks.map(|(name, version)| json!({ "name": name, "version": version }));
    let versions = requires.versions.iter().map(|(family, floor)| {
        (family.clone(), json!({ "version": floor.version, "file": floor.file }))
    });
    json!({
        "frameworks": Vec::from_iter(frameworks),
        "versions": Map::from_iter(versions),
        "libraries": requires.libraries,
        "icu": requires.icu,
        "openssl": requires.openssl,
    })
}
