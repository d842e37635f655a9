//! An app's folder as `check` and `prune` see it: other manifests may share its files.

use std::path::{Path, PathBuf};

use corehost::report::Message;
use resolver::{Asset, Explanation, Owner, Package, Request};

use crate::failure::{Failure, Outcome};

/// The folder in which publishing puts RID-specific assets.
pub const RUNTIMES: &str = "runtimes";

/// The entry assembly that a command line's `APP` stands for.
pub fn entry_assembly(app: &Path) -> Outcome<PathBuf> {
    let assembly = resolver::find_app(app).map_err(Failure::misuse)?;
    let name = file_name(&assembly).to_lowercase();
    let message = match platform::fs::open_regular(&assembly) {
        Ok(_) if name.ends_with(".dll") || name.ends_with(".exe") => return Ok(assembly),
        Ok(_) => format!("{} is not an app's .dll, and has none beside it", assembly.display()),
        Err(cause) => format!("cannot read {}: {cause}", assembly.display()),
    };
    let hint = "name the app's .dll, or the folder that it was published to";
    Err(Failure::misuse(Message::new(message).with_hint(hint)))
}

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
