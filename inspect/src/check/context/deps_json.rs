//! What a deps.json says that a launch has no use for.

use std::collections::{HashMap, HashSet, VecDeque};

use resolver::internal::source::Source;
use serde_json::Value;

#[derive(Default)]
pub struct DepsJson {
    /// The RID that the app was published for.
    pub rid: Option<String>,
    /// By the lower-case name of a package, the `Name/Version` of each that depends on it.
    dependents: HashMap<String, Vec<String>>,
    /// The `Name/Version` of each library that was built with the app, and is no package.
    projects: HashSet<String>,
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
        let libraries = document["libraries"].as_object().into_iter().flatten();
        let projects = libraries.filter(|(_, library)| library["type"] == "project");
        deps_json.projects = projects.map(|(id, _)| id.clone()).collect();
        deps_json
    }

    pub fn is_project(&self, id: &str) -> bool {
        self.projects.contains(id)
    }

    /// The shortest chain of packages by which the app got `id`, from the one that it references.
    pub fn chain_to(&self, id: &str) -> Vec<String> {
        // Each package that leads to `id`, with the next on its way there.
        let (mut towards, mut queue) = (HashMap::from([(id, None)]), VecDeque::from([id]));
        while let Some(package) = queue.pop_front() {
            if self.dependents(package).is_empty() {
                let chain = std::iter::successors(towards[package], |next| towards[next]);
                return chain.take_while(|next| *next != id).map(Into::into).collect();
            }
            for dependent in self.dependents(package) {
                towards.entry(dependent).or_insert_with(|| {
                    queue.push_back(dependent);
                    Some(package)
                });
            }
        }
        Vec::new()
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
