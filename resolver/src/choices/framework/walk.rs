//! Resolving a set of references, and those of each framework in turn, within one install.

use std::path::Path;

use super::chosen::Framework;
use super::settings::Settings;
use crate::choices::install::{Install, Runtime};
use crate::readers::config::Config;
use crate::values::errors::error::{Error, Failure};
use crate::values::errors::unmet::Incompatible;
use crate::values::reference::Reference;

/// Real apps use up to three. This also bounds the depth of the walk.
const MAX_FRAMEWORKS: usize = 64;
const MAX_RESTARTS: usize = 100;

/// Why a walk ended early.
pub(super) enum Stop {
    NotFound(Box<Reference>),
    Failed(Error),
}

#[derive(PartialEq)]
enum Pass {
    Complete,
    /// A reference became stricter after its framework was chosen.
    Restart,
}

impl<E: Into<Error>> From<E> for Stop {
    fn from(error: E) -> Stop {
        Stop::Failed(error.into())
    }
}

struct Walk<'a> {
    install: &'a Install,
    settings: Settings<'a>,
    /// The merge of all references to each framework so far. It outlasts restarts.
    effective: Vec<Reference>,
    chosen: Vec<Framework>,
    /// What has been read from disk so far. An ASP.NET Core app restarts the walk once.
    installed: Vec<Option<Vec<Runtime>>>,
    earlier: Vec<Framework>,
}

/// The frameworks for the app's `config`, with the root framework last.
pub(super) fn walk(
    install: &Install,
    config: &Config,
    settings: Settings,
) -> Result<Vec<Framework>, Stop> {
    let references = settings.app_references(config)?;
    let (effective, chosen, installed, earlier) = Default::default();
    let mut walk = Walk { install, settings, effective, chosen, installed, earlier };
    for _ in 0..MAX_RESTARTS {
        match walk.visit(&references, false, &config.path)? {
            Pass::Complete => return Ok(walk.chosen),
            Pass::Restart => walk.earlier.append(&mut walk.chosen),
        }
    }
    Err(Failure::Unsettled { config: config.path.clone() }.into())
}

impl Walk<'_> {
    fn visit(
        &mut self,
        references: &[Reference],
        highest: bool,
        config: &Path,
    ) -> Result<Pass, Stop> {
        let slots = references.iter().map(|reference| self.slot(reference, config));
        for (slot, reference) in slots.collect::<Result<Vec<_>, _>>()?.into_iter().zip(references) {
            let mut reference = reference.clone();
            reference.terms.highest |= highest;
            let known = &self.effective[slot];
            let Some(merged) = reference.merge(known) else {
                return Err(Failure::Incompatible(Incompatible([known.clone(), reference])).into());
            };
            let has_changed = merged.terms != known.terms;
            if has_changed {
                self.effective[slot] = merged;
            }
            let pass = match self.chosen.iter().position(|chosen| chosen.name() == reference.name) {
                None => self.enter(slot)?,
                Some(_) if has_changed => Pass::Restart,
                Some(index) => {
                    // What others build on moves towards the end.
                    self.chosen[index..].rotate_left(1);
                    Pass::Complete
                }
            };
            if pass == Pass::Restart {
                return Ok(pass);
            }
        }
        Ok(Pass::Complete)
    }

    /// The index of a framework's effective reference, which is `reference` if it had none.
    fn slot(&mut self, reference: &Reference, config: &Path) -> Result<usize, Error> {
        match self.effective.iter().position(|known| known.name == reference.name) {
            Some(index) => Ok(index),
            None if self.effective.len() == MAX_FRAMEWORKS => {
                Err(Failure::TooManyFrameworks { config: config.into(), limit: MAX_FRAMEWORKS }
                    .into())
            }
            None => {
                self.effective.push(reference.clone());
                self.installed.push(None);
                Ok(self.effective.len() - 1)
            }
        }
    }

    fn enter(&mut self, slot: usize) -> Result<Pass, Stop> {
        let framework = self.choose(slot)?;
        log::info!("chose {}: {}", framework.dir().display(), framework.reference);
        let references = self.settings.references(&framework.config)?;
        let (highest, path) = (framework.reference.terms.highest, framework.config.path.clone());
        self.chosen.push(framework);
        self.visit(&references, highest, &path)
    }

    fn choose(&mut self, slot: usize) -> Result<Framework, Stop> {
        let reference = self.effective[slot].clone();
        let installed = self.installed[slot].get_or_insert_with(|| {
            let mut installed = self.install.versions_of(&reference.name);
            installed.retain(|runtime| !self.settings.disables(&runtime.version));
            installed
        });
        // Only the winner is checked, to save a system call for each of the others.
        loop {
            let versions: Vec<_> = installed.iter().map(|runtime| &runtime.version).collect();
            let Some(index) = reference.terms.choose(&versions) else {
                return Err(Stop::NotFound(Box::new(reference)));
            };
            let runtime = &installed[index];
            if let Some(earlier) = self.earlier.iter().position(|it| it.dir() == runtime.dir) {
                return Ok(Framework { reference, ..self.earlier.swap_remove(earlier) });
            } else if runtime.is_whole() {
                let config = Config::read(runtime.file(".runtimeconfig.json"))?;
                return Ok(Framework { runtime: runtime.clone(), reference, config });
            }
            log::info!("passing over {}: it has no deps.json", runtime.dir.display());
            installed.remove(index);
        }
    }
}
