//! Precompiled tools: in place in a store, and as private copies of those in NuGet's cache.

use std::path::PathBuf;

use platform::internal::{Stage, files};
use resolver::Bundle;
use sha2::{Digest, Sha256};

use super::app::{RUNTIME_CONFIG, app_file};
use super::error::ToolError;
use super::package::Tool;
use super::target::Target;
use crate::error::Result;
use crate::feed::Feeds;
use crate::nuget::id::PackageId;
use crate::observer::lock_store;
use crate::precompile::Summary;
use crate::precompile::job::{Job, Options};

/// Compiles the assemblies of `tool` where they lie. It works at every step.
pub(super) fn in_place(
    tool: &Tool,
    target: &Target,
    feeds: &Feeds,
    stage: &Stage,
) -> Result<Option<Summary>> {
    if !has_assemblies(tool) {
        return Ok(None);
    }
    Ok(Some(job(tool, target)?.in_store(stage, feeds)?.summary))
}

/// How many assemblies precompiling would compile, if the tool's own code has not been.
pub(super) fn count_uncompiled(tool: &Tool, target: &Target) -> usize {
    // Whoever has said yes or no needs no advice.
    if target.precompile.is_some() || !has_assemblies(tool) {
        return 0;
    }
    let Ok(report) = job(tool, target).and_then(|job| job.dry_run(None, &())) else { return 0 };
    if report.is_entry_compiled { 0 } else { report.summary.compiled.len() }
}

fn job(tool: &Tool, target: &Target) -> Result<Job> {
    let mut request = target.request(tool);
    if Bundle::is_at(&tool.entry_point()) {
        request.app = tool.entry_point();
    }
    Job::new(&request, Options { runs_here: true, ..Options::default() })
}

/// A native program and a script have none.
fn has_assemblies(tool: &Tool) -> bool {
    let has = |suffix| app_file(&tool.entry_point(), suffix).is_file();
    (has(".dll") && has(RUNTIME_CONFIG)) || matches!(Bundle::open(&tool.entry_point()), Ok(Some(_)))
}

/// A failure stops a command that asked for precompiling, but not one that only keeps a choice.
pub(super) fn unless_excused<T>(
    outcome: Result<T>,
    tool: &Tool,
    target: &Target,
    feeds: &Feeds,
) -> Result<Option<T>> {
    match outcome {
        Err(cause) if target.precompile.is_none() => {
            let package = tool.identity().clone();
            feeds.observer().warn(&ToolError::NotPrecompiled { package, cause });
            Ok(None)
        }
        outcome => outcome.map(Some),
    }
}

/// The user's precompiled copies of tools, as `<id>/<version>-<key>/`.
pub(super) struct Copies(PathBuf);

impl Copies {
    pub(super) fn locate(target: &Target) -> Result<Self> {
        let cache = target.environment.cache_dir().ok_or(ToolError::NoPlaceForCopies)?;
        Ok(Self(files::join(&cache, "corehost/tools")))
    }

    pub(super) fn has_any(&self, id: &PackageId) -> bool {
        self.0.join(id.lower()).is_dir()
    }

    /// `tool` as it runs from its copy, if that is there and whole.
    pub(super) fn find(&self, tool: &Tool, target: &Target) -> Option<Tool> {
        let id = &tool.identity().id;
        let copy = tool.moved_to(self.has_any(id).then(|| self.folder(tool, target))?);
        let is_there = |file: &String| files::join(&copy.payload().root, file).is_file();
        copy.payload().files.iter().all(is_there).then_some(copy)
    }

    /// Copies and precompiles `tool`, unless that has been done or it has nothing to compile.
    pub(super) fn make(
        &self,
        tool: &Tool,
        target: &Target,
        feeds: &Feeds,
    ) -> Result<Option<Summary>> {
        let is_done = || !has_assemblies(tool) || self.find(tool, target).is_some();
        if is_done() {
            Stage::sweep_store(&self.0);
            return Ok(None);
        }
        let stage = lock_store(&self.0, feeds.observer())?;
        if is_done() {
            return Ok(None);
        }
        let (staged, folder) = (stage.path("tool"), self.folder(tool, target));
        for file in &tool.payload().files {
            files::copy_file(
                &files::join(&tool.payload().root, file),
                &files::join(&staged, file),
            )?;
        }
        let summary = in_place(&tool.moved_to(staged.clone()), target, feeds, &stage)?;
        stage.discard(&folder)?;
        files::publish(&staged, &folder)?;
        Ok(summary)
    }

    pub(super) fn remove(&self, id: &PackageId, feeds: &Feeds) -> Result<()> {
        match self.has_any(id) {
            true => Ok(lock_store(&self.0, feeds.observer())?.discard(&self.0.join(id.lower()))?),
            false => Ok(()),
        }
    }

    /// A copy is of one unpacking of the package, for one machine and major version of .NET.
    fn folder(&self, tool: &Tool, target: &Target) -> PathBuf {
        let entry_point = tool.entry_point();
        let unpacked = entry_point.metadata().and_then(|metadata| metadata.modified()).ok();
        let major = resolver::resolve(&target.request(tool)).map(|plan| plan.runtime_major()).ok();
        let key = format!("{:?}", (entry_point, unpacked, target.machine.portable_rid(), major));
        let (package, key) = (tool.identity(), format!("{:x}", Sha256::digest(key)));
        self.0.join(package.id.lower()).join(format!("{}-{key:.16}", package.version.lower()))
    }
}
