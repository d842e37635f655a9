//! Finding the manifests that `--additional-deps` or `DOTNET_ADDITIONAL_DEPS` adds to an app.

use std::path::{Path, PathBuf};

use crate::choices::framework::Framework;
use crate::values::folder::{names_in, versions_in};
use crate::values::request::Request;

const SUFFIX: &str = ".deps.json";

pub(crate) fn additional_manifests(request: &Request, frameworks: &[Framework]) -> Vec<PathBuf> {
    let variable = request.variable("DOTNET_ADDITIONAL_DEPS");
    let list = request.additional_deps.as_deref().filter(|list| !list.is_empty()).or(variable);
    let mut manifests = Vec::new();
    for item in list.into_iter().flat_map(std::env::split_paths) {
        let Ok(path) = request.environment.canonicalize(&item) else { continue };
        if item.as_os_str().as_encoded_bytes().ends_with(SUFFIX.as_bytes()) {
            manifests.push(path);
        } else {
            manifests.extend(frameworks.iter().flat_map(|framework| in_tree(&path, framework)));
        }
    }
    manifests
}

/// The manifests under `root` for the nearest patch that is not above `framework`.
fn in_tree(root: &Path, framework: &Framework) -> Vec<PathBuf> {
    let running = framework.version();
    let mut versions = versions_in(&root.join("shared").join(framework.name())).into_iter();
    let nearest = versions.rfind(|(version, _)| version.same_minor(running) && version <= running);
    let Some((_, dir)) = nearest else { return Vec::new() };
    names_in(&dir)
        .into_iter()
        .filter(|name| name.ends_with(SUFFIX))
        .map(|name| dir.join(name))
        .collect()
}
