//! The native libraries that an app may load, and whether their headers suit the machine.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use resolver::{AssetKind, Owner, Package};

use super::load_error::Reason;
use crate::binary::{Binary, Format, Kind, ReadError};
use crate::check::Finding;
use crate::check::context::{App, Code, Site, is_coreclr, is_optional};
use crate::folder::{file_name, stem};
use crate::loader::Library;

/// A file that the app may ask the loader for.
pub struct Candidate<'a> {
    /// `None` for one that only lies beside the app.
    pub package: Option<&'a Package>,
    pub path: PathBuf,
    pub binary: Option<Rc<Binary>>,
    /// What its headers have against it.
    pub misfit: Option<Finding>,
}

impl<'a> Candidate<'a> {
    /// `None` for an assembly.
    fn read(site: &Site, package: Option<&'a Package>, path: PathBuf) -> Option<Candidate<'a>> {
        let binary = site.binaries.read(&path).ok();
        let misfit = misfit(site, &path).map(|reason| {
            let (cause, mut finding) =
                (reason.to_string(), reason.finding(package.map(|it| &*it.id), &path));
            // The libraries of a package are built together.
            if let Some(package) = package.filter(|_| finding.kind.is_mismatch()) {
                finding.cause = Some(format!("{}: {cause}", package.id));
            }
            finding
        });
        let is_assembly = binary.as_ref().is_some_and(|binary| binary.kind == Kind::Assembly);
        (!is_assembly).then_some(Candidate { package, path, binary, misfit })
    }

    /// The library, if its headers suit the machine.
    pub fn library(&self) -> Option<Library> {
        let binary = self.binary.clone().filter(|_| self.misfit.is_none())?;
        Some(Library { path: self.path.clone(), binary })
    }

    pub fn package_id(&self) -> Option<&'a str> {
        self.package.map(|package| &*package.id)
    }
}

/// The runtime first, then the chosen assets, then the libraries that only lie beside the app.
pub fn of<'a>(app: &App<'a>, code: &Code) -> Vec<Candidate<'a>> {
    let Some(format) = Format::of(app.machine.os()) else { return Vec::new() };
    let named_for = |path: &Path| Format::named_by(&file_name(path));
    let chosen = app.chosen().filter(|(_, asset, _)| asset.kind == AssetKind::Native);
    let mut chosen: Vec<_> = chosen.map(|(package, _, path)| (package, path)).collect();
    chosen.sort_by_key(|(_, path)| !is_coreclr(path));
    let served = chosen.iter().filter(|(_, path)| named_for(path) == Some(format));
    let served: HashSet<_> = served.map(|(package, _)| &package.id).collect();

    let streams = ["DeflateStream", "GZipStream", "ZLibStream", "ZipArchive", "ZipFile"];
    let compresses = streams.iter().any(|name| code.uses_type(name));
    let listed = chosen.iter().filter(|(package, path)| match (package.owner, named_for(path)) {
        // Up to .NET 8 this one needs the system's zlib, and is loaded when it is first used.
        _ if stem(path) == "system.io.compression.native" => compresses,
        // The app does not ship a framework's libraries; it only needs the runtime to load.
        (Owner::Framework(_), _) => is_coreclr(path),
        // Some packages put the builds for every OS side by side.
        (_, Some(named)) => named == format || !served.contains(&package.id),
        (_, None) => false,
    });
    let listed = listed.filter_map(|(package, path)| Some((Some(*package), app.open(path)?)));
    // A bundle may lie among anything.
    let is_its_own = |path: &&Path| {
        app.bundle().is_none_or(|it| path.starts_with(it.path())) || code.imports(path)
    };
    let unlisted =
        beside(app, format).into_iter().filter(is_its_own).map(|path| (None, path.to_owned()));
    let files = listed.chain(unlisted).filter(|(_, path)| !is_optional(&file_name(path)));
    let candidates = files.filter_map(|(package, path)| Candidate::read(app, package, path));
    // A .dll that cannot be read, and that no package lists as native, is more likely an assembly.
    let is_native = |it: &Candidate| it.package.is_some() || it.binary.is_some();
    candidates.filter(|it| is_native(it) || format != Format::Pe).collect()
}

/// The unlisted libraries in the app's own folder, where `DllImport` looks whatever is listed.
pub fn beside<'a>(app: &App<'a>, format: Format) -> Vec<&'a Path> {
    // A chosen asset is found before another file of its name.
    let listed = app.chosen().map(|(_, _, path)| file_name(&path).to_lowercase());
    let listed: HashSet<_> = listed.collect();
    let files = app.site.listing.files().filter(|file| {
        let name = file_name(file);
        app.is_beside(file)
            && Format::named_by(&name) == Some(format)
            && !listed.contains(&name.to_lowercase())
    });
    let mut files: Vec<_> = files.collect();
    files.sort();
    files
}

/// Why the file at `path` is no library for the machine, if its headers say so.
pub fn misfit(site: &Site, path: &Path) -> Option<Reason> {
    match site.binaries.read(path) {
        Ok(binary) => Reason::mismatch(site.machine, &binary).or_else(|| {
            let is_program = binary.kind == Kind::Other && binary.format == Format::Elf;
            is_program.then_some(Reason::Unreadable(ReadError::NotALibrary))
        }),
        Err(cause) => Some(Reason::Unreadable(cause)),
    }
}
