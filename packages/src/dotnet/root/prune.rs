//! The patches in a root that later ones have replaced.

use std::fmt;
use std::path::PathBuf;

use platform::Environment;
use resolver::{GlobalJson, SdkSearch};

use super::Root;
use crate::disk::usage::{Usage, User};
use crate::dotnet::product::{Component, Kind, Product, channel_of};
use crate::dotnet::request::{Rule, Wanted};
use crate::error::Result;

/// A version that hostkit installed, and of which the root has a later patch.
#[derive(Debug)]
pub struct Replaced {
    /// The version.
    pub component: Component,
    /// Why it must stay all the same, if it must.
    pub keeper: Option<Keeper>,
}

/// What a replaced version stays for.
#[derive(Debug)]
pub enum Keeper {
    /// It is running.
    Process(User),
    /// This SDK or framework needs it.
    Component(Component),
    /// This global.json chooses it.
    GlobalJson(PathBuf),
    /// The user has changed this file, without which it cannot be removed.
    Changed(PathBuf),
}

impl Replaced {
    /// What is replaced in `root` once it has the components that are `coming`, each before those
    /// that it needs.
    pub fn find(
        root: &Root,
        kind: Kind,
        coming: &[Component],
        environment: &Environment,
    ) -> Result<Vec<Self>> {
        let mut staying = [&root.components(), coming].concat();
        staying.sort();
        staying.dedup();
        let sdks = Vec::from_iter(staying.iter().filter(|it| it.product == Product::Sdk).cloned());
        let is_of_kind = |it: &Component| match kind {
            Kind::Runtimes => it.product != Product::Sdk,
            Kind::Sdks => {
                sdks.iter().any(|sdk| channel_of(&sdk.version) == channel_of(&it.version))
            }
        };
        let pinned = pinned(&sdks, environment);

        let (usage, mut found) = (Usage::survey(), Vec::new());
        for component in root.managed().into_iter().rev().filter(is_of_kind) {
            if !staying.iter().any(|other| other.replaces(&component)) {
                continue;
            }
            let others = Vec::from_iter(staying.iter().filter(|it| **it != component).cloned());
            let keeper = if let Some(user) = usage.of(&root.join(&component.folder())) {
                Some(Keeper::Process(user))
            } else if let Some((_, file)) = pinned.as_ref().filter(|(sdk, _)| *sdk == component) {
                Some(Keeper::GlobalJson(file.clone()))
            } else if root.has_changed_key_file(&component)? {
                Some(Keeper::Changed(root.join(&component.key_file())))
            } else {
                root.needed_by(&component, &others)?.map(Keeper::Component)
            };
            if keeper.is_none() {
                staying = others;
            }
            found.push(Self { component, keeper });
        }
        Ok(found)
    }

    /// What [`Root::uninstall`] knows it by.
    pub fn wanted(&self) -> Wanted {
        let Component { product, version } = self.component.clone();
        Wanted { product, rule: Rule::Exact(version) }
    }
}

/// The one of `sdks` that the nearest global.json would choose, and that file.
fn pinned(sdks: &[Component], environment: &Environment) -> Option<(Component, PathBuf)> {
    let search = SdkSearch::new(Vec::new(), environment.working_dir());
    let file = search.global_json().map(GlobalJson::path)?;
    let version = search.policy().choose(sdks.iter().map(|sdk| &sdk.version))?.clone();
    Some((Component { product: Product::Sdk, version }, file.into()))
}

impl fmt::Display for Keeper {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Process(user) => user.fmt(f),
            Self::Component(user) => write!(f, "{user} needs it"),
            Self::GlobalJson(path) => write!(f, "{} chooses it", path.display()),
            Self::Changed(path) => write!(f, "{} has been changed", path.display()),
        }
    }
}
