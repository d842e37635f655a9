//! The rules that turn one `RuntimeGroup` into RIDs and their imports.

use std::collections::HashSet;
use std::iter;

/// A family of RIDs, named `base[.version][-architecture][-qualifier]`.
#[derive(Clone)]
pub struct RuntimeGroup<'a> {
    pub base: &'a str,
    pub parent: Option<&'a str>,
    pub versions: Vec<&'a str>,
    pub architectures: Vec<&'a str>,
    pub additional_qualifiers: Vec<&'a str>,
    pub treat_versions_as_compatible: bool,
    pub omit_version_delimiter: bool,
    pub apply_versions_to_parent: bool,
    pub omit_rids: Vec<&'a str>,
    pub omit_rid_definitions: Vec<&'a str>,
    pub omit_rid_references: Vec<&'a str>,
}

type Part<'a> = Option<&'a str>;

impl RuntimeGroup<'_> {
    /// How many RIDs the group makes, before any is omitted.
    pub fn size(&self) -> usize {
        let parts = [&self.versions, &self.architectures, &self.additional_qualifiers];
        parts.iter().fold(1, |size, part| size.saturating_mul(part.len() + 1))
    }

    /// Each RID that the group defines, with its imports.
    pub fn definitions(&self) -> Vec<(String, Vec<String>)> {
        let omitted = |more| HashSet::<&str>::from_iter([&self.omit_rids[..], more].concat());
        let undefined = omitted(&self.omit_rid_definitions);
        let unreferenced = omitted(&self.omit_rid_references);

        let mut definitions = Vec::new();
        let mut previous = None;
        for version in none_then_each(&self.versions) {
            for arch in none_then_each(&self.architectures) {
                for qualifier in none_then_each(&self.additional_qualifiers) {
                    let rid = self.rid(self.base, version, arch, qualifier);
                    let mut imports = self.imports(version, previous, arch, qualifier);
                    imports.retain(|import| !unreferenced.contains(import.as_str()));
                    if !undefined.contains(rid.as_str()) {
                        definitions.push((rid, imports));
                    }
                }
            }
            previous = version.filter(|_| self.treat_versions_as_compatible);
        }
        definitions
    }

    fn imports(&self, version: Part, previous: Part, arch: Part, qualifier: Part) -> Vec<String> {
        let own = |version, arch, qualifier| Some(self.rid(self.base, version, arch, qualifier));
        let of_parent = |parent| self.rid(parent, version, arch, qualifier);
        // `any` has no architectures or qualifiers to import.
        let inherited = self.parent.filter(|&parent| parent != "any").map(of_parent);
        let applied = self.parent.filter(|_| self.apply_versions_to_parent).map(of_parent);
        let plain = own(version, None, None);
        let older = own(previous, arch, qualifier);

        let imports = match (version, arch, qualifier) {
            (None, None, None) => vec![self.parent.map(of_parent)],
            (None, Some(_), None) => vec![plain, inherited],
            (None, None, Some(bare)) => vec![plain, inherited.or(Some(bare.into()))],
            (None, Some(_), Some(_)) => {
                vec![own(None, None, qualifier), own(None, arch, None), inherited]
            }
            (Some(_), None, None) => vec![older, applied],
            (Some(_), Some(_), None) | (Some(_), None, Some(_)) => vec![plain, older, applied],
            // Microsoft's generator forgets the parent here, and shipped graphs show it.
            (Some(_), Some(_), Some(_)) => {
                vec![own(version, None, qualifier), own(version, arch, None), plain, older]
            }
        };
        imports.into_iter().flatten().collect()
    }

    fn rid(&self, base: &str, version: Part, arch: Part, qualifier: Part) -> String {
        let delimiter = if self.omit_version_delimiter { "" } else { "." };
        let mut rid = String::from(base);
        for (separator, part) in [(delimiter, version), ("-", arch), ("-", qualifier)] {
            if let Some(part) = part {
                rid.extend([separator, part]);
            }
        }
        rid
    }
}

fn none_then_each<'a>(parts: &[&'a str]) -> impl Iterator<Item = Part<'a>> {
    iter::once(None).chain(parts.iter().copied().map(Some))
}
