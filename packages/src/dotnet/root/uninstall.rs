//! Which versions may leave a root: those that hostkit put there, and that the rest do not need.

use std::collections::BTreeSet;

use platform::Environment;
use resolver::Request;

use super::Root;
use super::receipt::Receipt;
use crate::dotnet::error::DotnetError;
use crate::dotnet::product::{Component, Product};
use crate::dotnet::request::Wanted;
use crate::error::Result;
use crate::observer::Observer;

impl Root {
    /// Removes the versions that `wanted` names, or none if one of them must stay. The frameworks
    /// that came with an SDK outlast it, since apps may have come to run on them. Files that were
    /// added or changed since the install stay, with a warning.
    pub fn uninstall(&self, wanted: &[Wanted], observer: &dyn Observer) -> Result<Vec<Component>> {
        // The lock would create a root whose name was mistyped.
        self.removable(wanted)?;
        let stage = self.lock_as_it_is(observer)?;
        let leaving = self.removable(wanted)?;
        self.remove(&leaving, stage, observer)?;
        Ok(leaving)
    }

    /// The versions that are hostkit's to remove, with those that are damaged or half removed.
    pub(in crate::dotnet) fn managed(&self) -> BTreeSet<Component> {
        let folders = self.versioned(&["shared", "sdk"]);
        let ours = folders.iter().filter(|folder| self.owns(folder));
        ours.filter_map(|folder| Component::in_folder(folder)).chain(self.pending()).collect()
    }

    /// What `wanted` names, each before those that it needs.
    fn removable(&self, wanted: &[Wanted]) -> Result<Vec<Component>> {
        let (all, managed, pending) = (self.components(), self.managed(), self.pending());
        let mut leaving = BTreeSet::new();
        for wanted in wanted {
            let named = Vec::from_iter(managed.iter().filter(|it| wanted.names(it)).cloned());
            if named.is_empty() {
                return Err(self.why_not_managed(wanted, &all).into());
            }
            leaving.extend(named);
        }
        let stays = |it: &Component| !leaving.contains(it) && !pending.contains(it);
        let staying = Vec::from_iter(all.into_iter().filter(stays));
        for component in leaving.iter().cloned() {
            if let Some(by) = self.needed_by(&component, &staying)? {
                return Err(DotnetError::Needed { component, by, root: self.path().into() }.into());
            }
            if self.has_changed_key_file(&component)? {
                let path = self.join(&component.key_file());
                return Err(DotnetError::KeyFileChanged { component, path }.into());
            }
        }
        Ok(leaving.into_iter().rev().collect())
    }

    fn why_not_managed(&self, wanted: &Wanted, all: &[Component]) -> DotnetError {
        let root = self.path().to_owned();
        let Some(component) = all.iter().find(|it| wanted.names(it)).cloned() else {
            let siblings = all.iter().filter(|it| it.product == wanted.product);
            let installed = siblings.map(|it| it.version.clone()).collect();
            return DotnetError::NotInstalled { wanted: wanted.to_string(), root, installed };
        };
        let folder = component.folder();
        match self.lender(&folder).filter(|lender| lender.owns(&folder)) {
            Some(lender) => DotnetError::Linked { component, root, lender: lender.path().into() },
            None => DotnetError::Foreign { component, root },
        }
    }

    /// That file would have to stay, and hosts would then take what is left for a whole version.
    pub(super) fn has_changed_key_file(&self, component: &Component) -> Result<bool> {
        let receipt = Receipt::read(&self.join(&component.folder()))?;
        Ok(self.has(component) && !receipt.covers(&component.key_name()))
    }

    /// The one among those that are `staying` that cannot do without `component`, if any.
    pub(super) fn needed_by(
        &self,
        component: &Component,
        staying: &[Component],
    ) -> Result<Option<Component>> {
        for user in staying.iter().rev() {
            if self.needs(user, component, staying)? {
                return Ok(Some(user.clone()));
            }
        }
        Ok(None)
    }

    /// Whether `user` needs `component`, given the others that are `staying`.
    fn needs(
        &self,
        user: &Component,
        component: &Component,
        staying: &[Component],
    ) -> Result<bool> {
        // An SDK may hold links into the very frameworks that it came with.
        if Receipt::read(&self.join(&user.folder()))?.uses.contains(&component.folder()) {
            return Ok(true);
        }
        // An SDK names only the runtime, but its tools run on the other frameworks of that version.
        let is_beneath = match user.product {
            Product::Sdk => component.product != Product::Sdk,
            Product::Runtime => false,
            _ => component.product == Product::Runtime,
        };
        if !is_beneath {
            return Ok(false);
        }
        let request = Request::for_config(self.join(&user.config()), Environment::default());
        // What has no readable config cannot run, whatever stays.
        let references = resolver::references(&request).unwrap_or_default();
        let others = || staying.iter().filter(|it| it.product == component.product);
        Ok(references.iter().any(|reference| {
            reference.admits(&component.version)
                && !others().any(|it| reference.admits(&it.version))
        }))
    }
}
