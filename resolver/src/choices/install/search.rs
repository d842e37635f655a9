//! The places where installs are looked for.

use std::iter;
use std::path::{Path, PathBuf};

use platform::{Arch, Environment, Os, locations};

use super::{Install, InstallOrigin};
use crate::values::request::Request;

/// The installs to try. Lazy, since the first usually serves.
pub(crate) fn for_request(request: &Request) -> impl Iterator<Item = Install> {
    let searched = request.root.is_none().then(|| in_order(&request.environment));
    request.root.iter().map(Install::at).chain(searched.into_iter().flatten())
}

pub(super) fn in_order(environment: &Environment) -> impl Iterator<Item = Install> {
    let beside = environment
        .executable()
        .and_then(Path::parent)
        .map(|dir| Install { root: dir.into(), origin: InstallOrigin::BesideExecutable });
    let rest = iter::once_with(|| named_by_variables(environment).next()).flat_map(|bound| {
        let unbound = bound.is_none().then(|| unbound(environment));
        bound.into_iter().chain(unbound.into_iter().flatten())
    });
    let mut seen = Vec::new();
    beside.filter(|it| it.root.join("shared").is_dir()).into_iter().chain(rest).filter(
        move |install| {
            let is_new = !seen.contains(&install.root);
            seen.push(install.root.clone());
            is_new
        },
    )
}

/// The installs that a variable keeps from being tried.
pub(crate) fn alternatives(environment: &Environment) -> impl Iterator<Item = Install> {
    named_by_variables(environment).skip(1).chain(unbound(environment))
}

/// What looks like .NET to the user, and why the search passes it over.
pub(crate) fn near_misses(environment: &Environment) -> Vec<String> {
    let foreign = usual_places(environment).filter(Install::is_foreign).map(|install| {
        format!("{} ({}) is for another CPU or system", install.root.display(), install.origin)
    });
    let is_wrapper = |(_, install): &(PathBuf, Install)| !install.holds_dotnet();
    let is_us = |program: &Path| {
        platform::fs::canonicalize(program).ok().as_deref() == environment.executable()
    };
    let wrappers = on_path(environment).filter(is_wrapper).filter(|(program, _)| !is_us(program));
    let wrappers = wrappers.map(|(program, _)| {
        let program = program.display();
        format!(
            "{program} is a wrapper outside any install; `{program} --list-runtimes` shows its root"
        )
    });
    let mut lines: Vec<_> = foreign.chain(wrappers).collect();
    lines.dedup();
    lines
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
    let usual = |root| Install { root, origin: InstallOrigin::Usual };
    let registered = |root| Install { root, origin: InstallOrigin::Registered };
    let home = environment.home().map(|home| home.join(".dotnet"));
    let places = (locations::registered_install().map(registered).into_iter())
        .chain(locations::default_install(environment).map(usual))
        .chain(on_path(environment).map(|(_, install)| install))
        .chain(home.into_iter().chain(locations::usual_installs(environment)).map(usual));
    places.filter(Install::holds_dotnet).filter_map(|Install { root, origin }| {
        Some(Install { root: platform::fs::canonicalize(&root).ok()?, origin })
    })
}

/// Each `dotnet` on PATH, with the install that it seems to belong to.
fn on_path(environment: &Environment) -> impl Iterator<Item = (PathBuf, Install)> {
    let name = ["dotnet", Os::CURRENT.exe_suffix()].concat();
    // A relative entry would load code from wherever the user happens to be.
    environment.paths("PATH").filter(|dir| dir.is_absolute()).filter_map(move |dir| {
        let program = Some(dir.join(&name)).filter(|program| program.is_file())?;
        let at = |root| Install { root, origin: InstallOrigin::Path };
        let real = at(platform::fs::canonicalize(&program).ok()?.parent()?.into());
        // An install's `dotnet` may be a link to this host.
        Some((program, if real.holds_dotnet() { real } else { at(dir) }))
    })
}
