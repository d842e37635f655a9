//! What a deps.json says that a launch has no use for.

use std::collections::HashMap;

use resolver::source::Source;
use serde_json::Value;

#[derive(Default)]
pub struct DepsJson {
    /// The RID that the app was published for.
    pub rid: Option<String>,
    /// By the lower-case name of a package, the `Name/Version` of each that depends on it.
    dependents: HashMap<String, Vec<String>>,
}

impl DepsJson {
    /// The resolver reports what is wrong with a manifest, so here it only says less.
    pub fn of(manifest: &Source) -> DepsJson {
        let document: Value = manifest.json().unwrap_or_default();
        let target = &document["runtimeTarget"];
        let target = target["name"].as_str().or(target.as_str()).unwrap_or_default();
        let rid = target.split_once('/').map(|(_, rid)| rid.into());
        let mut deps_json = DepsJson { rid, ..DepsJson::default() };
        for (id, entry) in document["targets"][target].as_object().into_iter().flatten() {
            for (name, _) in entry["dependencies"].as_object().into_iter().flatten() {
                deps_json.dependents.entry(name.to_lowercase()).or_default().push(id.clone());
            }
        }
        deps_json
    }

    /// The packages that depend on the package `id` directly.
    pub fn dependents(&self, id: &str) -> &[String] {
        self.dependents.get(&name_of(id)).map_or(&[], Vec::as_slice)
    }
}

/// The name in `Name/Version`, in lower case.
pub fn name_of(id: &str) -> String {
    id.split_once('/').map_or(id, |(name, _)| name).to_lowercase()
}
