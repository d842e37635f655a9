//! A tool folder in the SDK's layout: shims, and their packages under `.store`.
//!
//! A change takes effect with one step, the rename or removal of a shim. While it is under way a
//! marker names the id, and that id's versions count only if they have a shim. So after a failure
//! or a kill, [`Store::settle`] needs only to remove the others.

use std::fs;
use std::path::{Path, PathBuf};

use platform::{Environment, Machine};
use resolver::source::Source;
use serde_json::Value;

use super::app::{RUNTIME_CONFIG, app_file};
use super::change::{Change, Downgrade};
use super::error::ToolError;
use super::package::{self, Tool};
use super::record::Record;
use super::settings::CommandName;
use super::shim;
use super::target::Target;
use crate::draft;
use crate::error::Result;
use crate::feed::Feeds;
use crate::files;
use crate::home::home;
use crate::id::{Identity, PackageId};
use crate::observer::Observer;
use crate::stage::Stage;
use crate::unpack;

/// A folder of installed tools: the global one, or a `--tool-path`.
#[derive(Debug)]
pub struct Store {
    root: PathBuf,
}

/// A tool in a [`Store`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Installed {
    /// Its package, with the id in lower case.
    pub identity: Identity,
    /// The name that it is run by.
    pub command: CommandName,
}

/// A version's folder in the store.
struct Entry {
    identity: Identity,
    folder: PathBuf,
    record: Result<Record>,
    shims: Vec<PathBuf>,
}

impl Store {
    /// The tools in `root`, which need not exist yet.
    pub fn at(root: impl Into<PathBuf>) -> Self {
        Self { root: root.into() }
    }

    /// The user's global tools.
    pub fn global(environment: &Environment) -> Result<Self> {
        Ok(Self::at(files::join(home(environment)?, ".dotnet/tools")))
    }

    /// The folder that holds the shims.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The tools, by id. A damaged one is a warning.
    pub fn list(&self, observer: &dyn Observer) -> Result<Vec<Installed>> {
        let (mut tools, pending) = (Vec::new(), self.pending());
        for name in files::names(&self.packages())? {
            let Some(id) = name.parse().ok().filter(|id: &PackageId| id.lower() == name) else {
                continue;
            };
            let entry = self.entries(&id)?.pop();
            match entry.filter(|entry| !entry.shims.is_empty() || pending != Some(id)) {
                Some(Entry { identity, record: Ok(Record { command, .. }), .. }) => {
                    tools.push(Installed { identity, command });
                }
                Some(Entry { identity, record: Err(cause), .. }) => {
                    observer.warn(&ToolError::Damaged { package: identity, cause });
                }
                None => {}
            }
        }
        Ok(tools)
    }

    /// Installs `wanted` in place of any other version. Its shim is made of the `host` program at
    /// `launcher`, if it needs one. A tool that rolls forward goes on doing so.
    pub fn install(
        &self,
        wanted: &Identity,
        target: &Target,
        feeds: &Feeds,
        launcher: &Path,
        downgrade: Downgrade,
    ) -> Result<Change> {
        let stage = self.lock(feeds.observer())?;
        let old = self.entries(&wanted.id)?;
        let working = old.last().filter(|entry| !entry.shims.is_empty());
        let working = working.and_then(|entry| Some((entry, entry.record.as_ref().ok()?)));
        let previous = working.map(|(entry, _)| entry.identity.version.clone());
        downgrade.check(previous.as_ref(), wanted)?;
        if let Some((entry, record)) = working.filter(|(entry, _)| entry.identity == *wanted) {
            let rid = record.machine.as_ref().map(Machine::portable_rid);
            if let Some(rid) = rid.filter(|rid| *rid != target.machine.portable_rid()) {
                return Err(ToolError::OtherRid { package: wanted.clone(), rid }.into());
            }
            if target.roll_forward {
                allow_roll_forward(&entry.folder, &record.entry_point)?;
            }
            return Ok(Change {
                identity: wanted.clone(),
                command: record.command.clone(),
                previous,
            });
        }

        let target = &target.rolling_forward_if(working.is_some_and(|(_, it)| it.roll_forward));
        let (staged, staged_shim) = (stage.path("tool"), stage.path("shim"));
        let tool = prepare(wanted, &staged, target, feeds, &stage)?;
        let shim = self.root.join(shim::write(&staged_shim, &tool, target, launcher)?);
        let is_ours =
            old.iter().any(|entry| entry.shims.contains(&shim)) || shim::leads_to(&shim, wanted);
        if files::is_present(&shim) && !is_ours {
            return Err(ToolError::Occupied { path: shim, id: wanted.id.clone() }.into());
        }

        self.change(&wanted.id, &stage, || {
            let folder = self.packages().join(wanted.folder());
            // What is there has lost its shim or is damaged.
            stage.discard(&folder)?;
            files::publish(&staged, &folder)?;
            files::publish(&staged_shim, &shim)?;
            let mut old_shims = old.iter().flat_map(|entry| &entry.shims);
            old_shims.try_for_each(|old| if *old == shim { Ok(()) } else { files::remove(old) })?;
            old.iter()
                .filter(|old| old.folder != folder)
                .try_for_each(|old| stage.discard(&old.folder))
        })?;
        Ok(Change { identity: tool.identity().clone(), command: tool.command, previous })
    }

