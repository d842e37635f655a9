//! The step that the SDK lacks, from a project's declarations to its deps.json.

use std::path::{Path, PathBuf};

use platform::internal::{Replacement, replace};
use resolver::internal::source::Source;
use resolver::internal::source::json::{Members, Skip};
use serde_json::{Value, json};

use super::{manifest, project};
use crate::error::Result;

/// What [`declare_compatibility`] left in a deps.json.
#[derive(Debug)]
#[non_exhaustive]
pub struct Compatibility {
    /// The deps.json.
    pub manifest: PathBuf,
    /// Whether the file had to be changed.
    pub was_written: bool,
    /// Each declared RID, followed by the RIDs whose assets it can use.
    pub chains: Vec<Vec<String>>,
}

/// Sets `runtimeCompatibility` in the deps.json of `app` to what the file `project` declares, and
/// keeps every other byte. `app` is the entry assembly, its executable or the deps.json itself.
pub fn declare_compatibility(app: &Path, project: &Path) -> Result<Compatibility> {
    let chains = project::read(&Source::read(project)?)?;
    let path = deps_json(app);
    let source = Source::read(&path).map_err(|error| match error.is_not_found() {
        true => error.with_hint("build the app first, and name its .dll"),
        false => error,
    })?;
    source.json::<Members<Skip>>()?;

    let section = Value::from_iter(chains.iter().map(|(rid, chain)| (rid, json!(chain))));
    let text = manifest::with_member(source.text(), "runtimeCompatibility", &section);
    let was_written = text != source.text();
    if was_written {
        replace(&path, source.encoding().encode(&text))?;
    } else {
        Replacement::sweep(&path);
    }
    Ok(Compatibility { manifest: path, was_written, chains: chains.into_values().collect() })
}

fn deps_json(app: &Path) -> PathBuf {
    match app.extension().map(|extension| extension.to_ascii_lowercase()) {
        Some(json) if json == "json" => app.into(),
        Some(binary) if binary == "dll" || binary == "exe" => app.with_extension("deps.json"),
        // The dot in `My.App` starts no extension.
        _ => PathBuf::from(std::ffi::OsString::from_iter([app.as_os_str(), ".deps.json".as_ref()])),
    }
}
