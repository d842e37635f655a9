//! What the user chose for a tool in a store, and its updates keep.
//!
//! Each choice is a file in the version's folder, where the SDK ignores what it does not know.

use std::path::Path;

use resolver::source::Source;
use serde_json::Value;

use super::app::{RUNTIME_CONFIG, app_file};
use super::package::Tool;
use super::target::Target;
use crate::draft;
use crate::error::Result;

const ROLL_FORWARD: &str = "hostkit.roll-forward";

#[derive(Default, PartialEq)]
pub(super) struct Choices {
    pub(super) roll_forward: bool,
}

impl Choices {
    pub(super) fn of(target: &Target) -> Self {
        Self { roll_forward: target.roll_forward }
    }

    /// Adds those made for the version in `folder`.
    pub(super) fn with_those_in(self, folder: Option<&Path>) -> Self {
        let has = |name| folder.is_some_and(|folder| folder.join(name).exists());
        Self { roll_forward: self.roll_forward || has(ROLL_FORWARD) }
    }

    /// Those that have yet to be applied to the version in `folder`.
    pub(super) fn pending_in(self, folder: &Path) -> Self {
        Self { roll_forward: self.roll_forward && !folder.join(ROLL_FORWARD).exists() }
    }

    pub(super) fn apply(&self, folder: &Path, tool: &Tool) -> Result<()> {
        if self.roll_forward {
            allow_roll_forward(&tool.entry_point())?;
            draft::replace(&folder.join(ROLL_FORWARD), "")?;
        }
        Ok(())
    }
}

/// A shim takes no options, so the policy goes into the tool's runtimeconfig.json.
fn allow_roll_forward(entry_point: &Path) -> Result<()> {
    let path = app_file(entry_point, RUNTIME_CONFIG);
    if !path.exists() {
        return Ok(());
    }
    let mut config: Value = Source::read(&path)?.json()?;
    let Some(Value::Object(options)) = config.get_mut("runtimeOptions") else { return Ok(()) };
    // A host refuses a file that has both the older settings and the new one.
    options.retain(|key, _| !matches!(key.as_str(), "applyPatches" | "rollForwardOnNoCandidateFx"));
    options.insert("rollForward".into(), "Major".into());
    draft::replace(&path, format!("{config:#}"))
}
