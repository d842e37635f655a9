//! Choosing an install, and in it a version of each framework.

mod chosen;
mod remedy;
mod settings;
mod walk;

pub use chosen::Framework;
pub(crate) use settings::Settings;
use walk::{Stop, walk};

use crate::choices::install::{self, Install};
use crate::readers::config::Config;
use crate::values::errors::error::{Error, Failure};
use crate::values::reference::Reference;
use crate::values::request::Request;

/// The first install that has all the frameworks of `config`, and those frameworks.
/// The installs that were tried in vain are added to `passed_over`.
pub(crate) fn resolve(
    request: &Request,
    config: &Config,
    passed_over: &mut Vec<Install>,
) -> Result<(Install, Vec<Framework>), Error> {
    let settings = Settings::of(request);
    let mut missing = Vec::new();
    for install in install::for_request(request) {
        log::info!("trying the install {} ({})", install.root().display(), install.origin());
        match walk(&install, config, settings) {
            Ok(frameworks) => return Ok((install, frameworks)),
            Err(Stop::NotFound(reference)) => missing.push(*reference),
            Err(Stop::Failed(error)) => return Err(error),
        }
        passed_over.push(install);
    }
    let error = remedy::not_found(request, config, passed_over.iter().zip(missing))?;
    Err(Failure::FrameworkNotFound(error).into())
}

/// The references of `config`, and of the frameworks that it leads to, that `install` cannot meet.
pub(crate) fn lacking(
    request: &Request,
    config: &Config,
    install: &Install,
) -> Result<Vec<Reference>, Error> {
    let settings = Settings::of(request);
    let mut lacking = settings.app_references(config)?;
    lacking.retain(|reference| {
        let versions = install.versions_of(&reference.name);
        !versions.iter().any(|it| reference.admits(&it.version) && it.is_whole())
    });
    match walk(install, config, settings) {
        Ok(_) => {}
        Err(Stop::Failed(error)) => return Err(error),
        // The walk's reference is the stricter one: it has the frameworks' own merged in.
        Err(Stop::NotFound(merged)) => match lacking.iter_mut().find(|it| it.name == merged.name) {
            Some(direct) => *direct = *merged,
            None => lacking.push(*merged),
        },
    }
    Ok(lacking)
}
