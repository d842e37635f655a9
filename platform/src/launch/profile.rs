//! The start-up profile: the runtime notes which methods it compiles, and on the next launch
//! compiles them ahead of need on another core.
//!
//! The runtime trusts a profile and overwrites it in place, so it never sees the stored one. Each
//! launch gets a private copy, and at exit publishes the new one by rename, behind a checksum.
//! Whatever goes wrong here, the launch goes on without a profile.

use std::collections::BinaryHeap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::SystemTime;
use std::{fs, process};

use super::coreclr::Runtime;
use super::multicore_jit;
use crate::sys;

/// How many files the folder may hold. The least recently written go first.
const MAX_FILES: usize = 64;
const MAX_SIZE: u64 = 4 << 20;

struct Profile {
    stored: PathBuf,
    working: PathBuf,
    /// A forked child runs exit handlers too.
    owner: u32,
}

static RECORDING: OnceLock<Profile> = OnceLock::new();

/// Starts to replay and record the profile for the app and runtime in `key`.
pub fn start(runtime: &Runtime, dir: &Path, key: [&Path; 2]) {
    match try_start(runtime, dir, key) {
        Ok(()) => sys::at_exit(finish),
        Err(cause) => log::info!("no start-up profile in {}: {cause}", dir.display()),
    }
}

fn try_start(runtime: &Runtime, dir: &Path, key: [&Path; 2]) -> io::Result<()> {
    sys::create_private_dir(dir)?;
    if !sys::is_private_dir(dir) {
        return Err(io::Error::other("others can write to the folder"));
    }
    let (id, owner) = (checksum(key), process::id());
    // Containers that share a home folder have the same process ids.
    let working_name = format!("{id:016x}.{:016x}.tmp", checksum((owner, SystemTime::now())));
    let stored = dir.join(format!("{id:016x}.profile"));
    let profile = Profile { stored, working: dir.join(&working_name), owner };

    let dir = dir.to_str().ok_or_else(|| io::Error::other("the path is not valid UTF-8"))?;
    profile.check_out();
    if multicore_jit::start(runtime, dir, &working_name).is_none() {
        let _ = fs::remove_file(&profile.working);
        return Err(io::Error::other("this runtime cannot record one"));
    }
    RECORDING.get_or_init(|| profile);
    Ok(())
}

extern "C" fn finish() {
    if let Some(profile) = RECORDING.get().filter(|profile| profile.owner == process::id())
        && let Err(cause) = profile.publish()
    {
        log::info!("cannot save {}: {cause}", profile.stored.display());
        let _ = fs::remove_file(&profile.working);
    }
}

impl Profile {
    /// Copies the stored profile, if it is whole, to where the runtime will look.
    fn check_out(&self) {
        let sealed = read(&self.stored).unwrap_or_default();
        match sealed.split_last_chunk() {
            Some((profile, seal)) if *seal == checksum(profile).to_le_bytes() => {
                log::info!("replaying the start-up profile {}", self.stored.display());
                if fs::write(&self.working, profile).is_err() {
                    let _ = fs::remove_file(&self.working);
                }
            }
            _ => log::info!("recording the start-up profile {}", self.stored.display()),
        }
        evict(self.stored.parent().unwrap_or(&self.stored));
    }

    fn publish(&self) -> io::Result<()> {
        let seal = checksum(read(&self.working)?.as_slice()).to_le_bytes();
        fs::OpenOptions::new().append(true).open(&self.working)?.write_all(&seal)?;
        sys::set_mode(&self.working, 0o600)?;
        fs::rename(&self.working, &self.stored)
    }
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
