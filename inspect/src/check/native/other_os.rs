//! `no-native-asset`, for a library that lies outside `runtimes/` and is there only for another OS.

use std::path::Path;

use resolver::AssetKind;

use super::missing_library::is_installed;
use crate::binary::{self, Format};
use crate::check::context::{App, Assembly, Code, is_optional};
use crate::check::{Finding, Kind, Problem, Severity};
use crate::folder::{self, file_name, stem};
use crate::loader::Loader;

#[derive(thiserror::Error, Debug)]
#[error("{user} imports {module}, but the app has only {name}, which {rid} cannot load")]
struct OtherOs {
    user: String,
    module: String,
    name: String,
    format: Format,
    rid: String,
    severity: Severity,
}

pub fn check(app: &App, code: &Code, loader: Option<&Loader>) -> Vec<Finding> {
    let Some(wanted) = Format::of(app.machine.os()) else { return Vec::new() };
    let native_format = |file: &Path| {
        let binary = app.binaries.read(file).ok()?;
        (binary.kind == binary::Kind::Library).then_some(binary.format)
    };
    // What a manifest lists as native is judged by the other rules.
    let listed = folder::assets(app.explanation).filter(|(_, it)| it.kind == AssetKind::Native);
    let listed = Vec::from_iter(listed.map(|(_, asset)| stem(&asset.path)));
    let mut imported = Vec::from_iter(app.listing.files().filter(|file| {
        Format::named_by(&file_name(file)).is_some()
            && code.imports(file)
            && !listed.contains(&stem(file))
    }));
    imported.sort();

    let mut findings = Vec::new();
    for &file in
        imported.iter().filter(|file| app.is_beside(file) && !is_optional(&file_name(file)))
    {
        let Some(format) = native_format(file).filter(|&format| format != wanted) else { continue };
        let is_own_build = |other: &&Path| {
            stem(other) == stem(file) && Format::named_by(&file_name(other)) == Some(wanted)
        };
        let module = &code.imports_of(file)[0];
        if imported.iter().any(is_own_build) || loader.is_some_and(|it| is_installed(it, module)) {
            continue;
        }
        let Some(user) = unguarded_importer(code, file) else { continue };
        let is_called = user.is_entry || code.own_callers(user).iter().any(|it| it.is_entry);
        let problem = OtherOs {
            user: file_name(&user.path).into(),
            module: module.clone(),
            name: file_name(file).into(),
            format,
            rid: app.machine.portable_rid(),
            severity: Severity::error_if(is_called && !code.own().any(Assembly::tests_os)),
        };
        let package = app.chosen().find(|(.., path)| path == file).map(|(it, ..)| &*it.id);
        findings.push(Finding::new(&problem, package.or(user.package_id()), file));
    }
    findings
}

/// An assembly in use that imports `library`, and shows no sign of choosing by the OS.
fn unguarded_importer<'a>(code: &'a Code, library: &Path) -> Option<&'a Assembly<'a>> {
    code.assemblies.iter().find(|assembly| {
        assembly.imports(library)
            && code.uses(assembly)
            && !assembly.tests_os()
            && !assembly.uses_any(&["DllImportResolver"])
    })
}

impl Problem for OtherOs {
    fn identity(&self) -> (Kind, Severity) {
        (Kind::NoNativeAsset, self.severity)
    }

    fn details(&self) -> Vec<String> {
        vec![format!("it is in {} format", self.format)]
    }

    fn hint(&self) -> String {
        format!("ship a build of it for {}, or a package that has one", self.rid)
    }
}
