//! An app's folder as `check` and `prune` see it: other manifests may share its files.

use std::path::{Path, PathBuf};

use resolver::{Asset, Explanation, Owner, Package, Request};

/// The folder in which publishing puts RID-specific assets.
pub const RUNTIMES: &str = "runtimes";

/// A request like `request` for each manifest in `dir`: the app's, other apps' and libraries'.
pub fn requests(request: &Request, dir: &Path) -> Vec<Request> {
    let files = dir.read_dir().into_iter().flatten().flatten();
    let mut names: Vec<_> = files.filter_map(|file| file.file_name().into_string().ok()).collect();
    names.sort();
    let for_manifest = |name: &String| {
        let stem = name.strip_suffix(".deps.json")?;
        let [assembly, config] =
            [".dll", ".runtimeconfig.json"].map(|end| dir.join([stem, end].concat()));
        let mut request = request.clone();
        if assembly.is_file()
            && (config.is_file() || request.app.ends_with([stem, ".dll"].concat()))
        {
            request.app = assembly;
        } else {
            // A library runs on the framework of the app that loads it.
            request.deps_file = Some(dir.join(name));
        }
        Some(request)
    };
    names.iter().filter_map(for_manifest).collect()
}

/// Each asset that the app's own manifest lists, with its package.
pub fn own_assets(explanation: &Explanation) -> impl Iterator<Item = (&Package, &Asset)> {
    assets(explanation).filter(|(package, _)| package.owner == Owner::App)
}

/// Each asset of the app and of its frameworks, with its package.
pub fn assets(explanation: &Explanation) -> impl Iterator<Item = (&Package, &Asset)> {
    let packages = explanation.packages.iter();
    packages.flat_map(|package| package.assets.iter().map(move |asset| (package, asset)))
}

/// The last part of a path, as text.
pub fn file_name(path: &(impl AsRef<Path> + ?Sized)) -> std::borrow::Cow<'_, str> {
    path.as_ref().file_name().unwrap_or_default().to_string_lossy()
}

/// What a library is called on every OS and in a P/Invoke: `z` for `libz.so.1`, `Z.dll` and `z`.
pub fn stem(path: &(impl AsRef<Path> + ?Sized)) -> String {
    let name = file_name(path).to_lowercase();
    let mut parts: Vec<_> = name.strip_prefix("lib").unwrap_or(&name).split('.').collect();
    let is_suffix = |part: &str| {
        matches!(part, "so" | "dll" | "dylib" | "exe" | "a") || part.parse::<u32>().is_ok()
    };
    while matches!(parts[..], [_, .., last] if is_suffix(last)) {
        parts.pop();
    }
    parts.join(".")
}

/// One spelling for the many paths that `$ORIGIN` and links give a file.
pub fn real(path: &Path) -> PathBuf {
    platform::internal::fs::canonicalize(path).unwrap_or_else(|_| path.into())
}

/// The first few of `names`, and how many are left.
pub fn some_of(names: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 6;
    let shown = Vec::from_iter(names.iter().take(SHOWN).map(AsRef::as_ref)).join(", ");
    match names.len().saturating_sub(SHOWN) {
        0 => shown,
        left => format!("{shown} and {left} more"),
    }
}
