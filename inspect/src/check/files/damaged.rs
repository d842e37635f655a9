//! `unreadable-assembly` and `unreadable-library`, for the frameworks' files and for satellites.

use resolver::{AssetKind, Owner};

use crate::binary::{self, Format, ReadError};
use crate::check::context::{App, Code, is_coreclr, is_optional};
use crate::check::native::candidates::misfit;
use crate::check::{Finding, Kind, Problem, Severity};
use crate::folder::file_name;

#[derive(thiserror::Error, Debug)]
#[error("{name} cannot be loaded: {cause}")]
struct Damage {
    name: String,
    cause: ReadError,
    kind: AssetKind,
    /// The package, if it is a framework's.
    framework: Option<String>,
}

pub fn check(app: &App, code: &Code) -> Vec<Finding> {
    let findings = app.chosen().filter_map(|(package, asset, path)| {
        let name = file_name(&path).into_owned();
        let framework = matches!(package.owner, Owner::Framework(_)).then(|| package.id.clone());
        let is_optional = asset.kind == AssetKind::Native && is_optional(&name);
        // Every start tries this one. The loader refuses other damage, but crashes on a short file.
        let is_tracer = is_optional && name.contains("traceptprovider");
        let is_unread = asset.kind == AssetKind::Resources
            || framework.is_some() && !is_optional && !is_coreclr(&path);
        if !(is_unread || is_tracer) || Format::named_by(&name).is_none() {
            return None;
        }
        let file = app.open(&path).filter(|file| app.files().is_file(file))?;
        let bytes = app.files().read(&file).map_err(ReadError::from);
        let cause = bytes.and_then(|bytes| binary::require_whole(&bytes)).err();
        if cause.is_none()
            && is_unread
            && asset.kind == AssetKind::Native
            && !name.ends_with(".dll")
        {
            let finding = misfit(app, &file)?.finding(Some(&package.id), &path);
            return Some(finding.at_most(Severity::error_if(code.reaches(app, &path))));
        }
        let cause = cause.filter(|cause| is_unread || matches!(cause, ReadError::Truncated))?;
        let limit = Severity::error_if(is_tracer || code.reaches(app, &path));
        let damage = Damage { name, cause, kind: asset.kind, framework };
        Some(Finding::new(&damage, Some(&package.id), &path).at_most(limit))
    });
    findings.collect()
}

impl Problem for Damage {
    fn identity(&self) -> (Kind, Severity) {
        match self.kind {
            // The runtime falls back on the neutral culture.
            AssetKind::Resources => (Kind::UnreadableAssembly, Severity::Warning),
            _ if self.name.ends_with(".dll") => (Kind::UnreadableAssembly, Severity::Error),
            _ => (Kind::UnreadableLibrary, Severity::Error),
        }
    }

    fn cause(&self) -> Option<String> {
        Some(self.framework.clone().unwrap_or_else(|| self.cause.to_string()))
    }

    fn hint(&self) -> String {
        let is_denied = matches!(self.cause, ReadError::Io(_));
        let mends = self.framework.is_some() && !is_denied;
        if mends { "install the framework again" } else { self.cause.remedy() }.into()
    }
}
