//! Reads `RuntimeCompatibility` from a project file: a property that holds JSON, items, or both.

use std::collections::HashSet;

use indexmap::IndexMap;
use resolver::SourceError;
use resolver::internal::source::Source;
use resolver::internal::source::json::{Members, Text};

use super::manifest::text_after_object;
use super::msbuild::{self, Project};

const NAME: &str = "RuntimeCompatibility";
/// The most RIDs in all lists together. One item can give its list to any number of RIDs.
const MAX_ENTRIES: usize = 100_000;

/// Each declared RID, in the project's order, with itself and then the RIDs whose assets it can use.
pub fn read(source: &Source) -> Result<IndexMap<String, Vec<String>>, SourceError> {
    let project = Project::parse(source)?;
    let property = project.property(NAME)?.filter(|value| value.list().next().is_some());
    let items = project.items(&[NAME])?;
    if property.is_none() && items.is_empty() {
        return Err(source.error(format!("it declares no {NAME}")).with_hint(format!(
            r#"add an item such as <{NAME} Include="ol.8" Fallbacks="rhel.8" /> to an ItemGroup"#
        )));
    }

    let mut section = Section::default();
    if let Some(property) = property {
        section.add_json(&property.embedded()?)?;
    }
    for item in items {
        let fallbacks = item.metadata("Fallbacks")?;
        let Some(fallbacks) = fallbacks.filter(|value| value.list().next().is_some()) else {
            return Err(item.include.error(format!("a {NAME} item has no `Fallbacks`")));
        };
        let fallbacks = fallbacks.list().map(|rid| fallbacks.name(rid));
        let fallbacks = fallbacks.collect::<Result<Vec<_>, _>>()?;
        for rid in item.include.list() {
            section.add(item.include.name(rid)?, &fallbacks, |why| item.include.error(why))?;
        }
    }
    Ok(section.chains)
}

#[derive(Default)]
struct Section {
    chains: IndexMap<String, Vec<String>>,
    entries: usize,
}

impl Section {
    fn add_json(&mut self, json: &Source) -> Result<(), SourceError> {
        let members: Members<Vec<Text>> = json.json()?;
        if let Some(offset) = text_after_object(json.text()) {
            return Err(json.error_at(offset, format!("{NAME} goes on after its JSON object")));
        }
        for (rid, fallbacks) in &members.0 {
            let fallbacks = Vec::from_iter(fallbacks.iter().map(|rid| &**rid));
            for name in [&**rid].iter().chain(&fallbacks) {
                msbuild::check_name(json, json.offset_of(name).unwrap_or(0), name)?;
            }
            self.add(rid, &fallbacks, |why| json.error_in(rid, why))?;
        }
        Ok(())
    }

    fn add(
        &mut self,
        rid: &str,
        fallbacks: &[&str],
        error: impl Fn(String) -> SourceError,
    ) -> Result<(), SourceError> {
        self.entries += 1 + fallbacks.len();
        if self.entries > MAX_ENTRIES {
            return Err(error(format!("it lists more than the limit of {MAX_ENTRIES} RIDs")));
        }
        let mut seen = HashSet::new();
        let chain = Vec::from_iter([&rid].into_iter().chain(fallbacks).filter(|r| seen.insert(*r)));
        if let Some(rid) = chain.iter().find(|rid| platform::without_arch(rid) != ***rid) {
            let bare = platform::without_arch(rid);
            return Err(error(format!("`{rid}` has an architecture"))
                .with_hint(format!("write `{bare}`: the host adds the machine's architecture")));
        }
        match self.chains.insert(rid.into(), chain.iter().map(|rid| rid.to_string()).collect()) {
            Some(earlier) if earlier != self.chains[rid] => {
                Err(error(format!("`{rid}` is declared twice, with different fallbacks"))
                    .with_hint("list all of its fallbacks in one place, best first"))
            }
            _ => Ok(()),
        }
    }
}
