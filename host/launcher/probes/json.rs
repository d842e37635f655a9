//! The report for programs. Its fields are a promise: add to them, but never rename one.

use std::borrow::Cow;
use std::path::Path;

use resolver::{
    Asset, AssetKind, Bundle, Conflict, Diagnostic, Error, Explanation, Framework, GlobalJson,
    Install, Outcome, Owner, Package, Plan, Rival, Sdk, SdkSearch,
};
use serde_json::{Map, Value, json};

use super::page::deployment_name;

/// `exit_code` is that of the explanation's error, if it is not the error's own.
pub fn report(explanation: &Explanation, exit_code: Option<u8>) -> Value {
    let Explanation { plan, chain, .. } = explanation;
    let error = explanation.error.as_ref().map(|it| error(it, exit_code));
    let mut fields = json!({
        "app": text(plan.assembly()),
        "deployment": deployment_name(plan.deployment()),
        "manifest": plan.manifest().map(text),
        "rid": chain.rid(),
        "rid_chain": chain.rids(),
        "rid_policy": chain.policy().name(),
        "rid_policy_reason": chain.reason(),
        "rid_note": chain.note(),
        "install": plan.install().map(install),
        "installs_passed_over": Value::from_iter(explanation.installs_passed_over.iter().map(install)),
        "frameworks": Value::from_iter(plan.frameworks().iter().map(framework)),
        "coreclr": plan.coreclr().map(text),
        "startup_profile_dir": plan.profile_dir().map(text),
        "packages": Value::from_iter(explanation.packages.iter().map(|it| package(it, plan))),
        "conflicts": Value::from_iter(explanation.conflicts.iter().map(|it| conflict(it, plan))),
        "tpa": Value::from_iter(plan.tpa().map(text)),
        "native_dirs": Value::from_iter(plan.native_dirs().map(text)),
        "resource_dirs": Value::from_iter(plan.resource_dirs().map(text)),
        "properties": Value::from_iter(plan.properties()),
        "warnings": Value::from_iter(plan.warnings().iter().map(|it| diagnostic(it.name(), it))),
        "error": error,
    });
    if let Some(file) = plan.bundle() {
        fields["bundle"] = bundle(file, explanation);
    }
    fields
}

/// The report on the SDK's `dotnet.dll`, as far as there is one, with the field `sdk`.
pub fn sdk_report(search: &SdkSearch, launch: Result<&Explanation, &Error>) -> Value {
    let mut fields = match launch {
        Ok(explanation) => report(explanation, None),
        Err(failure) => json!({ "warnings": [], "error": error(failure, None) }),
    };
    let passed_over = search.passed_over().into_iter().map(|(other, reason)| {
        let mut fields = sdk(&other);
        fields["reason"] = reason.into();
        fields
    });
    fields["sdk"] = json!({
        "global_json": search.global_json().map(global_json),
        "roots": Value::from_iter(search.roots().iter().map(|root| text(root))),
        "chosen": search.choose().ok().as_ref().map(sdk),
        "passed_over": Value::from_iter(passed_over),
    });
    fields
}

pub fn sdk(sdk: &Sdk) -> Value {
    json!({ "version": sdk.version.to_string(), "dir": text(&sdk.dir), "root": text(&sdk.root) })
}

pub fn global_json(file: &GlobalJson) -> Value {
    let policy = file.policy();
    json!({
        "file": text(file.path()),
        "ignored": file.state().is_ignored(),
        "version": policy.version.map(|version| version.to_string()),
        "roll_forward": policy.roll_forward.name(),
        "allow_prerelease": policy.allow_prerelease,
        "warnings": Value::from_iter(file.warnings().iter().map(|it| diagnostic(it.name(), it))),
    })
}

fn bundle(bundle: &Bundle, explanation: &Explanation) -> Value {
    let plan = &explanation.plan;
    json!({
        "file": text(bundle.path()),
        "id": bundle.id(),
        "executed": plan.executable().is_some(),
        "entries": Value::from_iter(bundle.entries().iter().map(|entry| &*entry.path)),
        "extracted": Value::from_iter(plan.extracted().map(|entry| &*entry.path)),
        "extraction_dir": plan.extraction_dir().map(text),
        "beside": Value::from_iter(explanation.beside_bundle().map(|asset| &*asset.local_path)),
    })
}

fn error(error: &Error, exit_code: Option<u8>) -> Value {
    let mut fields = diagnostic(error.name(), error);
    fields["exit_code"] = exit_code.unwrap_or(error.exit_code()).into();
    fields
}

pub fn text(path: &Path) -> Cow<'_, str> {
    path.to_string_lossy()
}

pub fn install(install: &Install) -> Value {
    json!({ "root": text(install.root()), "reason": install.origin().to_string() })
}

fn framework(framework: &Framework) -> Value {
    json!({
        "name": framework.name(),
        "version": framework.version().to_string(),
        "dir": text(framework.dir()),
        "requested": framework.requested(),
        "requested_by": text(framework.requested_by()),
        "roll_forward": framework.roll_forward().name(),
        "reason": framework.reason(),
    })
}

fn package(package: &Package, plan: &Plan) -> Value {
    let mut subtargets = Map::new();
    for kind in AssetKind::ALL {
        let (chosen, passed_over) = (package.chosen_rid(kind), package.rids_passed_over(kind));
        if chosen.is_some() || !passed_over.is_empty() {
            subtargets.insert(
                kind.name().into(),
                json!({ "chosen": chosen, "passed_over": passed_over }),
            );
        }
    }
    let (name, version) = package.id.split_once('/').unwrap_or((&package.id, ""));
    json!({
        "name": name,
        "version": version,
        "owner": owner(package.owner, plan),
        "manifest": text(&package.manifest),
        "subtargets": subtargets,
        "assets": Value::from_iter(package.assets.iter().map(asset)),
    })
}

fn asset(asset: &Asset) -> Value {
    let (outcome, file) = match &asset.outcome {
        Outcome::Chosen(file) => ("chosen", Some(text(file))),
        Outcome::Bundled => ("bundled", None),
        Outcome::NotFound => ("not-found", None),
        Outcome::Placeholder => ("placeholder", None),
        _ => ("passed-over", None),
    };
    json!({ "path": asset.path, "kind": asset.kind.name(), "rid": asset.rid, "outcome": outcome, "file": file })
}

fn conflict(conflict: &Conflict, plan: &Plan) -> Value {
    let rival = |rival: &Rival| {
        json!({
            "file": text(&rival.path),
            "owner": owner(rival.owner, plan),
            "assembly_version": rival.assembly_version,
            "file_version": rival.file_version,
        })
    };
    json!({ "name": conflict.name, "winner": rival(&conflict.winner), "loser": rival(&conflict.loser) })
}

fn owner(owner: Owner, plan: &Plan) -> &str {
    match owner {
        Owner::Framework(index) => plan.frameworks().get(index).map_or("", Framework::name),
        Owner::Additional => "additional-deps",
        _ => "app",
    }
}

fn diagnostic(name: &str, diagnostic: &dyn Diagnostic) -> Value {
    json!({
        "name": name,
        "message": diagnostic.to_string(),
        "details": diagnostic.details(),
        "hint": diagnostic.hint(),
        "place": diagnostic.excerpt().map(crate::common::report::place),
    })
}
