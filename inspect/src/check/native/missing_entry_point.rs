//! `missing-entry-point`: functions that P/Invokes name, and that the library does not have.

use super::candidates::Candidate;
use super::missing_library::file_names;
use crate::check::context::Code;
use crate::check::{Finding, Kind, Problem, Severity};
use crate::folder::{file_name, some_of};
use crate::loader::Load;

#[derive(thiserror::Error, Debug)]
#[error("{library} lacks {}, which {user} imports from it", some_of(functions))]
struct Lack {
    library: String,
    user: String,
    functions: Vec<String>,
    severity: Severity,
}

/// A binding may declare functions that only some builds have. So it takes the lack of all to tell
/// that this is the wrong library, and only the entry assembly is held to each.
pub fn check(code: &Code, candidate: &Candidate, load: &Load) -> Option<Finding> {
    if !load.succeeds() || !code.imports(&candidate.path) || code.uses_type("DllImportResolver") {
        return None;
    }
    let library = file_name(&candidate.path).into_owned();
    let imports = code.assemblies.iter().flat_map(|assembly| {
        let imports = assembly.managed().into_iter().flat_map(|managed| &managed.pinvokes);
        imports.filter(|it| file_names(&it.module).contains(&library)).map(move |it| (assembly, it))
    });
    let (found, lacking): (Vec<_>, Vec<_>) = imports.partition(|(_, it)| load.exports(&it.name));
    let severity = Severity::error_if(found.is_empty());
    let &(user, _) = lacking.iter().find(|(user, _)| user.is_entry || found.is_empty())?;
    let own = lacking.iter().filter(|(other, _)| other.path == user.path);
    let mut functions = Vec::from_iter(own.map(|(_, pinvoke)| pinvoke.name.clone()));
    functions.sort();
    functions.dedup();
    let lack = Lack { library, user: file_name(&user.path).into(), functions, severity };
    Some(Finding::new(&lack, candidate.package_id(), &candidate.path))
}

impl Problem for Lack {
    fn identity(&self) -> (Kind, Severity) {
        (Kind::MissingEntryPoint, self.severity)
    }

    fn hint(&self) -> String {
        format!(
            "ship the version that {} was written for; C++ exports a name only under extern \"C\"",
            self.user
        )
    }
}
