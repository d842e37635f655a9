//! The places where installs are looked for. This is the one search: launches, listings, the C API
//! and `hostkit` all go through it.

use std::iter;
use std::path::{Path, PathBuf};

use platform::internal::{DotnetSearch, locations};
use platform::{Arch, Environment, Os};

use super::{Install, InstallOrigin, shims};
use crate::values::request::Request;

/// The installs to try. Lazy, since the first usually serves.
pub(crate) fn for_request(request: &Request) -> impl Iterator<Item = Install> {
    let searched = request.root.is_none().then(|| in_order(&request.environment));
    request.root.iter().map(Install::at).chain(searched.into_iter().flatten())
}

pub(super) fn in_order(environment: &Environment) -> impl Iterator<Item = Install> {
    let search = DotnetSearch::of(environment);
    let beside = environment.executable().and_then(Path::parent);
    let beside = beside.filter(|dir| search.app_local && dir.join("shared").is_dir());
    let beside =
        beside.map(|dir| Install { root: dir.into(), origin: InstallOrigin::BesideExecutable });
    let rest = iter::once_with(|| binding(environment)).flat_map(|bound| {
        let unbound = (bound.is_none() && search.global).then(|| unbound(environment));
        bound.into_iter().chain(unbound.into_iter().flatten())
    });
    distinct(beside.into_iter().chain(rest))
}

/// The installs that `DOTNET_ROOT` or its kin keeps from being tried, and that variable's name.
pub fn hidden_installs(environment: &Environment) -> Option<(String, Vec<Install>)> {
    let InstallOrigin::Variable(variable) = binding(environment)?.origin else { return None };
    let tried = Vec::from_iter(in_order(environment).map(|install| install.root));
    let hidden = distinct(alternatives(environment)).filter(|it| !tried.contains(&it.root));
    Some((variable, hidden.collect()))
}

/// The installs that a caller of hostfxr means by `dir`.
///
/// Callers such as MSBuildLocator name the folder of the `dotnet` that they found. If that is a
/// link, a shim or this host, they are told what that `dotnet` would list.
pub fn installs_at(dir: &Path, environment: &Environment) -> Vec<Install> {
    let named = Install::at(dir);
    if named.holds_dotnet() {
        return vec![named];
    }
    let leads_there = |program: &PathBuf| real_dir(program).is_some_and(|real| real == named.root);
    let inside = Some(dir.join(dotnet_name())).filter(|program| program.is_file());
    let Some(program) = inside.or_else(|| dotnets_on_path(environment).find(leads_there)) else {
        return vec![named];
    };
    match installs_of(&program, environment) {
        installs if installs.is_empty() => in_order(environment).collect(),
        installs => installs,
    }
}

/// The installs that a variable keeps from being tried.
pub(crate) fn alternatives(environment: &Environment) -> impl Iterator<Item = Install> {
    named_by_variables(environment).skip(1).chain(unbound(environment))
}

/// What looks like .NET to the user, and why the search passes it over.
pub(crate) fn near_misses(environment: &Environment) -> Vec<String> {
    let mut lines = Vec::new();
    for install in distinct(usual_places(environment)).filter(Install::is_foreign) {
        let Install { root, origin } = install;
        lines.push(format!("{} ({origin}) is for another CPU or system", root.display()));
    }
    for program in dotnets_on_path(environment) {
        let is_us = platform::internal::fs::canonicalize(&program).ok().as_deref()
            == environment.executable();
        if !is_us && installs_of(&program, environment).is_empty() {
            let program = program.display();
            lines.push(format!(
                "{program} is a wrapper outside any install; `{program} --list-runtimes` shows its root"
            ));
        }
    }
    lines.dedup();
    lines
}

/// The install that ends the search, if the executable or a variable names one that exists.
fn binding(environment: &Environment) -> Option<Install> {
    let search = DotnetSearch::of(environment);
    let relative = search.app_relative.as_ref().and_then(|path| {
        let root =
            platform::internal::fs::canonicalize(&environment.executable()?.with_file_name(path));
        Some(Install { root: root.ok()?, origin: InstallOrigin::AppRelative })
    });
    relative.or_else(|| named_by_variables(environment).next().filter(|_| search.variables))
}

/// Only the first counts.
fn named_by_variables(environment: &Environment) -> impl Iterator<Item = Install> {
    let own = ["DOTNET_ROOT_", &Arch::CURRENT.name().to_ascii_uppercase()].concat();
    let is_wow = Os::CURRENT == Os::Windows && Arch::CURRENT == Arch::X86;
    let names = [Some(own), is_wow.then(|| "DOTNET_ROOT(x86)".into()), Some("DOTNET_ROOT".into())];
    names.into_iter().flatten().filter_map(|name| {
        let root = environment.canonicalize(environment.var(&name)?).ok()?;
        Some(Install { root, origin: InstallOrigin::Variable(name) })
    })
}

/// The installs that are tried when no variable names one.
fn unbound(environment: &Environment) -> impl Iterator<Item = Install> {
    usual_places(environment).filter(|install| !install.is_foreign())
}

fn usual_places(environment: &Environment) -> impl Iterator<Item = Install> {
    let registered = existing(locations::registered_install(), InstallOrigin::Registered);
    let default = existing(locations::default_install(environment), InstallOrigin::Usual);
    let on_path = dotnets_on_path(environment).flat_map(|it| installs_of(&it, environment));
    let home = environment.home().map(|home| home.join(".dotnet"));
    let usual = home.into_iter().chain(locations::usual_installs(environment));
    let managed = iter::once_with(|| shims::managed_roots(environment)).flatten();
    registered
        .chain(default)
        .chain(on_path)
        .chain(existing(usual, InstallOrigin::Usual))
        .chain(existing(managed, InstallOrigin::VersionManager))
}

fn dotnets_on_path(environment: &Environment) -> impl Iterator<Item = PathBuf> {
    // A relative entry would load code from wherever the user happens to be.
    let dirs = environment.paths("PATH").filter(|dir| dir.is_absolute());
    dirs.map(|dir| dir.join(dotnet_name())).filter(|program| program.is_file())
}

/// The install that a `dotnet` lies in or links into, or else those that it is a shim for.
fn installs_of(program: &Path, environment: &Environment) -> Vec<Install> {
    // An install's own `dotnet` may be a link to this host.
    let dirs = real_dir(program).into_iter().chain(program.parent().map(Into::into));
    match existing(dirs, InstallOrigin::Path).next() {
        Some(install) => vec![install],
        None => {
            let roots = shims::roots_behind(program, environment);
            distinct(existing(roots, InstallOrigin::Path)).collect()
        }
    }
}

/// Those of `roots` that hold an install, with links resolved.
fn existing(
    roots: impl IntoIterator<Item = PathBuf>,
    origin: InstallOrigin,
) -> impl Iterator<Item = Install> {
    let installs = roots.into_iter().map(move |root| Install { root, origin: origin.clone() });
    installs.filter(Install::holds_dotnet).filter_map(|Install { root, origin }| {
        Some(Install { root: platform::internal::fs::canonicalize(&root).ok()?, origin })
    })
}

fn distinct(installs: impl Iterator<Item = Install>) -> impl Iterator<Item = Install> {
    let mut seen = Vec::new();
    installs.filter(move |install| {
        let is_new = !seen.contains(&install.root);
        seen.push(install.root.clone());
        is_new
    })
}

fn real_dir(program: &Path) -> Option<PathBuf> {
    Some(platform::internal::fs::canonicalize(program).ok()?.parent()?.into())
}

fn dotnet_name() -> String {
    ["dotnet", Os::CURRENT.exe_suffix()].concat()
}
