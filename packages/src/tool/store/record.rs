//! The assets files by which the SDK, and the store, recognise an installed tool.

use std::path::{Path, PathBuf};

use platform::Machine;
use platform::internal::files;
use resolver::internal::source::Source;
use resolver::internal::source::json::{Members, Skip};
use resolver::json_object;
use serde_json::{Map, json};

use crate::disk::fingerprint::{Leaf, leaves};
use crate::document::json;
use crate::error::Result;
use crate::nuget::nupkg::relative_path;
use crate::tool::package::{Tool, Unpacked};
use crate::tool::settings::{self, CommandName, Launch, Settings};
use crate::tool::target::Target;

const ASSETS: &str = "project.assets.json";
const RID_ASSETS: &str = "project.assets.ridpackage.json";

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
    /// The folder that has the settings file.
    pub(super) folder: PathBuf,
    pub(super) entry_point: PathBuf,
}

impl Record {
    /// The framework in the folder's name, or `any`.
    pub(super) fn tfm(&self) -> &str {
        self.folder.iter().nth_back(1).and_then(|name| name.to_str()).unwrap_or_default()
    }

    pub(super) fn read(folder: &Path) -> Result<Self> {
        let path = Some(folder.join(RID_ASSETS)).filter(|path| path.exists());
        let source = Source::read(&path.unwrap_or_else(|| folder.join(ASSETS)))?;
        let assets: Assets = json(&source)?;
        // Up to SDK 7 a restore wrote this, with a target that has no RID, the tool's dependencies,
        // and its id as the nuspec spells it.
        let mut libraries = assets.targets.0.iter().flat_map(|(target, libraries)| {
            libraries.0.iter().map(move |(key, library)| (target, key.to_lowercase(), library))
        });
        let found = libraries.find_map(|(target, key, Library { tools })| {
            let inner = tools.0.iter().find_map(|(file, _)| {
                let (inner, name) = file.rsplit_once('/')?;
                (name == settings::FILE_NAME && inner.split('/').count() == 3).then_some(inner)
            })?;
            Some((target.split_once('/')?.1, relative_path(&format!("{key}/{inner}"))?))
        });
        let (rid, tool_folder) = found.ok_or_else(|| source.error("it lists no tool settings"))?;

        let folder = files::join(folder, &tool_folder);
        let source = Source::read(&folder.join(settings::FILE_NAME))?;
        let (Settings { command, launch }, _) = Settings::parse(&source)?;
        let Launch::Direct { entry_point, .. } = launch else {
            return Err(source.error("its RID package is not installed").into());
        };
        let entry_point = files::join(&folder, &entry_point);
        files::open(&entry_point)?;
        Ok(Self { command, machine: rid.parse().ok(), folder, entry_point })
    }

    /// The command of the tool in `folder`, for when its record cannot be read.
    pub(super) fn command_in(folder: &Path) -> Option<CommandName> {
        let is_settings = |leaf: &Leaf| leaf.path.ends_with(settings::FILE_NAME);
        let path = leaves(folder).ok()?.into_iter().find(is_settings)?.path;
        Some(Settings::parse(&Source::read(&path).ok()?).ok()?.0.command)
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
        Ok(tool.rid_package.iter().try_for_each(|package| write(RID_ASSETS, package))?)
    }
}
