//! The start-up profile: the runtime notes which methods it compiles, and on the next launch
//! compiles them ahead of need on another core.
//!
//! The runtime trusts a profile and overwrites it in place, so it never sees the stored one. Each
//! launch gets a private copy, and at exit publishes the new one by rename, behind a checksum.
//! Whatever goes wrong here, the launch goes on without a profile.
//!
//! A brief launch stores an empty profile. Later ones then go without, until one of them is long.

use std::collections::BinaryHeap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::{Duration, SystemTime};
use std::{env, fs, process, thread};

use super::coreclr::Runtime;
use super::multicore_jit::MulticoreJit;
use crate::sys::{self, resources};

/// How many files the folder may hold. The least recently written go first.
const MAX_FILES: usize = 64;
const MAX_SIZE: u64 = 4 << 20;

/// An app is brief if its whole process takes less than this many times the processor time that
/// starting the runtime took. A profile costs such an app more than it can save.
const BRIEF: u32 = 4;

struct Profile {
    stored: PathBuf,
    /// The runtime's copy. A launch that goes without a profile has none.
    working: Option<PathBuf>,
    /// The processor time under which this launch counts as brief.
    brief: Option<Duration>,
    /// A forked child runs exit handlers too.
    owner: u32,
}

static PROFILE: OnceLock<Profile> = OnceLock::new();

/// Starts to replay and record the profile for the app and runtime in `key`, where that can help.
pub fn start(runtime: &Runtime, runtime_major: u32, dir: &Path, key: [&Path; 2]) {
    if let Err(cause) = try_start(runtime, runtime_major, dir, key) {
        log::info!("no start-up profile in {}: {cause}", dir.display());
    }
}

fn try_start(runtime: &Runtime, major: u32, dir: &Path, key: [&Path; 2]) -> io::Result<()> {
    let skip = |reason: &str| Err(io::Error::other(reason));
    let Some(jit) = MulticoreJit::of(runtime, major) else {
        return skip("the way to start one is not known for this version of .NET");
    };
    // With this setting the runtime keeps a profile even where it cannot gain, so the host does too.
    let is_forced = env::var_os("DOTNET_MultiCoreJitMinNumCpus").is_some_and(|cores| cores == "1");
    if !is_forced && thread::available_parallelism().is_ok_and(|cores| cores.get() == 1) {
        return skip("there is only one core");
    }
    sys::create_private_dir(dir)?;
    if !sys::is_private_dir(dir) {
        return skip("others can write to the folder");
    }

    let (id, owner) = (checksum(key), process::id());
    let brief = resources::cpu_time().filter(|_| !is_forced).map(|so_far| so_far * BRIEF);
    let stored = dir.join(format!("{id:016x}.profile"));
    let last = unseal(&stored);
    let profile = Profile { stored, working: None, brief, owner };
    match last.as_deref() {
        _ if is_forced => {}
        Some([]) => {
            profile.settle_at_exit();
            return skip("the last launch was too brief to gain from one");
        }
        Some(_) if resources::is_busy() => return skip("every core is busy"),
        _ => {}
    }

    // Containers that share a home folder have the same process ids.
    let name = format!("{id:016x}.{:016x}.tmp", checksum((owner, SystemTime::now())));
    let Some(dir_text) = dir.to_str() else { return skip("the path is not valid UTF-8") };
    let working = dir.join(&name);
    profile.check_out(last, &working);
    evict(dir);
    if jit.start(dir_text, &name).is_none() {
        let _ = fs::remove_file(&working);
        return skip("this runtime cannot record one");
    }
    Profile { working: Some(working), ..profile }.settle_at_exit();
    Ok(())
}

impl Profile {
    /// Puts the `last` profile where the runtime will look.
    fn check_out(&self, last: Option<Vec<u8>>, working: &Path) {
        let Some(last) = last.filter(|last| !last.is_empty()) else {
            return log::info!("recording the start-up profile {}", self.stored.display());
        };
        log::info!("replaying the start-up profile {}", self.stored.display());
        if fs::write(working, last).is_err() {
            let _ = fs::remove_file(working);
        }
    }

    fn settle_at_exit(self) {
        extern "C" fn finish() {
            if let Some(profile) = PROFILE.get().filter(|profile| profile.owner == process::id())
                && let Err(cause) = profile.settle()
            {
                log::info!("cannot save {}: {cause}", profile.stored.display());
                let _ = profile.working.as_ref().map(fs::remove_file);
            }
        }
        PROFILE.get_or_init(|| self);
        sys::at_exit(finish);
    }

    /// Leaves what the next launch should find.
    fn settle(&self) -> io::Result<()> {
        let was_brief = self.brief.zip(resources::cpu_time()).is_some_and(|(max, used)| used < max);
        let Some(working) = &self.working else {
            return if was_brief { Ok(()) } else { fs::remove_file(&self.stored) };
        };
        let mut sealed = if was_brief { Vec::new() } else { read(working)? };
        sealed.extend(checksum(sealed.as_slice()).to_le_bytes());
        // Some file systems write a file out at once if it was cut short and filled again.
        let _ = fs::remove_file(working);
        fs::write(working, sealed)?;
        sys::set_mode(working, 0o600)?;
        fs::rename(working, &self.stored)
    }
}

/// The stored profile, if it is whole.
fn unseal(path: &Path) -> Option<Vec<u8>> {
    let sealed = read(path).ok()?;
    let (profile, seal) = sealed.split_last_chunk()?;
    (*seal == checksum(profile).to_le_bytes()).then(|| profile.into())
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let (file, size) = crate::fs::open_regular(path)?;
    let mut bytes = Vec::with_capacity(size.min(MAX_SIZE) as usize + 1);
    file.take(MAX_SIZE).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Makes room for one more profile. This also clears what killed launches left.
fn evict(dir: &Path) {
    let files: Vec<_> = fs::read_dir(dir).into_iter().flatten().flatten().collect();
    if files.len() < MAX_FILES {
        return;
    }
    let age = |file: &fs::DirEntry| file.metadata().ok()?.modified().ok()?.elapsed().ok();
    let mut by_age: BinaryHeap<_> = files.iter().map(age).zip(0..).collect();
    while by_age.len() >= MAX_FILES
        && let Some((_, oldest)) = by_age.pop()
    {
        let _ = fs::remove_file(files[oldest].path());
    }
}

/// May differ between builds, which costs one launch its profile.
fn checksum(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
