//! What makes `dotnet` and apps find a root that has just been installed to.

use std::path::{Path, PathBuf};

use corehost::terminal::{self, Escaped};
use packages::dotnet::Root;
use packages::internal::Kind;
use platform::internal::{Shell, locations};
use platform::{Arch, Environment, Os};
use resolver::{Install, InstallOrigin};

/// Says nothing where all is in order.
pub fn give(root: &Root, kind: Kind, environment: &Environment) {
    let install = Install::at(root.path());
    let searched = Root::all(environment).iter().any(|it| it.path() == install.root());
    // A root that only global.json names is for that folder, and is not meant for apps.
    let is_private =
        !searched && kind.searched_roots(environment).iter().any(|it| it.path() == install.root());
    let for_apps = (!is_private).then(|| for_apps(&install, root, environment)).flatten();

    let name = format!("dotnet{}", Os::CURRENT.exe_suffix());
    let mut on_path = environment.paths("PATH").map(|folder| folder.join(&name));
    let who = match on_path.find(|program| program.is_file()) {
        _ if !root.path().join(&name).is_file() => None,
        Some(dotnet) if sees(&dotnet, &install, is_private, environment) => None,
        Some(dotnet) => {
            Some(format!("{} does not look there. For `dotnet` to find it", dotnet.display()))
        }
        None if kind == Kind::Sdks || for_apps.is_some() => {
            Some("For the `dotnet` command to be found".into())
        }
        None => None,
    };
    let for_dotnet = who.map(|who| (who, Shell::current().prepend_to_path(root.path())));

    for (who, command) in for_apps.into_iter().chain(for_dotnet) {
        terminal::eprint(&format!("{}, run: {command}\n", Escaped(who)));
    }
}

/// An app's own executable looks in one place only, which is never ~/.dotnet by itself.
fn for_apps(install: &Install, root: &Root, environment: &Environment) -> Option<(String, String)> {
    let found = Install::find_all(environment);
    let origin = found.iter().find(|it| it.root() == install.root()).map(Install::origin);
    let system = locations::registered_install().or(locations::default_install(environment));
    let is_the_systems = system.is_some_and(|path| Install::at(path).root() == install.root());
    let who = match origin {
        Some(InstallOrigin::Variable(_)) => return None,
        Some(_) if is_the_systems => return None,
        Some(_) => "`host` finds it there. For an app's own executable to find it",
        None => "For apps to find it",
    };
    // The variable for this architecture would win over the general one.
    let own = format!("DOTNET_ROOT_{}", Arch::CURRENT.name().to_ascii_uppercase());
    let variable = if environment.var(&own).is_some() { &own } else { "DOTNET_ROOT" };
    Some((who.into(), Shell::current().set(variable, root.path())))
}

/// Microsoft's `dotnet` sees only the root that it lies in, and from .NET 10 on those that
/// global.json names. One that is a link to `host` sees all that `host` does.
fn sees(dotnet: &Path, install: &Install, is_private: bool, environment: &Environment) -> bool {
    let real = environment.canonicalize(dotnet).unwrap_or_else(|_| PathBuf::from(dotnet));
    if real.file_stem().is_some_and(|name| name == "host") {
        return is_private || Root::all(environment).iter().any(|it| it.path() == install.root());
    }
    let own = Install::at(real.parent().unwrap_or(&real));
    own.root() == install.root()
        || (is_private && own.host_version().is_some_and(|version| version.major() >= 10))
}
