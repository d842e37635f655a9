//! What corehost keeps to save time, and can always make again.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use platform::Environment;
use platform::internal::{Stage, files, locations};
use resolver::Diagnostic;

use crate::disk::fingerprint::leaves;
use crate::disk::usage::{Usage, User};
use crate::error::{ErrorKind, Fault, Result};
use crate::observer::{Observer, lock_store};

const DAY: Duration = Duration::from_secs(24 * 60 * 60);
/// An extraction that has not been read for so long is old.
const MONTH: Duration = DAY.saturating_mul(30);

/// The user's caches.
#[derive(Debug)]
pub struct Caches {
    dir: PathBuf,
    /// Only the default place counts. A variable may name a folder such as /tmp, in which nothing
    /// tells an extraction from other files.
    extractions: Option<PathBuf>,
}

/// One of the caches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The packages of the ReadyToRun compiler.
    Compilers,
    /// Precompiled copies of local tools.
    Tools,
    /// Start-up profiles.
    Profiles,
    /// What single-file apps have extracted, under any host.
    Bundles,
}

/// A file or folder that is removed as a whole.
#[derive(Debug)]
pub struct Item {
    /// The cache that has it.
    pub kind: Kind,
    /// Where it is.
    pub path: PathBuf,
    /// The size of its files.
    pub bytes: u64,
    /// What uses it, if anything does.
    pub user: Option<User>,
    /// Whether it is the extraction that its app has used last, and lately.
    pub is_current: bool,
    last_used: SystemTime,
}

impl Kind {
    /// All of them.
    pub const ALL: [Self; 4] = [Self::Compilers, Self::Tools, Self::Profiles, Self::Bundles];

    /// What a command line calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Compilers => "compilers",
            Self::Tools => "tools",
            Self::Profiles => "profiles",
            Self::Bundles => "bundles",
        }
    }
}

impl Caches {
    /// Those of the user of `environment`.
    pub fn locate(environment: &Environment) -> Result<Self> {
        let dir = environment.cache_dir().ok_or(NoCache)?.join("corehost");
        Ok(Self { dir, extractions: locations::extraction_base(environment) })
    }

    /// The folder that has all but the extractions.
    pub fn dir(&self) -> &Path {
        &self.dir
    }

    /// What the cache of this `kind` holds.
    pub fn list(&self, kind: Kind) -> Result<Vec<Item>> {
        let Some(root) = self.root(kind).filter(|root| root.is_dir()) else {
            return Ok(Vec::new());
        };
        let usage = Usage::survey();
        if kind == Kind::Profiles {
            return profiles(&root, &usage);
        }
        let mut items = Vec::new();
        for group in groups(kind, &root)? {
            let describe = |path| Item::of_folder(kind, path, &usage);
            let mut versions: Vec<_> =
                folders_in(&group)?.into_iter().map(describe).collect::<Result<_>>()?;
            if kind == Kind::Bundles {
                judge_extractions(&mut versions, &group, &usage);
            }
            items.extend(versions);
        }
        Ok(items)
    }

    /// Removes those items of a cache that are not in use and that `is_due` agrees to. Returns every
    /// item, with whether it was removed.
    pub fn clean(
        &self,
        kind: Kind,
        is_due: impl Fn(&Item) -> bool,
        observer: &dyn Observer,
    ) -> Result<Vec<(Item, bool)>> {
        let is_store = matches!(kind, Kind::Compilers | Kind::Tools);
        let store = self.root(kind).filter(|root| is_store && root.is_dir());
        let stage = store.map(|root| lock_store(&root, observer)).transpose()?;
        let mut outcomes = Vec::new();
        for item in self.list(kind)? {
            let leaves = item.user.is_none() && is_due(&item);
            if leaves {
                item.remove(stage.as_ref())?;
            }
            outcomes.push((item, leaves));
        }
        if let Some(root) = self.root(kind).filter(|_| kind != Kind::Profiles) {
            groups(kind, &root)?.iter().try_for_each(|group| tidy(group))?;
        }
        Ok(outcomes)
    }

    fn root(&self, kind: Kind) -> Option<PathBuf> {
        match kind {
            Kind::Compilers => Some(self.dir.join("packages")),
            Kind::Tools | Kind::Profiles => Some(self.dir.join(kind.name())),
            Kind::Bundles => self.extractions.clone(),
        }
    }
}

