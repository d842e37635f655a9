//! A tool folder in the SDK's layout: shims, and their packages under `.store`.
//!
//! A change takes effect with one step, the rename or removal of a shim. While it is under way a
//! marker names the id, and that id's versions count only if they have a shim. So after a failure
//! or a kill, [`Store::settle`] needs only to remove the others.

mod entry;
mod foreign;
mod options;
mod record;
mod repair;
mod shim;

use std::fs;
use std::path::{Path, PathBuf};

use platform::internal::{CommandLine, Stage, files};
use platform::{Environment, Machine, Os};
use resolver::internal::source::Source;

use self::entry::{Entry, STORE};
use self::options::Options;
use self::record::Record;
use self::repair::Repair;
use super::change::{Change, Downgrade};
use super::error::ToolError;
use super::package::{self, Tool};
use super::precompiled::count_uncompiled;
use super::settings::CommandName;
use super::target::Target;
use crate::disk::place::{conclude, place, place_text};
use crate::error::Result;
use crate::feed::Feeds;
use crate::feed::unpack;
use crate::home::home;
use crate::nuget::id::{Identity, PackageId};
use crate::nuget::version::Version;
use crate::observer::{Observer, lock_install};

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

/// The change that is under way, or was cut short.
struct Pending {
    id: PackageId,
    /// The version that an uninstall is removing.
    leaving: Option<Version>,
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
        let (mut tools, pending) = (Vec::new(), self.pending().map(|it| it.id));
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

    /// Installs `wanted` in place of any other version, or mends it if it is there. Its shim is made
    /// of the `host` program at `launcher`, if it needs one. The options made for a tool are kept.
    pub fn install(
        &self,
        wanted: &Identity,
        target: &Target,
        feeds: &Feeds,
        launcher: &Path,
        downgrade: Downgrade,
    ) -> Result<Change> {
        Stage::sweep_store(&self.packages());
        // With nothing to do, no lock is needed, nor the right to write.
        if self.pending().is_none()
            && let Some(repair) = repair(&self.entries(&wanted.id)?, wanted, target, launcher)?
            && repair.is_idle()
        {
            return Ok(repair.change(wanted));
        }
        let observer = feeds.observer();
        let stage = lock_install(&self.packages(), observer)?;
        self.recover(&stage, observer)?;
        let old = self.entries(&wanted.id)?;
        old.iter().try_for_each(|entry| entry.require_own(&self.root))?;
        let previous = working(&old).map(|(entry, _)| entry.identity.version.clone());
        downgrade.check(previous.as_ref(), wanted)?;
        if let Some(repair) = repair(&old, wanted, target, launcher)? {
            let precompiled = repair.perform(target, feeds, &stage)?;
            return Ok(Change { precompiled, ..repair.change(wanted) });
        }

        let options = Options::of(target, old.last().map(|entry| &*entry.folder));
        let target = &target.rolling_forward_if(options.roll_forward);
        let (staged, staged_shim) = (stage.path("tool"), stage.path("shim"));
        let tool = unpack(wanted, &staged, target, feeds, &stage)?;
        target.check(&tool, &self.name_of(&tool.command, &target.environment), observer)?;
        let shim = self.root.join(shim::write(&staged_shim, &tool, target, launcher)?);
        let has_lost_its_folder = old.iter().all(|entry| entry.identity != *wanted);
        let is_ours = old.iter().any(|entry| entry.shims.contains(&shim))
            || (has_lost_its_folder && shim::leads_to(&shim, wanted));
        if files::is_present(&shim) && !is_ours {
            return Err(ToolError::Occupied { path: shim, id: wanted.id.clone() }.into());
        }
        let precompiled = options.apply(&staged, &tool, target, feeds, &stage)?;
        let uncompiled = if previous.is_none() { count_uncompiled(&tool, target) } else { 0 };

        shim::enter(&staged_shim, &staged, &stage)?;

        let pending = Pending { id: wanted.id.clone(), leaving: None };
        self.change(&pending, stage, observer, |stage| {
            // What is there has lost its shim, is damaged or cannot start.
            let (same, others): (Vec<_>, Vec<_>) =
                old.iter().partition(|it| it.identity == *wanted);
            same.iter().try_for_each(|entry| entry.discard(&self.root, stage, observer))?;
            place(&staged, &self.packages().join(wanted.folder()))?;
            place(&staged_shim, &shim)?;
            for old_shim in old.iter().flat_map(|entry| &entry.shims).filter(|it| **it != shim) {
                files::remove(old_shim)?;
            }
            others.iter().try_for_each(|entry| entry.discard(&self.root, stage, observer))
        })?;
        let repaired = previous.as_ref() == Some(&wanted.version);
        Ok(Change {
            identity: tool.identity().clone(),
            command: tool.command,
            previous,
            repaired,
            precompiled,
            uncompiled,
        })
    }

