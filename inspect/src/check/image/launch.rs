//! The app that a container starts, and the request that its host would make.

use std::path::{Path, PathBuf};

use memchr::memmem;
use resolver::Request;

use crate::binary::{self, Format};
use crate::error::Error;
use crate::folder::{file_name, real};
use crate::image::command::Command;
use crate::image::{COPIED_TO, Container, ImageError, join, slashed};
use crate::locate::Located;

const DEFAULT_INSTALL: &str = "/usr/share/dotnet";
/// The variables that hold lists of places which the resolver looks into.
const PLACES: [&str; 3] = ["DOTNET_ADDITIONAL_DEPS", "DOTNET_SHARED_STORE", "CORE_SERVICING"];

/// The app that the user named, if they did.
pub enum Named {
    Nothing,
    /// The folder of an app on this machine, and the name in it of what is to be started.
    Local {
        folder: PathBuf,
        name: String,
    },
    InImage(PathBuf),
}

impl Named {
    pub fn of(app: Option<&Path>) -> Result<Named, Error> {
        let Some(app) = app else { return Ok(Named::Nothing) };
        if app.symlink_metadata().is_err() {
            return Ok(Named::InImage(app.into()));
        }
        let file = match Located::at(app)? {
            Located::Native(file) => file,
            Located::Managed { assembly, executable } => {
                // An executable for Windows, or a tool's shim, only names the app.
                let is_for_linux = |file: &PathBuf| {
                    let image = platform::internal::fs::Mapped::open(file);
                    image
                        .is_ok_and(|it| binary::parse(&it).is_ok_and(|it| it.format == Format::Elf))
                };
                let assembly = real(&assembly);
                let beside = executable.filter(|it| it.parent() == assembly.parent());
                beside.filter(is_for_linux).unwrap_or(assembly)
            }
        };
        Ok(Named::Local { name: file_name(&file).into(), folder: file.with_file_name("") })
    }

    pub fn folder_to_copy(&self) -> Option<&Path> {
        let Named::Local { folder, .. } = self else { return None };
        Some(folder)
    }
}

pub enum Launch {
    Native(PathBuf),
    /// `program` is `dotnet` or the app's own executable, if the image has it.
    Managed {
        request: Box<Request>,
        program: Option<PathBuf>,
    },
}

impl Launch {
    pub fn of(container: &Container, named: &Named) -> Result<Launch, Error> {
        let path = match named {
            Named::Nothing => return Launch::of_entry_point(container),
            Named::Local { name, .. } => join(COPIED_TO, name),
            Named::InImage(app) => app_at(container, app)?,
        };
        Launch::of_app(container, &path)
    }

    fn of_app(container: &Container, path: &str) -> Result<Launch, Error> {
        let mut command = Command { words: vec![path.into()], ..Command::default() };
        if let Some(executable) = path.strip_suffix(".dll") {
            if which(container, "dotnet").is_none() && container.has_file(executable) {
                command.words[0] = executable.into();
            } else {
                command.words.insert(0, "dotnet".into());
            }
        }
        Launch::of_command(container, &command)
    }

    fn of_entry_point(container: &Container) -> Result<Launch, Error> {
        let line = container.command.join(" ");
        log::info!("the image starts `{line}` in {}", container.working_dir);
        let Some(command) = entry_point(container) else {
            return Err(which_app(container, format!("the image starts a shell: `{line}`")));
        };
        if command.words.is_empty() {
            return match &container.apps()[..] {
                [only] => Launch::of_app(container, only),
                _ => Err(which_app(container, "the image has no entry point".into())),
            };
        }
        let launch = Launch::of_command(container, &command)?;
        if let Launch::Native(file) = &launch
            && let Some(what) = other_than_an_app(container, file)
        {
            return Err(which_app(container, format!("the image starts {what}: `{line}`")));
        }
        Ok(launch)
    }

    fn of_command(container: &Container, command: &Command) -> Result<Launch, Error> {
        let name = &command.words[0];
        let program = which(container, name).map(|path| container.outside(path));
        let mut request = Request::new("", container.environment.clone());
        request.machine = container.machine.clone();
        for (name, value) in &command.variables {
            request.environment = request.environment.with_var(name, value);
        }

        let is_muxer = matches!(&*file_name(name), "dotnet" | "host");
        if is_muxer {
            if !take_arguments(container, &command.words[1..], &mut request) {
                let line = command.words.join(" ");
                return Err(which_app(container, format!("the image starts no .dll: `{line}`")));
            }
        } else {
            let file = program.clone().unwrap_or_else(|| in_working_dir(container, name));
            if !container.peek(&file).is_ok_and(|bytes| bytes.starts_with(b"\x7fELF")) {
                return Ok(Launch::Native(file));
            }
            container.expose(&file)?;
            container.expose(file.with_file_name(""))?;
            match Located::at(&file)? {
                Located::Native(_) => return Ok(Launch::Native(file)),
                Located::Managed { assembly, executable } => {
                    request.app = container.outside(assembly);
                    request.is_apphost = executable.is_some();
                }
            }
        }
        let install = install(container, &request, program.as_deref(), is_muxer);
        request.root = Some(container.outside(install));
        expose(container, &request)?;
        Ok(Launch::Managed { request: request.into(), program })
    }
}

/// What `file` is, if it is sound and no .NET app. A damaged one is a finding instead.
fn other_than_an_app(container: &Container, file: &Path) -> Option<&'static str> {
    let bytes = container.peek(file).ok()?;
    if bytes.starts_with(b"#!") {
        return Some("a script");
    }
    // Native AOT leaves this symbol in an app, for debuggers.
    let is_app = memmem::find(&bytes, b"DotNetRuntimeDebugHeader").is_some();
    (!is_app && binary::parse(&bytes).is_ok_and(|it| it.format == Format::Elf))
        .then_some("a program that is no .NET app")
}

