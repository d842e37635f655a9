//! What the user chose for a tool in a store, and its updates keep.
//!
//! Each choice is a file in the version's folder, where the SDK ignores what it does not know.

use std::path::Path;
use std::time::SystemTime;

use platform::internal::fs::Mapped;
use platform::internal::metadata::cli_header;
use platform::internal::{Stage, replace};
use resolver::Bundle;
use resolver::internal::source::Source;
use serde_json::{Map, Value};

use crate::disk::place::place_text;
use crate::error::Result;
use crate::feed::Feeds;
use crate::nuget::nupkg::Nupkg;
use crate::precompile::Summary;
use crate::tool::app::{RUNTIME_CONFIG, app_file};
use crate::tool::package::Tool;
use crate::tool::precompiled::{in_place, unless_excused};
use crate::tool::target::Target;

const ROLL_FORWARD: &str = "hostkit.roll-forward";
/// Empty until the tool has been precompiled.
const PRECOMPILE: &str = "hostkit.precompile";
/// Holds `true` or `false`.
const STANDBY: &str = "hostkit.standby";

#[derive(Default, PartialEq)]
pub(super) struct Options {
    pub(super) roll_forward: bool,
    precompile: bool,
    standby: Option<bool>,
}

impl Options {
    /// Those of `target`, and those made for the version in `folder`.
    pub(super) fn of(target: &Target, folder: Option<&Path>) -> Self {
        let has = |name| folder.is_some_and(|folder| folder.join(name).exists());
        Self {
            roll_forward: target.roll_forward || has(ROLL_FORWARD),
            precompile: target.precompile.unwrap_or_else(|| has(PRECOMPILE)),
            standby: target.standby.or_else(|| standby_in(folder?)),
        }
    }

    /// Those that the version in `folder` lacks. `None` if it has one that must be undone.
    pub(super) fn pending(target: &Target, folder: &Path) -> Option<Self> {
        let wanted = Self::of(target, Some(folder));
        let size = folder.join(PRECOMPILE).metadata().ok().map(|metadata| metadata.len());
        (wanted.precompile || size.is_none()).then(|| Self {
            roll_forward: wanted.roll_forward && !folder.join(ROLL_FORWARD).exists(),
            precompile: wanted.precompile && size.unwrap_or(0) == 0,
            standby: wanted.standby.filter(|wanted| Some(*wanted) != standby_in(folder)),
        })
    }

    /// The tool in `folder` works after each step.
    pub(super) fn apply(
        &self,
        folder: &Path,
        tool: &Tool,
        target: &Target,
        feeds: &Feeds,
        stage: &Stage,
    ) -> Result<Option<Summary>> {
        if self.roll_forward {
            edit_config(tool, allow_roll_forward)?;
            place_text("", &folder.join(ROLL_FORWARD), stage)?;
        }
        if let Some(is_on) = self.standby {
            edit_config(tool, |options| set_standby(options, is_on))?;
            place_text(&is_on.to_string(), &folder.join(STANDBY), stage)?;
        }
        if !self.precompile {
            return Ok(None);
        }
        let done = unless_excused(in_place(tool, target, feeds, stage), tool, target, feeds)?;
        let state = if done.is_some() { "done\n" } else { "" };
        place_text(state, &folder.join(PRECOMPILE), stage)?;
        Ok(done.flatten())
    }
}

/// The options that a version has, to tell their changes to its files from the user's.
pub(super) struct Applied {
    roll_forward: bool,
    standby: Option<bool>,
    precompiled_at: Option<SystemTime>,
}

impl Applied {
    pub(super) fn to(folder: &Path) -> Self {
        Self {
            roll_forward: folder.join(ROLL_FORWARD).exists(),
            standby: standby_in(folder),
            precompiled_at: modified(&folder.join(PRECOMPILE)),
        }
    }

    /// Whether they account for how the file at `path` differs from `file` in `nupkg`.
    pub(super) fn explain(&self, file: &str, path: &Path, nupkg: &mut Nupkg) -> bool {
        if path.is_symlink() {
            return false;
        }
        if !file.ends_with(RUNTIME_CONFIG) {
            let Some(time) = self.precompiled_at else { return false };
            // Copying a store changes its times, and then only the code tells.
            let is_from_then =
                file.ends_with(".dll") && modified(path).is_some_and(|it| it <= time);
            return is_from_then || is_compiled(path) || Bundle::is_at(path);
        }
        let Some(mut expected) = nupkg.text(file).and_then(|it| it.json::<Value>().ok()) else {
            return false;
        };
        if let Some(Value::Object(options)) = expected.get_mut("runtimeOptions") {
            if self.roll_forward {
                allow_roll_forward(options);
            }
            if let Some(is_on) = self.standby {
                set_standby(options, is_on);
            }
        }
        Source::read(path).and_then(|it| it.json::<Value>()).is_ok_and(|found| found == expected)
    }
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|metadata| metadata.modified()).ok()
}

fn is_compiled(path: &Path) -> bool {
    let Ok(image) = Mapped::open(path) else { return false };
    cli_header(&image).is_some_and(|header| header.ready_to_run.is_some())
}

fn standby_in(folder: &Path) -> Option<bool> {
    Source::read(&folder.join(STANDBY)).ok()?.json().ok()
}

/// A shim takes no options, so they go into the tool's runtimeconfig.json.
fn edit_config(tool: &Tool, edit: impl FnOnce(&mut Map<String, Value>)) -> Result<()> {
    let path = app_file(&tool.entry_point(), RUNTIME_CONFIG);
    if !path.exists() {
        return Ok(());
    }
    let mut config: Value = Source::read(&path)?.json()?;
    let Some(Value::Object(options)) = config.get_mut("runtimeOptions") else { return Ok(()) };
    edit(options);
    Ok(replace(&path, format!("{config:#}"))?)
}

fn allow_roll_forward(options: &mut Map<String, Value>) {
    // A host refuses a file that has both the older settings and the new one.
    options.retain(|key, _| !matches!(key.as_str(), "applyPatches" | "rollForwardOnNoCandidateFx"));
    options.insert("rollForward".into(), "Major".into());
}

fn set_standby(options: &mut Map<String, Value>, is_on: bool) {
    let properties = options.entry("configProperties").or_insert(Value::Null);
    if !properties.is_object() {
        *properties = Map::new().into();
    }
    properties["Host.Standby"] = is_on.into();
}
