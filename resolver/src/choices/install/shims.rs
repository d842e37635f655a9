//! The installs of version managers, and those behind a script named `dotnet`.
//!
//! No shim is ever run: that would cost more than the rest of a launch.

use std::path::{Path, PathBuf};

use platform::Environment;

use crate::values::folder::versions_in;
use crate::values::source::Source;

/// What asdf's plug-ins and mise call .NET.
const TOOL_NAMES: [&str; 2] = ["dotnet", "dotnet-core"];
const PIN_VARIABLES: [&str; 3] =
    ["MISE_DOTNET_VERSION", "ASDF_DOTNET_VERSION", "ASDF_DOTNET_CORE_VERSION"];
const PIN_FILES: [&str; 4] =
    ["mise.toml", ".mise.toml", ".config/mise/config.toml", ".tool-versions"];
/// A larger file is no shim, and pins no version.
const MAX_SIZE: u64 = 64 << 10;

/// The folders that `program`, a `dotnet` outside any install, may hand over to.
pub(super) fn roots_behind(program: &Path, environment: &Environment) -> Vec<PathBuf> {
    let manager = program.parent().filter(|dir| dir.ends_with("shims")).and_then(Path::parent);
    let mut roots = manager.map(|dir| roots_under(dir, environment)).unwrap_or_default();
    if let Some(script) = read_small(program).filter(|it| it.text().starts_with("#!")) {
        roots.extend(roots_named_in(script.text(), environment));
    }
    roots
}

/// The installs of asdf and mise, whether their shims are on PATH or not.
pub(super) fn managed_roots(environment: &Environment) -> Vec<PathBuf> {
    let variable = |name| environment.var(name).map(PathBuf::from).filter(|dir| dir.is_absolute());
    let in_home = |path: &str| Some(environment.home()?.join(path));
    let asdf = variable("ASDF_DATA_DIR").or_else(|| in_home(".asdf"));
    let data = variable("XDG_DATA_HOME").or_else(|| variable("LOCALAPPDATA"));
    let data = data.or_else(|| in_home(".local/share"));
    let mise = variable("MISE_DATA_DIR").or_else(|| Some(data?.join("mise")));
    [asdf, mise].iter().flatten().flat_map(|dir| roots_under(dir, environment)).collect()
}

/// A manager has a root for each version. The pinned one comes first, and then the newest.
fn roots_under(manager: &Path, environment: &Environment) -> Vec<PathBuf> {
    let installs = manager.join("installs");
    let mut versions = TOOL_NAMES.map(|name| versions_in(&installs.join(name))).concat();
    versions.sort_by(|a, b| b.0.cmp(&a.0));
    if versions.len() > 1
        && let Some(pin) = pinned_version(environment)
    {
        // mise takes `8` and `8.0` for the newest that starts so.
        let prefix = format!("{pin}.");
        versions.sort_by_key(|(version, _)| !format!("{version}.").starts_with(&prefix));
    }
    // mise can also keep all versions in one root.
    versions.into_iter().map(|(_, root)| root).chain([manager.join("dotnet-root")]).collect()
}

fn pinned_version(environment: &Environment) -> Option<String> {
    if let Some(version) = PIN_VARIABLES.iter().find_map(|name| environment.text(name)) {
        return Some(version);
    }
    let above = environment.working_dir().into_iter().flat_map(Path::ancestors);
    let mut files =
        above.chain(environment.home()).flat_map(|dir| PIN_FILES.map(|it| dir.join(it)));
    files.find_map(|file| read_small(&file)?.text().split(['\r', '\n']).find_map(version_on_line))
}

/// Reads both `dotnet 8.0.100` and `dotnet = "8.0"`.
fn version_on_line(line: &str) -> Option<String> {
    let is_separator = |c: char| c.is_whitespace() || "=\"'[]{},#".contains(c);
    let setting = line.split('#').next()?;
    let mut words = setting.split(is_separator).filter(|word| !word.is_empty());
    let tool = words.next()?;
    let version = words.find(|word| *word != "version")?;
    TOOL_NAMES.contains(&tool).then(|| version.into())
}

/// The folder of each `dotnet` whose whole path is in a script, as in `exec "/opt/x/dotnet" "$@"`.
fn roots_named_in(script: &str, environment: &Environment) -> Vec<PathBuf> {
    let lines = script.lines().filter(|line| !line.trim_start().starts_with('#'));
    let quoted = lines.flat_map(|line| line.split(['"', '\'']));
    let words = quoted.flat_map(|text| [text].into_iter().chain(text.split_whitespace()));
    let root = |word: &str| {
        let dir = word.strip_suffix("/dotnet")?;
        match ["$HOME/", "${HOME}/", "~/"].iter().find_map(|home| dir.strip_prefix(home)) {
            Some(within) => Some(environment.home()?.join(within)),
            None => Some(PathBuf::from(dir)).filter(|dir| dir.is_absolute()),
        }
    };
    words.filter_map(root).collect()
}

fn read_small(path: &Path) -> Option<Source> {
    let is_small = path.metadata().is_ok_and(|file| file.len() <= MAX_SIZE);
    is_small.then(|| Source::read_lossy(path).ok())?
}
