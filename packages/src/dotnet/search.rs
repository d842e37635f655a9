//! Which root a command means when it names none. These are the roots that `host` sees.

use std::path::PathBuf;

use platform::Environment;
use resolver::{Install, Request, SdkSearch};

use super::product::Kind;
use super::request::Wanted;
use super::root::Root;
use crate::error::Result;

impl Kind {
    /// Where `host` looks for versions of this kind, in its order. For SDKs, the `paths` of
    /// global.json have a say.
    pub fn searched_roots(self, environment: &Environment) -> Vec<Root> {
        if self == Self::Runtimes {
            return Root::all(environment);
        }
        let search = SdkSearch::of(&Request::new("", environment.clone()));
        let mut roots = Vec::new();
        for root in search.roots().iter().map(|path| Root::at(Install::at(path).root())) {
            if !roots.contains(&root) {
                roots.push(root);
            }
        }
        roots
    }

    /// Where new versions go: the usual root, unless the `paths` of global.json put another first.
    pub fn default_root(self, environment: &Environment) -> Result<Root> {
        let usual = Root::usual(environment)?;
        if self == Self::Runtimes {
            return Ok(usual);
        }
        let own = Install::at(usual.path());
        let search = SdkSearch::new(vec![own.clone()], environment.working_dir());
        Ok(match search.roots().first().filter(|first| *first != own.root()) {
            Some(first) => Root::at(PathBuf::from_iter(first.components())),
            None => usual,
        })
    }

    /// The root to update: the first that has a version of this kind from hostkit, or the default.
    pub fn root_to_update(self, environment: &Environment) -> Result<Root> {
        let roots = self.candidates(environment)?;
        let has_any = |root: &&Root| root.components().iter().any(|it| it.product.kind() == self);
        let has_ours = |root: &&Root| root.managed().iter().any(|it| it.product.kind() == self);
        let found = roots.first().filter(has_any).or_else(|| roots.iter().find(has_ours));
        Ok(found.unwrap_or(&roots[0]).clone())
    }

    /// The default root, then the searched ones, and last the usual one.
    fn candidates(self, environment: &Environment) -> Result<Vec<Root>> {
        let (default, usual) = (self.default_root(environment)?, Root::usual(environment)?);
        Ok([vec![default], self.searched_roots(environment), vec![usual]].concat())
    }
}

/// The root to uninstall `wanted` from: the first that has it from hostkit, else the first that has
/// it at all, so that the error says where it is.
pub fn root_with(wanted: &Wanted, environment: &Environment) -> Result<Root> {
    let roots = wanted.product.kind().candidates(environment)?;
    let has_ours = |root: &&Root| root.managed().iter().any(|it| wanted.names(it));
    let has_it = |root: &&Root| root.components().iter().any(|it| wanted.names(it));
    let root = roots.iter().find(has_ours).or_else(|| roots.iter().find(has_it));
    let root = root.unwrap_or(&roots[0]).clone();
    log::debug!("{wanted} is looked for in {}", root.path().display());
    Ok(root)
}
