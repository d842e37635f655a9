//! What a published folder holds: its entry point, its runner and its framework.

use std::path::{Path, PathBuf};

use platform::internal::files::{self, MAX_ENTRIES};
use resolver::internal::source::Source;
use resolver::internal::source::json::Text;
use resolver::{Diagnostic, json_object};

use crate::document::{json, parse};
use crate::error::{ErrorKind, Fault, Result, list};
use crate::nuget::framework::Framework;
use crate::nuget::nupkg::{MAX_SIZE, is_packaging, relative_path};
use crate::nuget::version::Version;
use crate::tool::app::{RUNTIME_CONFIG, app_file};
use crate::tool::settings::{self, CommandName, Runner};

json_object! {
    struct RuntimeConfig<'a> {
        "runtimeOptions" => options: Options<'a>,
    }

    struct Options<'a> {
        "framework" => framework: Option<Reference<'a>>,
        "frameworks" => frameworks: Vec<Reference<'a>>,
    }

    struct Reference<'a> {
        "version" => version: Text<'a>,
    }
}

pub(super) struct Published {
    pub(super) runner: Runner,
    pub(super) entry_point: String,
    /// `None` if the app needs no installed runtime.
    pub(super) framework: Option<Framework>,
    /// Sorted, and relative to the folder.
    pub(super) files: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
#[error("cannot pack {}: {problem}", folder.display())]
struct Unfit {
    folder: PathBuf,
    problem: Problem,
}

#[derive(Debug, thiserror::Error)]
enum Problem {
    #[error("it has no runtimeconfig.json, and no program named `{0}`")]
    NoApp(CommandName),
    #[error("it has several apps: {}", list(.0))]
    SeveralApps(Vec<String>),
    #[error("it does not have the entry point `{0}`")]
    NoEntryPoint(String),
    #[error("`{0}` has no runtimeconfig.json, so it is a library")]
    Library(String),
    #[error("it is self-contained or native, so it runs on one RID only")]
    NotPortable,
    #[error("the name `{0}` would not survive unpacking")]
    Name(String),
    #[error("it is past the limit of {} GiB or {MAX_ENTRIES} entries", MAX_SIZE >> 30)]
    TooLarge,
}

impl Published {
    /// Inspects the `files` of `folder`, which was published for `rid`.
    pub(super) fn inspect(
        folder: &Path,
        mut files: Vec<String>,
        rid: &str,
        command: &CommandName,
        chosen: Option<&str>,
    ) -> Result<Self> {
        let is_portable = rid == "any";
        let unfit = |problem| Unfit { folder: folder.to_owned(), problem };
        files.retain(|file| file != settings::FILE_NAME);
        check_limits(folder, &files).map_err(unfit)?;
        let entry_point = entry_point(&files, rid, command, chosen).map_err(unfit)?;
        let runner =
            if entry_point.ends_with(".dll") { Runner::Dotnet } else { Runner::Executable };

        let config = app_file(&files::join(folder, &entry_point), RUNTIME_CONFIG);
        let framework = match runner {
            _ if config.exists() => framework(&Source::read(&config)?)?,
            Runner::Dotnet => return Err(unfit(Problem::Library(entry_point)).into()),
            Runner::Executable => None,
        };
        // A script that is named as the entry point may well be portable.
        if is_portable && framework.is_none() && (chosen.is_none() || config.exists()) {
            return Err(unfit(Problem::NotPortable).into());
        }
        if let Some(stem) = entry_point.strip_suffix(".dll").filter(|_| is_portable) {
            // The apphost is for the machine that built it.
            files.retain(|file| file.strip_suffix(".exe").unwrap_or(file) != stem);
        }
        Ok(Self { runner, entry_point, framework, files })
    }
}

fn check_limits(folder: &Path, files: &[String]) -> Result<(), Problem> {
    const OWN_ENTRIES: usize = 5;
    let survives = |file: &&String| {
        relative_path(file).as_ref() == Some(file) && !is_packaging(&format!("tools/{file}"))
    };
    if let Some(file) = files.iter().find(|file| !survives(file)) {
        return Err(Problem::Name(file.clone()));
    }
    let sizes = files.iter().filter_map(|file| files::join(folder, file).metadata().ok());
    let size = sizes.fold(0_u64, |total, metadata| total.saturating_add(metadata.len()));
    if size >= MAX_SIZE || files.len() + OWN_ENTRIES > MAX_ENTRIES {
        return Err(Problem::TooLarge);
    }
    Ok(())
}

fn entry_point(
    files: &[String],
    rid: &str,
    command: &CommandName,
    chosen: Option<&str>,
) -> Result<String, Problem> {
    let first = |stem: &str, suffixes: &[&str]| {
        let mut names =
            suffixes.iter().filter_map(|end| settings::entry_point(&format!("{stem}{end}")));
        names.find(|name| files.contains(name))
    };
    // A folder may hold the apphost of the system that built it, which is of no use on another.
    let suffixes: &[&str] = match rid {
        "any" => &[".dll", "", ".exe"],
        _ if rid.starts_with("win") => &[".exe", ".dll", ""],
        _ => &["", ".dll", ".exe"],
    };
    let top_level = files.iter().filter(|file| !file.contains('/'));
    let apps = Vec::from_iter(top_level.filter_map(|file| file.strip_suffix(RUNTIME_CONFIG)));
    match (chosen, &apps[..]) {
        (Some(name), _) | (None, &[name]) => {
            first(name, suffixes).ok_or_else(|| Problem::NoEntryPoint(name.into()))
        }
        (None, []) => {
            first(command.as_str(), suffixes).ok_or_else(|| Problem::NoApp(command.clone()))
        }
        (None, _) => Err(Problem::SeveralApps(apps.iter().map(|app| app.to_string()).collect())),
    }
}

fn framework(source: &Source) -> Result<Option<Framework>> {
    let Options { framework, frameworks } = json::<RuntimeConfig>(source)?.options;
    let Some(reference) = framework.into_iter().chain(frameworks).next() else { return Ok(None) };
    let [major, minor, ..] = parse::<Version>(source, &reference.version)?.numbers;
    Ok(Some(Framework::of_runtime(major, minor)))
}

impl Fault for Unfit {
    const KIND: ErrorKind = ErrorKind::Tool;
}

impl Diagnostic for Unfit {
    fn hint(&self) -> Option<String> {
        let hint = match self.problem {
            Problem::NoApp(_) | Problem::NoEntryPoint(_) | Problem::Library(_) => {
                "pack the output of `dotnet publish`, and name its program with --entry-point"
            }
            Problem::SeveralApps(_) => "name one with --entry-point",
            Problem::NotPortable => "pass it as --rid RID=FOLDER",
            Problem::Name(_) => "rename or remove that file",
            Problem::TooLarge => "check that this is the folder that was meant",
        };
        Some(hint.into())
    }
}
