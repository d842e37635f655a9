//! Whether an app can do without a native library that a package has only for other platforms.

use std::collections::HashSet;
use std::path::Path;

use platform::{Machine, Os, is_portable_rid, without_arch};
use resolver::{Asset, AssetKind, Outcome, Package};

use super::candidates::beside;
use super::missing_library::is_installed;
use crate::binary::Format;
use crate::check::Severity;
use crate::check::context::{App, Code, name_of};
use crate::folder::stem;
use crate::loader::Loader;

/// The native libraries that the app gets.
pub struct Substitutes<'a> {
    app: &'a App<'a>,
    code: &'a Code<'a>,
    loader: Option<&'a Loader<'a>>,
    stems: HashSet<String>,
    /// The families of packages in which one serves this machine.
    families: HashSet<String>,
}

impl<'a> Substitutes<'a> {
    pub fn of(app: &'a App, code: &'a Code, loader: Option<&'a Loader>) -> Substitutes<'a> {
        let chosen = || app.chosen().filter(|(_, asset, _)| asset.kind == AssetKind::Native);
        // On Windows, the folder is full of assemblies with that extension.
        let format = Format::of(app.machine.os()).filter(|&format| format != Format::Pe);
        let unlisted = format.into_iter().flat_map(|format| beside(app, format)).map(stem);
        let stems = chosen().map(|(_, asset, _)| stem(&asset.path)).chain(unlisted).collect();
        let families = chosen().filter_map(|(package, ..)| family(package)).collect();
        Substitutes { app, code, loader, stems, families }
    }

    /// Whether the app gets a library of that name from elsewhere.
    pub fn has(&self, library: &(impl AsRef<Path> + ?Sized)) -> bool {
        self.stems.contains(&stem(library))
    }

    /// The RIDs that the app has `asset` for, and how bad it is to lack it here, if at all.
    pub fn shortage(&self, package: &Package, asset: &Asset) -> Option<(Vec<&'a str>, Severity)> {
        let family = family(package);
        if family.as_ref().is_some_and(|family| self.families.contains(family)) {
            return None;
        }
        let imports: Vec<_> =
            passed_over(package).flat_map(|it| self.code.imports_of(&it.path)).collect();
        if self.loader.is_some_and(|loader| imports.iter().any(|name| is_installed(loader, name))) {
            return None;
        }
        let offered = self.offered(package, asset);
        let systems: HashSet<_> = offered.iter().map(|rid| system(rid)).collect();
        let is_near = systems.contains(system(&self.app.machine.portable_rid()));
        let is_fatal = if !imports.is_empty() {
            if !is_near && systems.len() == 1 && self.importers_do_without(asset) {
                return None;
            }
            // Code that is for every OS may ask for one's helper only after it has looked.
            is_near || systems.len() > 1
        } else if family.is_some() {
            // A package that is named for a platform says by that that it is not for all.
            return is_near.then_some((offered, Severity::Warning));
        } else if !is_near && self.is_helper(package, systems.len()) {
            return None;
        } else {
            is_near || systems.len() > 1
        };
        Some((offered, Severity::error_if(is_fatal)))
    }

    /// Whether each assembly that imports `library` is shipped for this platform and asks for the
    /// OS. SqlClient's build for Unix still declares its helper for Windows.
    fn importers_do_without(&self, library: &Asset) -> bool {
        let mut importers =
            self.code.assemblies.iter().filter(|it| it.imports(library.path.as_ref())).peekable();
        importers.peek().is_some()
            && importers.all(|it| {
                it.tests_os()
                    && it.package.is_some_and(|it| it.chosen_rid(AssetKind::Runtime).is_some())
            })
    }

    /// Whether the libraries of `package`, which has them for `systems` OSes, serve only those.
    fn is_helper(&self, package: &Package, systems: usize) -> bool {
        let mut users = self.users(package);
        if systems == 1 && !passed_over(package).any(|it| self.code.mentions(&it.path)) {
            return users.next().is_some();
        }
        users.any(|user| user.chosen_rid(AssetKind::Runtime).is_some())
    }

    /// The RIDs of `package`, and of the others that have the same library or are of its family.
    fn offered(&self, package: &Package, asset: &Asset) -> Vec<&'a str> {
        let (own, family, mut seen) = (stem(&asset.path), family(package), HashSet::new());
        let kin = self.app.explanation.packages.iter().filter(|other| {
            passed_over(other).any(|it| stem(&it.path) == own)
                || family.is_some() && self::family(other) == family
        });
        let rids = kin.flat_map(|other| other.rids_passed_over(AssetKind::Native));
        rids.filter(|rid| seen.insert(*rid)).collect()
    }

    /// The packages whose assemblies would load the libraries of `package`. Of the app's own,
    /// there is no telling what it has a package for.
    fn users(&self, package: &Package) -> impl Iterator<Item = &'a Package> {
        let (explanation, dependents) =
            (self.app.explanation, self.app.deps_json.dependents(&package.id));
        let assemblies = self.code.assemblies.iter().filter(|assembly| !assembly.is_entry);
        let with_code: HashSet<_> = assemblies.filter_map(|it| Some(&it.package?.id)).collect();
        let packages = explanation.packages.iter().filter(move |it| with_code.contains(&it.id));
        packages.filter(|it| it.id == package.id || dependents.contains(&it.id))
    }
}

fn passed_over(package: &Package) -> impl Iterator<Item = &Asset> {
    let native = package.assets.iter().filter(|asset| asset.kind == AssetKind::Native);
    native.filter(|asset| asset.outcome == Outcome::PassedOver)
}

/// The name of a package less its platform, if it has one: `x.native` for `X.Native.win-x64`.
fn family(package: &Package) -> Option<String> {
    const OTHER_NAMES: [&str; 6] = ["windows", "win32", "win64", "macos", "mac", "alpine"];
    let mut name = format!(".{}.", name_of(&package.id));
    let whole = name.clone();
    // A RID may have dots of its own.
    for rid in package.assets.iter().filter_map(|asset| asset.rid.as_deref()) {
        name = name.replace(&format!(".{rid}."), ".");
    }
    let is_platform = |part: &str| {
        is_portable_rid(part) && part != "base" || OTHER_NAMES.contains(&without_arch(part))
    };
    let rest = Vec::from_iter(name.split('.').filter(|part| !is_platform(part))).join(".");
    (rest != whole).then_some(rest)
}

/// The OS that `rid` is for, with every Linux counted as one.
fn system(rid: &str) -> &'static str {
    match os_of(rid) {
        Some(Os::LinuxMusl) | None => Os::Linux.name(),
        Some(os) => os.name(),
    }
}

pub fn os_of(rid: &str) -> Option<Os> {
    format!("{}-x64", without_arch(rid)).parse().ok().as_ref().map(Machine::os)
}
