//! The folder of profiles. A file holds the host's notes, the runtime's recording and a checksum.
//! Files from before there were notes have only the last two, and a brief app's recording is empty.

use std::collections::BinaryHeap;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read};
use std::path::Path;
use std::time::{Duration, SystemTime};

use crate::metadata::tables::number;
use crate::sys;

/// How many files the folder may hold. The least recently written go first.
const MAX_FILES: usize = 64;
const MAX_SIZE: u64 = 4 << 20;
/// No recording starts with this.
const NOTES: &[u8; 4] = b"host";
/// After this long a profile is recorded anew, so that it follows how the app is used.
const LIFETIME: Duration = Duration::from_secs(60 * 60);

/// What the launch that recorded a profile found.
#[derive(Clone, Copy, Default)]
pub struct Notes {
    pub verdict: Verdict,
    /// The app has been seen to look at which assemblies are loaded.
    pub watches_loads: bool,
    pub cpu_time: Duration,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Verdict {
    /// That launch replayed nothing.
    #[default]
    Untried = 0,
    Pays = 1,
    /// The launch was over before a profile could save what it costs.
    Brief = 2,
    /// The replay got to few methods before the app did.
    Useless = 3,
}

pub struct Stored {
    pub notes: Notes,
    pub recording: Vec<u8>,
    pub has_expired: bool,
}

impl Stored {
    /// The profile at `path`, if it is whole.
    pub fn open(path: &Path) -> Option<Stored> {
        let sealed = read(path).ok()?;
        let (contents, seal) = sealed.split_last_chunk()?;
        if *seal != checksum(contents).to_le_bytes() {
            return None;
        }
        let (notes, recording) = match contents.strip_prefix(NOTES) {
            Some(rest) => (Notes::decode(rest)?, rest.get(Notes::SIZE..)?),
            None if contents.is_empty() => {
                (Notes { verdict: Verdict::Brief, ..Notes::default() }, contents)
            }
            None => (Notes::default(), contents),
        };
        let has_expired = age(path).is_none_or(|age| age > LIFETIME);
        Some(Stored { notes, recording: recording.into(), has_expired })
    }
}

impl Notes {
    const SIZE: usize = 8;

    fn decode(bytes: &[u8]) -> Option<Notes> {
        let verdicts = [Verdict::Untried, Verdict::Pays, Verdict::Brief, Verdict::Useless];
        Some(Notes {
            verdict: *verdicts.get(number(bytes, 0, 1)? as usize)?,
            watches_loads: number(bytes, 1, 1)? != 0,
            cpu_time: Duration::from_millis(number(bytes, 4, 4)?.into()),
        })
    }

    fn encode(self) -> [u8; Notes::SIZE] {
        let mut bytes = [self.verdict as u8, self.watches_loads.into(), 0, 0, 0, 0, 0, 0];
        let milliseconds = u32::try_from(self.cpu_time.as_millis()).unwrap_or(u32::MAX);
        bytes[4..].copy_from_slice(&milliseconds.to_le_bytes());
        bytes
    }
}

/// Replaces the profile at `path`, by way of the file `working`. An app's exit must wait neither
/// for a lock nor for the disk, so the checksum stands in for both.
pub fn publish(notes: Notes, recording: &[u8], working: &Path, path: &Path) -> io::Result<()> {
    let mut sealed = [NOTES, &notes.encode()[..], recording].concat();
    sealed.extend(checksum(sealed.as_slice()).to_le_bytes());
    // Some file systems write a file out at once if it was cut short and filled again.
    let _ = fs::remove_file(working);
    fs::write(working, sealed)?;
    sys::set_mode(working, 0o600)?;
    fs::rename(working, path)
}

/// Has the next launch record the profile anew.
pub fn expire(path: &Path) -> io::Result<()> {
    File::options().write(true).open(path)?.set_modified(SystemTime::now() - 2 * LIFETIME)
}

pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let (file, size) = crate::internal::fs::open_regular(path)?;
    let mut bytes = Vec::with_capacity(size.min(MAX_SIZE) as usize + 1);
    file.take(MAX_SIZE).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Makes room for one more profile. This also clears what killed launches left.
pub fn evict(dir: &Path) {
    let entries = fs::read_dir(dir).into_iter().flatten().flatten();
    let paths = Vec::from_iter(entries.map(|entry| entry.path()));
    if paths.len() < MAX_FILES {
        return;
    }
    let mut by_age: BinaryHeap<_> = paths.iter().map(|path| age(path)).zip(0..).collect();
    while by_age.len() >= MAX_FILES
        && let Some((_, oldest)) = by_age.pop()
    {
        let path = &paths[oldest];
        let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
    }
}

/// A file server's clock may be a little ahead of ours.
fn age(path: &Path) -> Option<Duration> {
    let since = path.metadata().ok()?.modified().ok()?.elapsed();
    Some(since.unwrap_or_else(|ahead| ahead.duration()))
}

/// May differ between builds, which costs one launch its profile.
pub fn checksum(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