    /// Removes a tool, and tells which version it was.
    pub fn uninstall(&self, id: &PackageId, observer: &dyn Observer) -> Result<Identity> {
        let absent = || ToolError::NotInstalled { id: id.clone(), place: self.root.clone() };
        // Taking the lock would make a store of a mistyped path.
        if !self.packages().is_dir() {
            return Err(absent().into());
        }
        let stage = self.lock(observer)?;
        let entries = self.entries(id)?;
        let identity = entries.last().ok_or_else(absent)?.identity.clone();
        let mut shims = entries.iter().flat_map(|entry| &entry.shims);
        self.change(id, &stage, || shims.try_for_each(|shim| files::remove(shim)))?;
        Ok(identity)
    }

    fn packages(&self) -> PathBuf {
        self.root.join(".store")
    }

    fn marker(&self) -> PathBuf {
        files::join(&self.packages(), ".stage/hostkit.pending")
    }

    fn pending(&self) -> Option<PackageId> {
        Source::read(&self.marker()).ok()?.text().parse().ok()
    }

    fn lock(&self, observer: &dyn Observer) -> Result<Stage> {
        let stage = Stage::lock(&self.packages(), observer)?;
        self.settle(&stage)?;
        Ok(stage)
    }

    fn change(
        &self,
        id: &PackageId,
        stage: &Stage,
        steps: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let draft = stage.path("marker");
        files::write(&draft, id.lower())?;
        files::publish(&draft, &self.marker())?;
        let outcome = steps();
        outcome.and(self.settle(stage))
    }

    /// Ends the change under way, if any: its id keeps one version that has a shim, or none.
    fn settle(&self, stage: &Stage) -> Result<()> {
        let Some(id) = self.pending() else { return Ok(()) };
        let mut entries = self.entries(&id)?;
        let kept = entries.pop_if(|entry| !entry.shims.is_empty()).map_or(Vec::new(), |e| e.shims);
        for entry in entries {
            entry
                .shims
                .iter()
                .filter(|shim| !kept.contains(shim))
                .try_for_each(|s| files::remove(s))?;
            stage.discard(&entry.folder)?;
        }
        // This fails, as it should, while a version remains.
        let _ = fs::remove_dir(self.packages().join(id.lower()));
        files::remove(&self.marker())
    }

    /// The versions of `id`, ascending, and those with a shim last. Usually there is one.
    fn entries(&self, id: &PackageId) -> Result<Vec<Entry>> {
        let (mut entries, parent) = (Vec::new(), self.packages().join(id.lower()));
        for name in files::names(&parent)? {
            let Ok(version) = name.parse() else { continue };
            let (identity, folder) = (Identity { id: id.clone(), version }, parent.join(name));
            let record = Record::read(&folder);
            let (names, packaged) = match &record {
                Ok(record) => (shim::names(&record.command), Some(record.folder.join("shims"))),
                // Its command is not known, so any file may be its shim.
                Err(_) => (files::names(&self.root)?, None),
            };
            let is_shim = |path: &PathBuf| {
                shim::leads_to(path, &identity)
                    || packaged.as_ref().is_some_and(|shims| shim::is_packaged(path, shims))
            };
            let shims = names.iter().map(|name| self.root.join(name)).filter(is_shim).collect();
            entries.push(Entry { identity, folder, record, shims });
        }
        entries.sort_by_key(|entry| (!entry.shims.is_empty(), entry.identity.version.clone()));
        Ok(entries)
    }
}

/// Lays out in `folder` all that the version's folder in the store will hold.
fn prepare(
    wanted: &Identity,
    folder: &Path,
    target: &Target,
    feeds: &Feeds,
    stage: &Stage,
) -> Result<Tool> {
    let tool = Tool::load(wanted, target, feeds.observer(), |package| {
        let root = folder.join(package.folder());
        unpack::fetch(package, &root, feeds, stage, package::require_tool).map(|()| root)
    })?;
    target.check(&tool, feeds.observer())?;
    if target.roll_forward {
        allow_roll_forward(folder, &tool.entry_point())?;
    }
    Record::write(folder, &tool, target)?;
    Ok(tool)
}

/// A shim takes no options, so the policy goes into the tool's runtimeconfig.json.
fn allow_roll_forward(folder: &Path, entry_point: &Path) -> Result<()> {
    Record::note_roll_forward(folder)?;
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
