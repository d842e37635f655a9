//! deps.json: one model for the shipped and the draft format.

mod document;
mod draft;
mod flaws;
mod library;
mod trim;

use std::cell::OnceCell;
use std::path::Path;

pub(crate) use document::Fallbacks;
use document::{About, Document, Target};
use foldhash::{HashMap, HashSet};
pub(crate) use library::{Library, Listed};
use platform::internal::CORECLR_NAMES;
pub(crate) use trim::without_graph;

use crate::values::asset::AssetKind;
use crate::values::errors::warning::{Concern, Warning};
use crate::values::source::json::{Members, Shape, Text};
use crate::values::source::{Source, SourceError};

pub(crate) struct Manifest<'a> {
    pub path: &'a Path,
    pub is_draft: bool,
    /// The `runtimes` section, which is flattened already.
    pub graph: Fallbacks<'a>,
    /// The `runtimeCompatibility` section, whose RIDs have no architecture.
    pub compatibility: Fallbacks<'a>,
    target: Target<'a>,
    about: Members<'a, About<'a>>,
    /// Each library as its index in `about` and in `target`.
    order: Vec<(usize, usize)>,
}

impl<'a> Manifest<'a> {
    pub fn parse(source: &'a Source, warnings: &mut Vec<Warning>) -> Result<Self, SourceError> {
        let Document { runtime_target, targets, libraries, runtimes, compatibility } =
            source.json()?;
        let (name, says_draft) = match runtime_target {
            Some(Shape::Text(name)) => (name, false),
            Some(Shape::Object(target)) => (target.name, target.portable.is_some()),
            Some(Shape::List(_)) => return Err(source.error("`runtimeTarget` must be an object")),
            None => match targets.as_ref().and_then(draft::default_target) {
                Some(name) => (name, true),
                None => {
                    source.refuse_miscased_keys()?;
                    return Err(source.error("it has no `runtimeTarget` and no `targets`"));
                }
            },
        };
        warnings.extend(Warning::about(source));

        let path = source.path();
        let mut targets = targets.unwrap_or_default().0.into_iter();
        let target = targets.find(|(key, _)| *key == name).map(|(_, target)| target);
        if target.is_none() {
            warnings
                .push(Concern::NoTarget { manifest: path.into(), target: name.to_string() }.into());
        }
        let mut target = target.unwrap_or_default();
        target.0.iter_mut().for_each(|(_, entry)| entry.normalise_paths());

        let is_draft = says_draft || draft::has_its_sections(&target, &runtimes);
        let graph = graph(source, runtimes, &name)?;
        let mut manifest = Manifest {
            path,
            is_draft,
            graph,
            compatibility,
            target,
            about: libraries,
            order: Vec::new(),
        };
        if is_draft {
            warnings.push(Concern::DraftFormat { manifest: path.into() }.into());
            draft::complete(&mut manifest);
        } else {
            manifest.order = manifest.pair_by_id();
            warnings.extend(manifest.unpaired());
        }
        Ok(manifest)
    }

    /// The libraries, in the order in which their assets count.
    pub fn libraries(&self) -> impl Iterator<Item = Library<'_>> {
        self.order.iter().map(|&(about, entry)| {
            let (id, entry) = &self.target.0[entry];
            Library { id, about: &self.about.0[about].1, entry }
        })
    }

    /// The RID of each RID-specific asset.
    pub fn rids(&self) -> impl Iterator<Item = &str> {
        self.libraries().flat_map(Library::rid_assets).filter_map(|asset| asset.rid)
    }

    /// The library that holds the runtime, in the manifest of a self-contained app.
    pub fn runtime_pack(&self) -> Option<Library<'_>> {
        let is_coreclr = |asset: Listed| {
            asset.kind == AssetKind::Native
                && asset.rid.is_none()
                && CORECLR_NAMES.contains(&asset.file_name())
        };
        self.libraries().find(|library| library.assets().any(is_coreclr))
    }

    /// Follows the order of `libraries`, and leaves out what that section does not have.
    fn pair_by_id(&self) -> Vec<(usize, usize)> {
        let ids = || self.target.0.iter().map(|(id, _)| &**id);
        let by_id = OnceCell::<HashMap<&str, usize>>::new();
        let entry_of = |index: usize, id: &str| match self.target.0.get(index) {
            // The SDK writes both sections in one order.
            Some((same, _)) if &**same == id => Some(index),
            _ => by_id.get_or_init(|| ids().zip(0..).collect()).get(id).copied(),
        };
        let about = self.about.0.iter().enumerate();
        about.filter_map(|(index, (id, _))| Some((index, entry_of(index, id)?))).collect()
    }

    fn unpaired(&self) -> Vec<Warning> {
        if self.order.len() >= self.target.0.len() {
            return Vec::new();
        }
        let paired: HashSet<_> = self.libraries().map(|library| library.id).collect();
        let unpaired = self.target.0.iter().filter(|(id, _)| !paired.contains(&**id));
        let warning = |(id, _): &(Text, _)| {
            Concern::NotInLibraries { manifest: self.path.into(), package: id.to_string() }.into()
        };
        unpaired.map(warning).collect()
    }
}

/// The part of `runtimes` that applies to `target`.
fn graph<'a>(
    source: &Source,
    runtimes: Members<'a, Shape<'a, Fallbacks<'a>>>,
    target: &str,
) -> Result<Fallbacks<'a>, SourceError> {
    let mut graph = Vec::with_capacity(runtimes.0.len());
    for (key, value) in runtimes.0 {
        match value {
            Shape::List(fallbacks) => graph.push((key, fallbacks)),
            Shape::Object(nested) if [target, library::name_of(target)].contains(&&*key) => {
                graph.extend(nested.0);
            }
            Shape::Object(_) => {}
            Shape::Text(text) => {
                return Err(source.error_in(&text, "a RID in `runtimes` must have an array"));
            }
        }
    }
    Ok(Members(graph))
}
