//! The files in a version's folder that neither hostkit nor the SDK put there.
//!
//! Each package keeps its nupkg, which says what was unpacked, whoever installed the tool.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use platform::internal::{Stage, files};

use super::options::Applied;
use crate::disk::fingerprint::{Leaf, leaves};
use crate::disk::place::place;
use crate::error::Result;
use crate::nuget::nupkg::Nupkg;
use crate::nuget::nuspec::is_nuspec;

/// What the user, or the tool itself, has added to `folder` or changed in it.
pub(super) fn find(folder: &Path) -> Result<Vec<Leaf>> {
    let applied = Applied::to(folder);
    let mut packages = BTreeMap::new();
    let mut is_ours = |leaf: &Leaf| {
        let [id, version, file] = Vec::from_iter(leaf.name.splitn(3, '/'))[..] else {
            return leaf.name.starts_with("hostkit.") || is_assets_file(&leaf.name);
        };
        let nupkg = packages.entry((id.to_owned(), version.to_owned())).or_insert_with(|| {
            let path = files::join(folder, &format!("{id}/{version}/{id}.{version}.nupkg"));
            Nupkg::open(&path, String::new()).ok()
        });
        is_from_nuget(file, id)
            || nupkg.as_mut().is_some_and(|nupkg| match nupkg.fingerprint(file) {
                Some(packed) => {
                    packed.matches(&leaf.path) || applied.explain(file, &leaf.path, nupkg)
                }
                None => false,
            })
    };
    let is_staged = |leaf: &Leaf| leaf.name.split('/').any(|part| Stage::is_named(part.as_ref()));
    let mut all = leaves(folder)?;
    all.retain(|leaf| !is_staged(leaf) && !is_ours(leaf));
    Ok(all)
}

/// Moves `foreign` to the folder `wanted`, or to a numbered folder beside it if that has one of their
/// names, and says where. They cannot stay, since the SDK takes any folder in a store for a tool.
pub(super) fn set_aside(foreign: &[Leaf], wanted: &Path) -> Result<PathBuf> {
    let is_taken =
        |folder: &Path| foreign.iter().any(|it| files::is_present(&files::join(folder, &it.name)));
    let (mut folder, mut number) = (wanted.to_owned(), 1);
    while is_taken(&folder) {
        number += 1;
        folder = wanted.to_owned();
        folder.as_mut_os_string().push(format!("_{number}"));
    }
    for leaf in foreign {
        let to = files::join(&folder, &leaf.name);
        match files::rename(&leaf.path, &to) {
            Err(error) if error.cause.kind() == ErrorKind::CrossesDevices => place(&leaf.path, &to),
            outcome => outcome,
        }?;
    }
    Ok(folder)
}

fn is_assets_file(name: &str) -> bool {
    name.starts_with("project.assets.") && name.ends_with(".json")
}

/// Whether `file` is one of those that NuGet and the SDK keep at the top of the package `id`.
fn is_from_nuget(file: &str, id: &str) -> bool {
    let file = file.to_lowercase();
    let is_package = file.ends_with(".nupkg") || file.ends_with(".nupkg.sha512");
    file == ".nupkg.metadata"
        || (!file.contains('/') && file.starts_with(id) && (is_package || is_nuspec(&file)))
}
