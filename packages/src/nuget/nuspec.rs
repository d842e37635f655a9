//! The manifest at the root of a package.

use std::collections::HashSet;
use std::path::Path;

use platform::internal::files;
use resolver::internal::source::{Source, SourceError};

use super::framework::Framework;
use super::id::Identity;
use crate::document::Element;
use crate::error::Result;

pub(crate) const TOOL: &str = "DotnetTool";
pub(crate) const TOOL_FOR_RID: &str = "DotnetToolRidPackage";

#[derive(Debug)]
pub(crate) struct Nuspec {
    pub(crate) identity: Identity,
    pub(crate) package_types: Vec<String>,
    /// Lower-cased assembly names by framework; `None` stands for every framework.
    references: Vec<(Option<Framework>, HashSet<String>)>,
}

impl Nuspec {
    /// Reads the nuspec of an unpacked package, whose name NuGet's clients spell in two ways.
    pub(crate) fn in_folder(folder: &Path) -> Result<Option<Self>> {
        let name = files::names(folder)?.into_iter().find(|name| is_nuspec(name));
        Ok(name.map(|name| Self::parse(&Source::read(&folder.join(name))?)).transpose()?)
    }

    pub(crate) fn parse(source: &Source) -> Result<Self, SourceError> {
        let document = source.xml()?;
        let metadata = Element::root(source, &document, "package")?.only(&["metadata"])?;
        let (id, version) = (metadata.only(&["id"])?, metadata.only(&["version"])?);
        let identity =
            Identity { id: id.parse(&id.text())?, version: version.parse(&version.text())? };

        let mut package_types = Vec::new();
        for package_type in metadata.all(&["packageTypes", "packageType"])? {
            package_types.push(package_type.required("name")?.trim().to_owned());
        }

        let mut references = Vec::new();
        let mut groups = metadata.all(&["references", "group"])?;
        if groups.is_empty() {
            groups = metadata.all(&["references"])?;
        }
        for group in groups {
            let framework = match group.attribute("targetFramework")?.map(str::trim) {
                None | Some("") => None,
                Some(text) => match text.parse() {
                    Ok(framework) => Some(framework),
                    // No target that can be named here is of such a family.
                    Err(_) => continue,
                },
            };
            let items = group.all(&["reference"])?;
            let names = items.iter().map(|item| Ok(item.required("file")?.to_lowercase()));
            let names: HashSet<_> = names.collect::<Result<_, SourceError>>()?;
            if framework.is_some() || !names.is_empty() {
                references.push((framework, names));
            }
        }
        Ok(Self { identity, package_types, references })
    }

    pub(crate) fn is_tool(&self) -> bool {
        let is_tool =
            |name: &String| [TOOL, TOOL_FOR_RID].iter().any(|t| t.eq_ignore_ascii_case(name));
        self.package_types.iter().any(is_tool)
    }

    /// The only assemblies under `lib/` that `target` gets, if the package limits them.
    pub(crate) fn references(&self, target: &Framework) -> Option<&HashSet<String>> {
        let usable = self.references.iter().filter_map(|(framework, names)| match framework {
            Some(framework) => Some((Some(target.nearness(framework)?), names)),
            None => Some((None, names)),
        });
        usable.max_by_key(|(nearness, _)| *nearness).map(|(_, names)| names)
    }
}

/// Whether a path within a package is that of its manifest.
pub(crate) fn is_nuspec(path: &str) -> bool {
    !path.contains('/') && path.to_ascii_lowercase().ends_with(".nuspec")
}
