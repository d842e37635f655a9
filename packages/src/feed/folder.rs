//! A folder of packages, flat or as `<id>/<version>/`.

use std::path::{Path, PathBuf};

use platform::internal::files;

use super::error::FeedError;
use crate::error::Result;
use crate::nuget::id::{Identity, PackageId};
use crate::nuget::nupkg::Nupkg;
use crate::nuget::version::Version;

/// Each version of `id` in `root`, with its file.
pub(super) fn packages(root: &Path, id: &PackageId) -> Result<Vec<(Version, PathBuf)>> {
    if !root.is_dir() {
        return Err(FeedError::NoSuchFolder(root.to_owned()).into());
    }
    let mut found = Vec::new();
    for name in files::names(root)? {
        let path = root.join(&name);
        found.extend(flat(root, &name, id));
        // A folder such as lost+found, which cannot be listed, is no reason to stop.
        for inner in files::names(&path).unwrap_or_default() {
            found.extend(flat(&path, &inner, id));
            if name == id.lower() {
                found.extend(hierarchical(&path, &inner, id));
            }
        }
    }
    Ok(found)
}

fn hierarchical(folder: &Path, name: &str, id: &PackageId) -> Option<(Version, PathBuf)> {
    let identity = Identity { id: id.clone(), version: name.parse().ok()? };
    let path = folder.join(name).join(identity.file_name());
    path.is_file().then_some((identity.version, path))
}

fn flat(folder: &Path, name: &str, id: &PackageId) -> Option<(Version, PathBuf)> {
    let named = version_in(name, id)?;
    let path = folder.join(name);
    let nuspec = Nupkg::open(&path, String::new()).and_then(|mut nupkg| nupkg.nuspec());
    match nuspec.map(|nuspec| nuspec.identity) {
        Ok(inside) if inside.id == *id => Some((inside.version, path)),
        // `A.1.2.0.nupkg` may be version 2.0 of `A.1`.
        Ok(inside) if version_in(name, &inside.id).is_some() => None,
        // If it is chosen, unpacking says what is wrong with it.
        _ => Some((named, path)),
    }
}

fn version_in(file_name: &str, id: &PackageId) -> Option<Version> {
    let name = file_name.to_lowercase();
    let stem = name.strip_suffix(".nupkg").filter(|stem| !stem.ends_with(".symbols"))?;
    stem.strip_prefix(&id.to_string().to_lowercase())?.strip_prefix('.')?.parse().ok()
}
