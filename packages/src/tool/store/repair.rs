//! Installing the version that a store has already: mending its shim, and adding to its options.

use std::path::{Path, PathBuf};

use platform::Os;
use platform::internal::{Stage, files};

use super::options::Options;
use super::record::Record;
use super::shim;
use crate::disk::place::{place, restrict};
use crate::error::Result;
use crate::feed::Feeds;
use crate::feed::unpack;
use crate::nuget::id::Identity;
use crate::precompile::Summary;
use crate::tool::change::Change;
use crate::tool::package::{Tool, other_copies};
use crate::tool::target::{Fit, Target};

/// What is left to do for an installed tool whose files can stay.
pub(super) struct Repair<'a> {
    tool: Tool,
    folder: PathBuf,
    shim: PathBuf,
    launcher: &'a Path,
    has_stale_shim: bool,
    has_lost_run_bit: bool,
    /// Those that are not in force yet.
    options: Options,
}

impl<'a> Repair<'a> {
    /// `None` if the tool in `folder` has lost files, or cannot start though another part could.
    pub(super) fn survey(
        identity: &Identity,
        folder: &Path,
        record: &Record,
        shim: PathBuf,
        target: &Target,
        launcher: &'a Path,
    ) -> Option<Self> {
        // A framework folder stays for as long as its runtime is there, though a better one has come.
        let mut target = target.clone();
        if let Some(Fit::Installed(_)) = target.fit(record.tfm()) {
            target.framework = record.tfm().parse().ok();
        }
        let at_hand =
            |package: &Identity| Ok(Some(folder.join(package.folder())).filter(|it| it.is_dir()));
        let tool = Tool::load(identity, &target, &(), at_hand).ok()?;
        let payload = tool.payload();
        let omit = |files: &[&str]| other_copies(&payload.identity, files, &target);
        let can_stay = tool.entry_point() == record.entry_point
            && tool.unloadable().is_none()
            && unpack::lost_files(&payload.identity, &payload.root, &omit).is_empty();
        let options = Options::pending(&target, folder)?;
        can_stay.then(|| Self {
            has_stale_shim: shim::is_stale(&shim, &tool, launcher),
            has_lost_run_bit: target.machine.os() != Os::Windows && !files::is_executable(&shim),
            options,
            folder: folder.to_owned(),
            tool,
            shim,
            launcher,
        })
    }

    pub(super) fn is_idle(&self) -> bool {
        !self.has_stale_shim && !self.has_lost_run_bit && self.options == Options::default()
    }

    /// The tool works after each step.
    pub(super) fn perform(
        &self,
        target: &Target,
        feeds: &Feeds,
        stage: &Stage,
    ) -> Result<Option<Summary>> {
        if self.has_stale_shim {
            let staged = stage.path("shim");
            shim::write(&staged, &self.tool, target, self.launcher)?;
            shim::enter(&staged, &self.folder, stage)?;
            place(&staged, &self.shim)?;
        }
        if self.has_lost_run_bit {
            files::make_executable(&self.shim)?;
            self.tool.make_executable()?;
        }
        let precompiled = self.options.apply(&self.folder, &self.tool, target, feeds, stage)?;
        restrict(&self.folder)?;
        Ok(precompiled)
    }

    pub(super) fn change(&self, identity: &Identity) -> Change {
        Change {
            identity: identity.clone(),
            command: self.tool.command.clone(),
            previous: Some(identity.version.clone()),
            repaired: self.has_stale_shim || self.has_lost_run_bit,
            precompiled: None,
            uncompiled: 0,
        }
    }
}
