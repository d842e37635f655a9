//! Reads `runtimeGroups.props` into a RID graph.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use resolver::internal::source::Source;
use resolver::{Diagnostic, RidGraph, SourceError};

use super::group::RuntimeGroup;
use super::msbuild::{Item, Project, Value};

/// The most RIDs that a file may generate. Microsoft's largest graph has about 800.
const MAX_RIDS: usize = 20_000;
/// The most names that its lists may hold, counted each time that a group is copied.
const MAX_NAMES: usize = 1_000_000;

const GROUP: &str = "RuntimeGroup";
/// The items that Microsoft's generator is given: copies of the groups, and the root RIDs.
const INPUT: &str = "RuntimeGroupWithQualifiers";

/// The metadata that a group can have.
const METADATA: [&str; 10] = [
    "Parent",
    "Versions",
    "Architectures",
    "AdditionalQualifiers",
    "TreatVersionsAsCompatible",
    "OmitVersionDelimiter",
    "ApplyVersionsToParent",
    "OmitRIDs",
    "OmitRIDDefinitions",
    "OmitRIDReferences",
];

/// The graph that `source` describes, and a warning if that leaves some of its groups out.
pub fn read(source: &Source) -> Result<(RidGraph, Option<LeftOut>), SourceError> {
    let project = Project::parse(source)?;
    let items = project.items(&[GROUP, INPUT])?;
    if items.is_empty() {
        let error = source.error("it has no RuntimeGroup items");
        return Err(error.with_hint("name a file such as runtimeGroups.props"));
    }
    let metadata = items
        .iter()
        .map(|item| METADATA.iter().map(|name| item.metadata(name)).collect::<Result<Vec<_>, _>>());
    let metadata = metadata.collect::<Result<Vec<_>, _>>()?;

    let (mut groups, mut inputs) = (Vec::new(), Vec::new());
    let mut copied = 0;
    let mut budget = MAX_NAMES;
    for (item, metadata) in items.iter().zip(&metadata) {
        for name in item.include.list() {
            if item.is(INPUT) && name.eq_ignore_ascii_case("@(RuntimeGroup)") {
                for group in &groups {
                    inputs.push(Declaration::with(group, metadata, &mut budget)?);
                }
                copied = groups.len();
            } else {
                let group = Declaration::new(item, name)?.with(metadata, &mut budget)?;
                if item.is(INPUT) { inputs.push(group) } else { groups.push(group) }
            }
        }
    }
    if inputs.is_empty() {
        return Ok((graph(&groups)?, None));
    }
    let warning = groups.get(copied).map(|group| LeftOut(group.base.into()));
    Ok((graph(&inputs)?, warning))
}

#[derive(Debug, thiserror::Error)]
#[error("the RuntimeGroup `{0}`, and any after it, is not generated")]
pub struct LeftOut(String);

impl Diagnostic for LeftOut {
    fn hint(&self) -> Option<String> {
        Some(format!("put it above <{INPUT} Include=\"@(RuntimeGroup)\" />"))
    }
}

/// A group as MSBuild holds it: a name, and a list for each of `METADATA`.
struct Declaration<'a> {
    base: &'a str,
    /// The `Include` that first named it.
    place: &'a Value<'a>,
    lists: [Vec<&'a str>; METADATA.len()],
}

impl<'a> Declaration<'a> {
    fn new(item: &'a Item, name: &'a str) -> Result<Self, SourceError> {
        let place = &item.include;
        Ok(Declaration { base: place.name(name)?, place, lists: Default::default() })
    }

    /// A copy in which `metadata` overrides this one's. `budget` is how many more names may be made.
    fn with(&self, metadata: &'a [Option<Value>], budget: &mut usize) -> Result<Self, SourceError> {
        let mut spend = |names: &[&'a str]| {
            *budget = budget.checked_sub(names.len() + 1).ok_or_else(|| {
                self.place
                    .error(format!("its groups hold more than the limit of {MAX_NAMES} names"))
            })?;
            Ok(names.to_vec())
        };
        let mut lists: [Vec<&str>; METADATA.len()] = Default::default();
        for ((list, own), value) in lists.iter_mut().zip(&self.lists).zip(metadata) {
            let Some(value) = value else {
                *list = spend(own)?;
                continue;
            };
            for part in value.list() {
                list.extend(match self.referenced(part) {
                    Some(names) => spend(names)?,
                    None => spend(&[value.name(part)?])?,
                });
            }
        }
        Ok(Declaration { lists, ..*self })
    }

