//! What the draft format leaves unsaid.

use foldhash::HashMap;

use super::document::{About, Details, Fallbacks, Target};
use super::{Manifest, library::name_of};
use crate::values::source::json::{Members, Shape, Text};

/// The target to run when none is named. One without a RID is for compiling, if there are two.
pub(super) fn default_target<'a>(targets: &Members<'a, Target<'a>>) -> Option<Text<'a>> {
    let mut names = targets.0.iter().map(|(name, _)| name);
    names.clone().find(|name| name.contains('/')).or(names.next()).cloned()
}

/// Whether a manifest has sections that only the draft format has.
pub(super) fn has_its_sections(target: &Target, runtimes: &Members<Shape<Fallbacks>>) -> bool {
    target.0.iter().any(|(_, entry)| !entry.subtargets.0.is_empty())
        || runtimes.0.iter().any(|(_, value)| matches!(value, Shape::Object(_)))
}

/// Pairs the target with `libraries`, and gives each project its assembly.
///
/// Here `libraries` may be missing, or spell a version another way, so only names are compared.
pub(super) fn complete(manifest: &mut Manifest) {
    let Manifest { path, target, about, order, .. } = manifest;
    let unlisted = about.0.len();
    about.0.push((Text::default(), About::default()));
    let by_name: HashMap<_, _> = about.0.iter().map(|(id, _)| name_of(id)).zip(0..).collect();

    for (index, (id, entry)) in target.0.iter_mut().enumerate() {
        let listed = by_name.get(name_of(id)).copied().unwrap_or(unlisted);
        order.push((listed, index));
        let is_project =
            [&entry.kind, &about.0[listed].1.kind].iter().any(|kind| &***kind == "project");
        if is_project && entry.runtime.0.is_empty() {
            let assembly = [name_of(id), ".dll"].concat();
            if path.with_file_name(&assembly).is_file() {
                entry.runtime.0.push((Text(assembly.into()), Details::default()));
            }
        }
    }
}
