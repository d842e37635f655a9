//! Questions about an app's or a component's frameworks, which take no whole plan to answer.

use crate::choices::app::AppFiles;
use crate::choices::framework::{self, Settings};
use crate::choices::install::{Install, Runtime};
use crate::readers::config::Config;
use crate::values::errors::error::{Error, Failure};
use crate::values::reference::Reference;
use crate::values::request::Request;

/// The frameworks that the app asks for, with the options and variables applied, whether they are
/// installed or not. A self-contained app has none.
pub fn references(request: &Request) -> Result<Vec<Reference>, Error> {
    Settings::of(request).app_references(&config(request)?)
}

/// The frameworks that the app would get, each with the version that is asked for, as written.
/// For a self-contained app, those that it says it carries.
pub fn frameworks(request: &Request) -> Result<Vec<(String, Runtime)>, Error> {
    let config = config(request)?;
    if config.frameworks.as_ref().is_none_or(Vec::is_empty) {
        return Ok(Runtime::included_in(&config).map(|it| (it.version.to_string(), it)).collect());
    }
    let (_, frameworks) = framework::resolve(request, &config, &mut Vec::new())?;
    Ok(frameworks.into_iter().map(|it| (it.requested().into(), it.runtime)).collect())
}

/// Checks that a component can run in a process that has `loaded`, and gives its config's
/// properties. An empty `loaded` stands for a runtime that does not tell, and admits any.
pub fn join(request: &Request, loaded: &[Runtime]) -> Result<Vec<(String, String)>, Error> {
    let mut config = AppFiles::to_launch(request)?.read_config()?;
    config.frameworks.get_or_insert(std::mem::take(&mut config.included));
    let is_met = |asked: &Reference| {
        loaded.is_empty()
            || loaded.iter().any(|it| it.name == asked.name && asked.admits(&it.version))
    };
    match Settings::of(request).references(&config)?.into_iter().find(|it| !is_met(it)) {
        None => Ok(config.properties.into_iter().collect()),
        Some(Reference { name, requested, asked_by: config, .. }) => {
            let loaded =
                Vec::from_iter(loaded.iter().map(|it| format!("{} {}", it.name, it.version)));
            Err(Failure::NotLoaded { name, requested, loaded: loaded.join(", "), config }.into())
        }
    }
}

impl Install {
    /// The references of the app, and of the frameworks that it would get here, that this install
    /// cannot meet. The request's machine and root play no part.
    pub fn lacks(&self, request: &Request) -> Result<Vec<Reference>, Error> {
        framework::lacking(request, &config(request)?, self)
    }
}

fn config(request: &Request) -> Result<Config, Error> {
    AppFiles::of(request)?.read_config()
}