impl Item {
    fn of_folder(kind: Kind, path: PathBuf, usage: &Usage) -> Result<Self> {
        let (mut bytes, mut last_used) = (0, SystemTime::UNIX_EPOCH);
        for file in leaves(&path)?.iter().filter_map(|leaf| leaf.path.symlink_metadata().ok()) {
            bytes += file.len();
            last_used = last_used.max(last_use(&file));
        }
        Ok(Self { kind, bytes, user: usage.of(&path), is_current: false, last_used, path })
    }

    fn remove(&self, stage: Option<&Stage>) -> Result<()> {
        log::debug!("removing {}", self.path.display());
        Ok(match (stage, self.kind) {
            (Some(stage), _) => stage.discard(&self.path),
            (None, Kind::Profiles) => files::remove(&self.path),
            (None, _) => Stage::beside(&self.path)?.discard(&self.path),
        }?)
    }
}

fn profiles(root: &Path, usage: &Usage) -> Result<Vec<Item>> {
    let mut items = Vec::new();
    for name in files::names(root)? {
        let (path, is_being_recorded) = (root.join(&name), name.ends_with(".tmp"));
        let file = path.symlink_metadata().ok().filter(|it| it.is_file());
        let Some(file) = file.filter(|_| is_being_recorded || name.ends_with(".profile")) else {
            continue;
        };
        let last_used = last_use(&file);
        // A running app does not keep its working copy open.
        let is_live = is_being_recorded && age(last_used) < DAY;
        let user = usage.of(&path).or(is_live.then_some(User::Unnamed));
        let (kind, bytes) = (Kind::Profiles, file.len());
        items.push(Item { kind, path, bytes, user, is_current: false, last_used });
    }
    Ok(items)
}

/// `folder` has the extractions of the app that it is named after.
fn judge_extractions(extractions: &mut [Item], folder: &Path, usage: &Usage) {
    // An app may load a library long after it has started.
    if let Some(user) = folder.file_name().and_then(|app| usage.of_file_named(app)) {
        extractions.iter_mut().for_each(|item| item.user = Some(user.clone()));
    }
    if let Some(latest) = extractions.iter_mut().max_by_key(|item| item.last_used) {
        latest.is_current = age(latest.last_used) < MONTH;
    }
}

/// Clears the stages that killed runs left in `group`, and removes it if that leaves it empty.
fn tidy(group: &Path) -> Result<()> {
    for name in files::names(group)?.iter().filter(|name| Stage::is_named(name.as_ref())) {
        if let Some((target, _)) = name.strip_prefix('.').and_then(|it| it.rsplit_once('.')) {
            Stage::sweep_beside(&group.join(target));
        }
    }
    let _ = fs::remove_dir(group);
    Ok(())
}

/// The folder of each package or app. Every host makes an app's folder private, so one that others
/// may enter is something else of the user's.
fn groups(kind: Kind, root: &Path) -> Result<Vec<PathBuf>> {
    let mode = |folder: &Path| platform::internal::fs::mode(&folder.metadata().ok()?);
    let is_private = |folder: &Path| mode(folder).is_none_or(|mode| mode & 0o077 == 0);
    let mut folders = folders_in(root)?;
    folders.retain(|folder| kind != Kind::Bundles || is_private(folder));
    Ok(folders)
}

/// Stages are hidden, and a link is the user's.
fn folders_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let names = files::names(folder)?.into_iter().filter(|name| !name.starts_with('.'));
    Ok(names.map(|name| folder.join(name)).filter(|it| it.is_dir() && !it.is_symlink()).collect())
}

fn last_use(file: &fs::Metadata) -> SystemTime {
    file.accessed().ok().max(file.modified().ok()).unwrap_or(SystemTime::UNIX_EPOCH)
}

fn age(time: SystemTime) -> Duration {
    time.elapsed().unwrap_or_default()
}

#[derive(Debug, thiserror::Error)]
#[error("the user's cache folder is not known")]
struct NoCache;

impl Fault for NoCache {
    const KIND: ErrorKind = ErrorKind::InvalidInput;
}

impl Diagnostic for NoCache {
    fn hint(&self) -> Option<String> {
        Some("set HOME or XDG_CACHE_HOME".into())
    }
}
