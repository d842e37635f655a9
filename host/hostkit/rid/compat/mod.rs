//! `hostkit rid compat`: the step that the SDK lacks, from a project's declarations to deps.json.

mod manifest;
mod project;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use corehost::terminal::{self, Escaped};
use resolver::source::Source;
use resolver::source::json::{Members, Skip};
use serde_json::Value;

use super::output;
use crate::failure::Outcome;

const SECTION: &str = "runtimeCompatibility";

#[derive(clap::Args)]
pub struct Args {
    /// The built app: MyApp.dll, its executable or its deps.json
    app: PathBuf,
    /// The project file that declares RuntimeCompatibility
    #[arg(long, value_name = "PROJECT")]
    from: PathBuf,
}

impl Args {
    pub fn run(self) -> Outcome {
        let chains = project::read(&Source::read(&self.from)?)?;
        let path = deps_json(&self.app);
        let source = Source::read(&path).map_err(|error| match error.is_not_found() {
            true => error.with_hint("build the app first, and name its .dll"),
            false => error,
        })?;
        source.json::<Members<Skip>>()?;

        let text = manifest::with_member(source.text(), SECTION, &Value::Object(chains.clone()));
        let mut report = if text == source.text() {
            format!("Up to date: {SECTION} in {}\n", Escaped(path.display()))
        } else {
            output::write(&path, &source.encoding().encode(&text))?;
            format!("Wrote {SECTION} to {}\n", Escaped(path.display()))
        };
        for chain in chains.values().filter_map(Value::as_array) {
            let rids = Vec::from_iter(chain.iter().filter_map(Value::as_str));
            report += &format!("  {}\n", Escaped(rids.join(" -> ")));
        }
        terminal::print(&report)?;
        Ok(ExitCode::SUCCESS)
    }
}

fn deps_json(app: &Path) -> PathBuf {
    match app.extension().map(|extension| extension.to_ascii_lowercase()) {
        Some(json) if json == "json" => app.into(),
        Some(binary) if binary == "dll" || binary == "exe" => app.with_extension("deps.json"),
        // The dot in `My.App` starts no extension.
        _ => PathBuf::from(std::ffi::OsString::from_iter([app.as_os_str(), ".deps.json".as_ref()])),
    }
}
