//! The assets files by which the SDK, and the store, recognise an installed tool.

use std::path::{Path, PathBuf};

use platform::Machine;
use resolver::json_object;
use resolver::source::Source;
use resolver::source::json::{Members, Skip};
use serde_json::{Map, json};

use super::package::{Tool, Unpacked};
use super::settings::{self, CommandName, Launch, Settings};
use super::target::Target;
use crate::document::json;
use crate::error::Result;
use crate::files;
use crate::nupkg::relative_path;

const ASSETS: &str = "project.assets.json";
const RID_ASSETS: &str = "project.assets.ridpackage.json";
/// Ours alone: the tool was allowed to roll forward. The SDK ignores other files in this folder.
const ROLL_FORWARD: &str = "hostkit.roll-forward";

json_object! {
    struct Assets<'a> {
        "targets" => targets: Members<'a, Members<'a, Library<'a>>>,
    }

    struct Library<'a> {
        "tools" => tools: Members<'a, Skip>,
    }
}

/// What a version's folder in the store says about its tool.
pub(super) struct Record {
    pub(super) command: CommandName,
    /// The machine that it was installed for, if its RID is one that is known here.
    pub(super) machine: Option<Machine>,
    pub(super) roll_forward: bool,
    /// The folder that has the settings file.
    pub(super) folder: PathBuf,
    pub(super) entry_point: PathBuf,
}

impl Record {
    pub(super) fn read(folder: &Path) -> Result<Self> {
        let path = Some(folder.join(RID_ASSETS)).filter(|path| path.exists());
        let source = Source::read(&path.unwrap_or_else(|| folder.join(ASSETS)))?;
        let assets: Assets = json(&source)?;
        let found = assets.targets.0.iter().find_map(|(target, libraries)| {
            let (library, Library { tools }) = libraries.0.first()?;
            let inner = tools.0.iter().find_map(|(file, _)| {
                let (inner, name) = file.rsplit_once('/')?;
                (name == settings::FILE_NAME && inner.split('/').count() == 3).then_some(inner)
            })?;
            Some((target.split_once('/')?.1, relative_path(&format!("{}/{inner}", &**library))?))
        });
        let (rid, tool_folder) = found.ok_or_else(|| source.error("it lists no tool settings"))?;

        let roll_forward = folder.join(ROLL_FORWARD).exists();
        let folder = files::join(folder, &tool_folder);
        let source = Source::read(&folder.join(settings::FILE_NAME))?;
        let (Settings { command, launch }, _) = Settings::parse(&source)?;
        let Launch::Direct { entry_point, .. } = launch else {
            return Err(source.error("its RID package is not installed").into());
        };
        let entry_point = files::join(&folder, &entry_point);
        files::open(&entry_point)?;
        Ok(Self { command, machine: rid.parse().ok(), roll_forward, folder, entry_point })
    }

    pub(super) fn note_roll_forward(folder: &Path) -> Result<()> {
        files::write(&folder.join(ROLL_FORWARD), "")
    }

    pub(super) fn write(folder: &Path, tool: &Tool, target: &Target) -> Result<()> {
        let write = |name, package: &Unpacked| {
            let key = format!("{}/{}", package.tfm(), target.machine.portable_rid());
            let tools = Map::from_iter(package.files.iter().map(|file| (file.clone(), json!({}))));
            let assets = json!({
                "version": 3,
                "targets": { key: { package.identity.key(): { "type": "package", "tools": tools } } },
                "libraries": {},
                "projectFileDependencyGroups": {},
            });
            files::write(&folder.join(name), format!("{assets:#}"))
        };
        write(ASSETS, &tool.package)?;
        tool.rid_package.iter().try_for_each(|package| write(RID_ASSETS, package))
    }
}