    /// Removes a tool, and tells which version it was.
    pub fn uninstall(&self, id: &PackageId, observer: &dyn Observer) -> Result<Identity> {
        let absent = || ToolError::NotInstalled {
            id: id.clone(),
            place: self.root.clone(),
            list: CommandLine::hostkit("tool list --tool-path").path(&self.root),
        };
        Stage::sweep_store(&self.packages());
        // Taking the lock would make a store of a mistyped path.
        if !self.packages().join(id.lower()).is_dir() && self.pending().is_none() {
            return Err(absent().into());
        }
        let stage = lock_install(&self.packages(), observer)?;
        // An uninstall that was cut short is finished, which is then this one's success.
        let begun = self.pending().filter(|it| it.id == *id).and_then(|it| it.leaving);
        let before = self.entries(id)?.pop().map(|entry| entry.identity.version);
        if begun.is_none() {
            self.recover(&stage, observer)?;
        }
        let entries = self.entries(id)?;
        entries.iter().try_for_each(|entry| entry.require_own(&self.root))?;
        let version = entries.last().map(|entry| entry.identity.version.clone());
        let version = version.or(begun).or(before).ok_or_else(absent)?;

        let pending = Pending { id: id.clone(), leaving: Some(version.clone()) };
        let mut shims = entries.iter().flat_map(|entry| &entry.shims);
        self.change(
            &pending,
            stage,
            observer,
            |_| Ok(shims.try_for_each(|it| files::remove(it))?),
        )?;
        if let Some(Entry { record: Ok(record), shims, .. }) = entries.last()
            && shims.is_empty()
        {
            let paths = shim::names(&record.command).into_iter().map(|name| self.root.join(name));
            for path in paths.filter(|path| files::is_present(path)) {
                observer.warn(&ToolError::ShimStays(path));
            }
        }
        Ok(Identity { id: id.clone(), version })
    }

    /// What the user can call a tool in this store by.
    fn name_of(&self, command: &CommandName, environment: &Environment) -> String {
        let global = Self::global(environment).ok().map(|store| store.root);
        match environment.paths("PATH").chain(global).any(|folder| folder == self.root) {
            true => command.to_string(),
            false => self
                .root
                .join(format!("{command}{}", Os::CURRENT.exe_suffix()))
                .display()
                .to_string(),
        }
    }

    fn packages(&self) -> PathBuf {
        self.root.join(STORE)
    }

    fn marker(&self) -> PathBuf {
        files::join(&self.packages(), ".stage/hostkit.pending")
    }

    fn pending(&self) -> Option<Pending> {
        let marker = Source::read(&self.marker()).ok()?;
        let mut lines = marker.text().lines();
        let id = lines.next()?.parse().ok()?;
        Some(Pending { id, leaving: lines.next().and_then(|line| line.parse().ok()) })
    }

