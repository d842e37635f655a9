//! Taking out of a root what hostkit put there, and nothing that the rest needs.

use std::collections::BTreeSet;
use std::fs;

use platform::Environment;
use platform::internal::{Stage, files};
use resolver::Request;

use super::Root;
use super::layout::{Layout, SUPPORT};
use super::receipt::Receipt;
use crate::dotnet::error::DotnetError;
use crate::dotnet::product::{Component, Product};
use crate::dotnet::request::Wanted;
use crate::error::Result;
use crate::nuget::nupkg::relative_path;
use crate::observer::Observer;

impl Root {
    /// Removes the versions that `wanted` names, or none if one of them must stay. The frameworks
    /// that came with an SDK outlast it, since apps may have come to run on them.
    pub fn uninstall(&self, wanted: &[Wanted], observer: &dyn Observer) -> Result<Vec<Component>> {
        // The lock would create a root whose name was mistyped.
        self.removable(wanted)?;
        let stage = self.lock(observer)?;
        let leaving = self.removable(wanted)?;
        for component in &leaving {
            self.take_out(&component.folder(), &stage)?;
        }
        self.sweep(&stage)?;
        Ok(leaving)
    }

    /// What `wanted` names, each before those that it needs.
    fn removable(&self, wanted: &[Wanted]) -> Result<Vec<Component>> {
        let (all, root) = (self.components(), || self.path().to_owned());
        let mut leaving = BTreeSet::new();
        for wanted in wanted {
            let named = all.iter().filter(|component| wanted.names(component));
            let (ours, foreign): (Vec<_>, Vec<_>) =
                named.cloned().partition(|it| Receipt::is_in(&self.join(&it.folder())));
            if ours.is_empty() {
                let siblings = all.iter().filter(|it| it.product == wanted.product);
                let installed = siblings.map(|it| it.version.clone()).collect();
                let wanted = wanted.to_string();
                return Err(match foreign.into_iter().next() {
                    Some(component) => DotnetError::Foreign { component, root: root() }.into(),
                    None => DotnetError::NotInstalled { wanted, root: root(), installed }.into(),
                });
            }
            leaving.extend(ours);
        }
        let staying = Vec::from_iter(all.into_iter().filter(|it| !leaving.contains(it)));
        for (component, by) in
            leaving.iter().flat_map(|a| staying.iter().rev().map(move |b| (a, b)))
        {
            if self.needs(by, component, &staying)? {
                let (component, by) = (component.clone(), by.clone());
                return Err(DotnetError::Needed { component, by, root: root() }.into());
            }
        }
        Ok(leaving.into_iter().rev().collect())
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

    /// Removes the hosts, packs and templates that hostkit installed and that now serve nothing.
    fn sweep(&self, stage: &Stage) -> Result<()> {
        let staying = self.list();
        let mut used = BTreeSet::new();
        for installed in &staying {
            used.extend(Receipt::read(&installed.dir)?.uses);
        }
        // What another installer added has no receipt, and may use whatever it found here.
        let foreign = Vec::from_iter(staying.iter().filter(|installed| !installed.is_managed));
        let has_foreign_sdk = foreign.iter().any(|it| it.name == Product::Sdk.name());
        for folder in Layout::of(self.path(), |name| SUPPORT.contains(&name))?.versioned {
            let may_be_used =
                has_foreign_sdk || (!foreign.is_empty() && folder.starts_with("host/"));
            if Receipt::is_in(&self.join(&folder)) && !used.contains(&folder) && !may_be_used {
                self.take_out(&folder, stage)?;
            }
        }
        if staying.is_empty() {
            for file in Receipt::read(self.path())?.files.iter().filter_map(|it| relative_path(it))
            {
                if !self.join(&file).is_dir() {
                    files::remove(&self.join(&file))?;
                    self.prune_above(&file);
                }
            }
            Receipt::remove(self.path())?;
        }
        Ok(())
    }

    fn take_out(&self, folder: &str, stage: &Stage) -> Result<()> {
        stage.discard(&self.join(folder))?;
        self.prune_above(folder);
        Ok(())
    }

    /// Removes the folders above `path` that are now empty.
    fn prune_above(&self, path: &str) {
        let mut above = path.rmatch_indices('/').map(|(end, _)| self.join(&path[..end]));
        let _ = above.try_for_each(fs::remove_dir);
    }
}
