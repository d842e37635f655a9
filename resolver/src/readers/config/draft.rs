//! `MyApp.config.json`, which holds the settings of an app in the draft format.

use std::path::Path;

use super::Config;
use crate::json_object;
use crate::values::errors::warning::Warning;
use crate::values::source::{Source, SourceError};

json_object! {
    struct Document {
        "runtimeConfig" => settings: Option<Settings>,
    }

    struct Settings {
        "gcServer" => server: Option<bool>,
        "gcConcurrent" => concurrent: Option<bool>,
    }
}

/// Adds the settings beside `assembly` to `config`, and returns whether there are any.
pub(crate) fn read_draft(assembly: &Path, config: &mut Config) -> Result<bool, SourceError> {
    let path = assembly.with_extension("config.json");
    let Some(source) = Source::read_if_present(&path)? else { return Ok(false) };
    let Document { settings } = source.json()?;
    config.warnings.extend(Warning::about(&source));
    let Some(Settings { server, concurrent }) = settings else { return Ok(false) };
    for (name, value) in [("System.GC.Server", server), ("System.GC.Concurrent", concurrent)] {
        if let Some(value) = value {
            config.properties.entry(name.into()).or_insert(value.to_string());
        }
    }
    Ok(true)
}