    /// Ends a change that was cut short, if there is one.
    fn recover(&self, stage: &Stage, observer: &dyn Observer) -> Result<()> {
        if let Some(Pending { id, .. }) = self.pending() {
            log::info!("finishing an interrupted change to {id} in {}", self.root.display());
            self.settle(&id, stage, observer)?;
        }
        Ok(files::remove(&self.marker())?)
    }

    fn change(
        &self,
        Pending { id, leaving }: &Pending,
        stage: Stage,
        observer: &dyn Observer,
        steps: impl FnOnce(&Stage) -> Result<()>,
    ) -> Result<()> {
        let leaving = String::from_iter(leaving.iter().map(|version| format!("\n{version}")));
        place_text(&format!("{}{leaving}", id.lower()), &self.marker(), &stage)?;
        let outcome = steps(&stage);
        let settled = self.settle(id, &stage, observer);
        outcome.and(settled.and_then(|()| Ok(conclude(stage, &self.marker())?)))
    }

    /// Leaves `id` one version that has a shim, or none.
    fn settle(&self, id: &PackageId, stage: &Stage, observer: &dyn Observer) -> Result<()> {
        let mut entries = self.entries(id)?;
        // A version on another disk is staged beside its place.
        entries.iter().for_each(|entry| Stage::sweep_beside(&entry.folder));
        let kept = entries.pop_if(|entry| !entry.shims.is_empty()).map_or(Vec::new(), |e| e.shims);
        for entry in entries.iter().filter(|entry| entry.require_own(&self.root).is_ok()) {
            for shim in entry.shims.iter().filter(|shim| !kept.contains(shim)) {
                files::remove(shim)?;
            }
            entry.discard(&self.root, stage, observer)?;
        }
        // This fails, as it should, while a version remains.
        let _ = fs::remove_dir(self.packages().join(id.lower()));
        Ok(())
    }

    fn entries(&self, id: &PackageId) -> Result<Vec<Entry>> {
        Entry::all(&self.root, id)
    }
}

/// The version that has a shim and can be read.
fn working(entries: &[Entry]) -> Option<(&Entry, &Record)> {
    let entry = entries.last().filter(|entry| !entry.shims.is_empty())?;
    Some((entry, entry.record.as_ref().ok()?))
}

/// `None` unless `wanted` is installed, and its files can stay.
fn repair<'a>(
    entries: &[Entry],
    wanted: &Identity,
    target: &Target,
    launcher: &'a Path,
) -> Result<Option<Repair<'a>>> {
    let Some((entry, record)) = working(entries).filter(|(it, _)| it.identity == *wanted) else {
        return Ok(None);
    };
    let rid = record.machine.as_ref().map(Machine::portable_rid);
    if let Some(rid) = rid.filter(|rid| *rid != target.machine.portable_rid()) {
        return Err(ToolError::OtherRid { package: wanted.clone(), rid }.into());
    }
    let survey = |shim| Repair::survey(wanted, &entry.folder, record, shim, target, launcher);
    Ok(entry.shims.first().cloned().and_then(survey))
}

/// Lays out in `folder` the packages and the record of a version in the store.
fn unpack(
    wanted: &Identity,
    folder: &Path,
    target: &Target,
    feeds: &Feeds,
    stage: &Stage,
) -> Result<Tool> {
    let tool = Tool::load(wanted, target, feeds.observer(), |package| {
        let root = folder.join(package.folder());
        let omit = |files: &[&str]| package::other_copies(package, files, target);
        unpack::fetch(package, &root, feeds, stage, package::require_tool, &omit)?;
        Ok(Some(root))
    })?;
    if let Some(problem) = tool.unloadable() {
        return Err(problem.into());
    }
    let is_used =
        |name: &String| [wanted, &tool.payload().identity].iter().any(|it| it.id.lower() == name);
    for passed_over in files::names(folder)?.into_iter().filter(|name| !is_used(name)) {
        files::remove(&folder.join(passed_over))?;
    }
    Record::write(folder, &tool, target).map(|()| tool)
}