/// The image's own command, unless it takes a shell to tell what that runs.
pub fn entry_point(container: &Container) -> Option<Command> {
    Command::parse(&container.command, &|name| container.environment.text(name))
}

/// The file that is run for `name`, as the engine or a shell would find it.
pub fn which(container: &Container, name: &str) -> Option<String> {
    let path = container.environment.text("PATH").unwrap_or_default();
    let folders = if name.contains('/') { vec!["."] } else { path.split(':').collect() };
    let files = folders.into_iter().map(|it| join(&container.working_dir, &join(it, name)));
    files.into_iter().find(|file| container.has_file(file))
}

fn in_working_dir(container: &Container, path: &str) -> PathBuf {
    container.outside(join(&container.working_dir, path))
}

/// The app at the path `app` of the image, which may be its folder.
fn app_at(container: &Container, app: &Path) -> Result<String, Error> {
    let path = in_working_dir(container, &slashed(app));
    if container.has_file(&path) {
        return Ok(container.inside(&path));
    } else if !container.has(&path) {
        return Err(ImageError::NoSuchApp { app: app.into(), apps: container.apps() }.into());
    }
    let mut apps = container.apps();
    apps.retain(|it| container.outside(it).parent() == Some(&path));
    match <[String; 1]>::try_from(apps) {
        Ok([only]) => Ok(only),
        Err(_) => {
            Err(which_app(container, format!("{} does not hold just one app", app.display())))
        }
    }
}

fn which_app(container: &Container, reason: String) -> Error {
    ImageError::WhichApp { reason, apps: container.apps() }.into()
}

/// Reads what follows `dotnet`, and says whether that names an app.
fn take_arguments(container: &Container, mut words: &[String], request: &mut Request) -> bool {
    if words.first().is_some_and(|word| word == "exec") {
        words = &words[1..];
    }
    while let [option, value, rest @ ..] = words
        && option.starts_with("--")
    {
        let path = in_working_dir(container, value);
        match &**option {
            "--roll-forward" => request.roll_forward = value.parse().ok(),
            "--fx-version" => request.fx_version = Some(value.clone()),
            "--depsfile" => request.deps_file = Some(path),
            "--runtimeconfig" => request.runtime_config = Some(path),
            "--additionalprobingpath" => request.probing_paths.push(path),
            "--additional-deps" => request.additional_deps = Some(value.into()),
            _ => return false,
        }
        words = rest;
    }
    let app = words.first().filter(|word| word.ends_with(".dll") || word.ends_with(".exe"));
    app.inspect(|app| request.app = in_working_dir(container, app)).is_some()
}

/// The one install that Microsoft's `dotnet` or apphost would use. Where another host or none is
/// known to start the app, `dotnet` on PATH and the distros' folders count too.
fn install(
    container: &Container,
    request: &Request,
    program: Option<&Path>,
    is_muxer: bool,
) -> String {
    let folder = |file: &Path| container.inside(&container.outside(file).with_file_name(""));
    let is_microsofts = program.is_some_and(|it| super::microsofts_host::is_at(container, it));
    if let Some(own) = program.map(folder) {
        let is_install = match is_muxer {
            false => is_microsofts && container.has(join(&own, "libhostfxr.so")),
            true => is_microsofts || container.has(join(&own, "shared")),
        };
        if is_install {
            return own;
        }
    }
    let arch = container.machine.arch().name();
    let variables = [format!("DOTNET_ROOT_{}", arch.to_uppercase()), "DOTNET_ROOT".into()];
    let mut places = Vec::from_iter(variables.iter().filter_map(|it| request.environment.text(it)));
    places.retain(|place| container.has(join(&container.working_dir, place)));
    let records = [format!("install_location_{arch}"), "install_location".into()];
    let record = records.iter().find_map(|name| container.peek(join("/etc/dotnet", name)).ok());
    let line = record.and_then(|it| {
        Some(str::from_utf8(it.get(..it.len().min(4096))?).ok()?.lines().next()?.to_owned())
    });
    places.extend(line);
    if !is_microsofts {
        places.extend(which(container, "dotnet").map(|file| folder(file.as_ref())));
        places.extend([DEFAULT_INSTALL, "/usr/lib/dotnet", "/usr/lib64/dotnet"].map(Into::into));
        places.retain(|place| container.has(join(&join(&container.working_dir, place), "shared")));
    }
    join(&container.working_dir, places.first().map_or(DEFAULT_INSTALL, String::as_str))
}

/// Lays out all that the resolver will look at.
fn expose(container: &Container, request: &Request) -> Result<(), Error> {
    let install = request.root.clone().unwrap_or_default();
    log::info!(
        "the app is {}, on the install {}",
        container.inside(&request.app),
        container.inside(&install)
    );
    let mut paths = vec![install.join("shared"), install.join("host"), install.join("store")];
    paths.extend([request.app.with_file_name(""), request.app.clone()]);
    paths.extend(request.deps_file.iter().flat_map(|it| [it.with_file_name(""), it.clone()]));
    paths.extend(request.runtime_config.iter().chain(&request.probing_paths).cloned());
    let lists = PLACES.iter().filter_map(|name| request.environment.var(name));
    for list in lists.chain(request.additional_deps.as_deref()) {
        let list = list.to_string_lossy();
        paths.extend(list.split(':').map(|item| join(&container.working_dir, item).into()));
    }
    paths.iter().try_for_each(|path| container.expose(path))?;
    // Only the configs tell of their probing paths.
    for (path, _) in resolver::explain(request).absent_probing_paths {
        let path = slashed(&path);
        container.expose(join(&container.working_dir, path.split('|').next().unwrap_or(&path)))?;
    }
    Ok(())
}
