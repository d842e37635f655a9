//! Whether this program was started as `host`, as `dotnet`, or as an app's own executable.

use std::ffi::OsString;
use std::iter;
use std::path::{Path, PathBuf};

use platform::internal::entry;
use platform::{Environment, apphost};
use resolver::Install;
use resolver::internal::assembly_for;

pub enum Identity {
    /// It takes the app from its arguments, and keeps `--help` and `--version` for itself.
    Host,
    /// It stands for Microsoft's `dotnet`, at this path.
    Dotnet(PathBuf),
    /// It stands for the executable of an app.
    App {
        /// The entry assembly, or the bundle that this program is.
        app: PathBuf,
        /// The link by which it was started, if that gave it the app's name.
        link: Option<PathBuf>,
    },
}

const OWN_NAMES: [&str; 4] = ["host", "hostw", "corehost", "dotnet"];
const MAX_LINKS: usize = 40;

impl Identity {
    pub fn of(args: &[OsString], environment: &Environment) -> Identity {
        let executable = environment.executable();
        if let Some(app) = apphost::bound_app() {
            let program =
                executable.map(Into::into).or_else(entry::invoked_path).unwrap_or_default();
            let app = if apphost::is_bundle() { program } else { program.with_file_name(app) };
            return Identity::App { app, link: None };
        }
        let invoked = started_as(args, environment).filter(|path| Some(&**path) != executable);
        // A link named after the app may lie between the path that was run and the real file.
        let links =
            iter::successors(invoked, |link| Some(link.with_file_name(link.read_link().ok()?)));
        let names: Vec<_> = links.take(MAX_LINKS).chain(executable.map(Into::into)).collect();
        let others = || names.iter().filter(|path| own_name(path).is_none());

        if let Some(name) = others().find(|name| is_or_was_app(&assembly_for(name))) {
            let link = Some(absolute(name, environment)).filter(|it| Some(&**it) != executable);
            Identity::App { app: assembly_for(name), link }
        } else if let Some(copy) =
            executable.filter(|it| own_name(it).is_none() && !is_renamed_host(it))
        {
            Identity::App { app: assembly_for(copy), link: None }
        } else if names.iter().find_map(|path| own_name(path)) == Some("dotnet") {
            let dotnets = names.iter().filter(|path| own_name(path) == Some("dotnet"));
            let dotnets: Vec<_> = dotnets.map(|path| absolute(path, environment)).collect();
            // `/usr/bin/dotnet` usually leads to the one in the install.
            let in_root = dotnets.iter().find(|path| dotnets.len() > 1 && root_of(path).is_some());
            Identity::Dotnet(in_root.or(dotnets.first()).cloned().unwrap_or_default())
        } else {
            Identity::Host
        }
    }
}

/// The path by which this program was started, before any link was followed.
fn started_as(args: &[OsString], environment: &Environment) -> Option<PathBuf> {
    let executed = entry::invoked_path()?;
    let (name, rest) = args.split_first()?;
    // For a script, the kernel puts the path from its `#!` line first, and the script after that.
    let is_script = rest.iter().any(|arg| *arg == executed)
        && environment.canonicalize(&executed).ok().as_deref() != environment.executable();
    Some(if is_script { name.into() } else { executed })
}

/// The install that the program `dotnet` lies in, if it lies in one.
pub fn root_of(dotnet: &Path) -> Option<PathBuf> {
    dotnet.parent().filter(|dir| Install::at(dir).holds_dotnet()).map(Into::into)
}

/// Whether an app under this host has started its own process path, which is the host.
pub fn is_relaunch(environment: &Environment) -> bool {
    // An app that sees the name `dotnet` knows to pass its .dll again.
    let program = environment.executable().filter(|path| own_name(path) != Some("dotnet"));
    program.is_some_and(|program| {
        entry::invoked_path().as_deref() == Some(program)
            && entry::parent_executable().as_deref() == Some(program)
    })
}

/// `path` with the links of its folder resolved, but not its own.
fn absolute(path: &Path, environment: &Environment) -> PathBuf {
    if Some(path) == environment.executable() {
        return path.into();
    }
    let dir = environment.canonicalize(path.with_file_name(".")).ok();
    dir.zip(path.file_name()).map_or_else(|| path.into(), |(dir, name)| dir.join(name))
}

/// Letter case counts, as `Host` is a likely name for an app.
fn own_name(path: &Path) -> Option<&'static str> {
    let name = path.file_name()?.to_str()?;
    OWN_NAMES.into_iter().find(|own| *own == name.strip_suffix(".exe").unwrap_or(name))
}

/// Such as `dotnet-host` or `host-0.1`, for people who have the DNS tool too.
fn is_renamed_host(path: &Path) -> bool {
    let name = path.file_stem().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    name.split(['-', '_']).any(|word| OWN_NAMES.contains(&word))
}

/// An app that has lost its assembly is told so, rather than given the usage text.
fn is_or_was_app(assembly: &Path) -> bool {
    let extensions = ["dll", "runtimeconfig.json", "deps.json"];
    extensions.iter().any(|extension| assembly.with_extension(extension).exists())
}
