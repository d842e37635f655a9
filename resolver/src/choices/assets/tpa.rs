//! The trusted platform assemblies: one file for each assembly name.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::location::Location;
use crate::values::asset::{Conflict, Owner, Rival};
use crate::values::version::assembly_version;

/// A file that could supply an assembly.
pub(super) struct Candidate<'m> {
    pub file_name: &'m str,
    /// `None` if it was not found.
    pub path: Option<Location<'m>>,
    pub owner: Owner,
    pub package: &'m str,
    pub versions: [&'m str; 2],
}

/// Why a candidate stops the launch.
pub(super) enum Refusal {
    Missing,
    /// This other file has the same name, but another extension.
    Clash(String),
}

#[derive(Default)]
pub(super) struct Tpa<'m> {
    chosen: Vec<Candidate<'m>>,
    by_name: HashMap<&'m str, usize>,
    /// Kept only for an explanation.
    pub conflicts: Option<Vec<Conflict>>,
}

impl<'m> Tpa<'m> {
    pub fn reserve(&mut self, count: usize) {
        self.chosen.reserve(count);
        self.by_name.reserve(count);
    }

    pub fn contains(&self, file_name: &str) -> bool {
        self.by_name.contains_key(assembly_name(file_name))
    }

    /// Adds `new`, unless an assembly of its name with a higher version is there.
    pub fn offer(&mut self, mut new: Candidate<'m>) -> Result<(), Refusal> {
        let name = assembly_name(new.file_name);
        let held = match self.by_name.entry(name) {
            Entry::Occupied(entry) => &mut self.chosen[*entry.get()],
            Entry::Vacant(_) if new.path.is_none() => return Err(Refusal::Missing),
            Entry::Vacant(entry) => {
                entry.insert(self.chosen.len());
                self.chosen.push(new);
                return Ok(());
            }
        };
        if held.file_name != new.file_name {
            return Err(Refusal::Clash(held.joined()));
        }
        let wins = new.versions.map(assembly_version) >= held.versions.map(assembly_version);
        match &new.path {
            None if wins && matches!(new.owner, Owner::Framework(_)) => {
                return Err(Refusal::Missing);
            }
            None => return Ok(()),
            Some(path) if path.is(&held.joined()) => return Ok(()),
            Some(_) if wins => std::mem::swap(held, &mut new),
            Some(_) => {}
        }
        if let Some(conflicts) = &mut self.conflicts {
            conflicts.push(Conflict {
                name: name.into(),
                winner: held.rival(),
                loser: new.rival(),
            });
        }
        Ok(())
    }

    pub fn into_paths(self) -> Vec<Location<'m>> {
        self.chosen.into_iter().filter_map(|candidate| candidate.path).collect()
    }
}

impl Candidate<'_> {
    fn joined(&self) -> String {
        self.path.as_ref().map(Location::joined).unwrap_or_default()
    }

    fn rival(&self) -> Rival {
        let [assembly_version, file_version] = self.versions.map(Into::into);
        let path = self.joined().into();
        Rival {
            path,
            owner: self.owner,
            package: self.package.into(),
            assembly_version,
            file_version,
        }
    }
}

fn assembly_name(file_name: &str) -> &str {
    let stem =
        file_name.bytes().rposition(|byte| byte == b'.').map_or(file_name, |dot| &file_name[..dot]);
    stem.strip_suffix(".ni").unwrap_or(stem)
}