    /// The list that `%(Name)` or `%(RuntimeGroup.Name)` stands for.
    fn referenced(&self, part: &str) -> Option<&[&'a str]> {
        let name = part.strip_prefix("%(")?.strip_suffix(')')?.rsplit('.').next()?;
        let index = METADATA.iter().position(|known| known.eq_ignore_ascii_case(name))?;
        Some(&self.lists[index])
    }

    fn list(&self, name: &str) -> Vec<&'a str> {
        let lists = METADATA.iter().zip(&self.lists);
        lists.filter(|(known, _)| **known == name).flat_map(|(_, list)| list).copied().collect()
    }

    fn single(&self, name: &str) -> Result<Option<&'a str>, SourceError> {
        match self.list(name)[..] {
            [] => Ok(None),
            [value] => Ok(Some(value)),
            _ => Err(self.place.error(format!("`{}` has more than one {name}", self.base))),
        }
    }

    fn flag(&self, name: &str) -> Result<Option<bool>, SourceError> {
        let parse = |text: &str| {
            text.to_ascii_lowercase().parse().map_err(|_| {
                let error = self.place.error(format!("{name} of `{}` is `{text}`", self.base));
                error.with_hint("write true or false")
            })
        };
        self.single(name)?.map(parse).transpose()
    }

    fn group(&self) -> Result<RuntimeGroup<'a>, SourceError> {
        Ok(RuntimeGroup {
            base: self.base,
            parent: self.single("Parent")?,
            versions: self.list("Versions"),
            architectures: self.list("Architectures"),
            additional_qualifiers: self.list("AdditionalQualifiers"),
            treat_versions_as_compatible: self.flag("TreatVersionsAsCompatible")?.unwrap_or(true),
            omit_version_delimiter: self.flag("OmitVersionDelimiter")?.unwrap_or(false),
            apply_versions_to_parent: self.flag("ApplyVersionsToParent")?.unwrap_or(false),
            omit_rids: self.list("OmitRIDs"),
            omit_rid_definitions: self.list("OmitRIDDefinitions"),
            omit_rid_references: self.list("OmitRIDReferences"),
        })
    }
}

fn graph(declarations: &[Declaration]) -> Result<RidGraph, SourceError> {
    let mut nodes = BTreeMap::new();
    let mut count = 0_usize;
    for declaration in declarations {
        let (group, place) = (declaration.group()?, declaration.place);
        count = count.saturating_add(group.size());
        if count > MAX_RIDS {
            let error = place.error(format!("it makes more than the limit of {MAX_RIDS} RIDs"));
            return Err(error.with_hint("list fewer versions, architectures or qualifiers"));
        }
        for (rid, imports) in group.definitions() {
            match nodes.entry(rid) {
                Entry::Vacant(entry) => drop(entry.insert((imports, place))),
                Entry::Occupied(entry) if entry.get().0 == imports => {}
                Entry::Occupied(entry) => {
                    return Err(redefined(place, entry.key(), &entry.get().0, &imports));
                }
            }
        }
    }
    for (rid, (imports, place)) in &nodes {
        if let Some(import) = imports.iter().find(|&import| !nodes.contains_key(import)) {
            let error = place.error(format!("`{rid}` imports `{import}`, which no group defines"));
            let hint = format!("define `{import}`, or list it in this group's OmitRIDReferences");
            return Err(error.with_hint(hint));
        }
    }
    Ok(nodes.into_iter().map(|(rid, (imports, _))| (rid, imports)).collect())
}

fn redefined(place: &Value, rid: &str, first: &[String], second: &[String]) -> SourceError {
    let [first, second] = [first, second].map(|imports| imports.join(", "));
    place
        .error(format!("`{rid}` is defined twice, importing [{first}] and then [{second}]"))
        .with_hint(format!("make them agree, or list `{rid}` in one group's OmitRIDDefinitions"))
}
