//! The functions by which Microsoft's `dotnet` and apphosts hand over their command line.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use platform::{Environment, HostString};
use resolver::internal::assembly_for;

use super::EXPORTS;
use super::edge::{Caller, Outcome, Text, guarded, path, required, words};
use crate::launcher::Identity;

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hostfxr_main(argc: i32, argv: *const Text) -> i32 {
    guarded(|| {
        // SAFETY: the caller passes a command line.
        let args = unsafe { words(argc, argv) }?;
        let environment = Environment::current();
        let named = args.first().filter(|name| Path::new(name).components().count() > 1);
        let named = named.and_then(|name| environment.canonicalize(name).ok());
        let host = required(named.or_else(|| environment.executable().map(Into::into)), "argv")?;
        let root = host.parent().map(Into::into);
        run(args, identity(assembly_for(&host), &host), host, root)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn hostfxr_main_startupinfo(
    argc: i32,
    argv: *const Text,
    host: Text,
    root: Text,
    app: Text,
) -> i32 {
    guarded(|| {
        // SAFETY: the caller passes a command line and three paths.
        let (args, host, root, app) = unsafe {
            (words(argc, argv)?, HostString::read(host), path(root), HostString::read(app))
        };
        let (app, host) = (required(app, "app_path")?, required(host, "host_path")?);
        run(args, identity(app.into(), host.as_ref()), host.into(), root)
    })
}

/// The header's offset is read from the bundle again, as for any other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hostfxr_main_bundle_startupinfo(
    argc: i32,
    argv: *const Text,
    host: Text,
    root: Text,
    _app: Text,
    _header_offset: i64,
) -> i32 {
    guarded(|| {
        // SAFETY: the caller passes a command line and two paths.
        let (args, host, root) = unsafe { (words(argc, argv)?, path(host), path(root)) };
        let host = required(host, "host_path")?;
        run(args, Identity::App { app: host.clone(), link: None }, host, root)
    })
}

/// `dotnet` names a `dotnet.dll` beside itself, which does not exist.
fn identity(app: PathBuf, host: &Path) -> Identity {
    if app.exists() { Identity::App { app, link: None } } else { Identity::Dotnet(host.into()) }
}

fn run(args: Vec<OsString>, identity: Identity, host: PathBuf, root: Option<PathBuf>) -> Outcome {
    let host_path = Some(host).filter(|host| !host.as_os_str().is_empty());
    Caller { host_path, root }.start(args, identity).main(EXPORTS)
}
