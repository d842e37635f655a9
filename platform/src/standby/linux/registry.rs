//! The folder in which keepers are found.
//!
//! Each has two files there, named after its key. It holds a lock on `KEY.record`, which has four
//! lines: the place where its process ids count, its own id, its waiter's or 0, and the app. It
//! listens on `KEY.socket` once the waiter is ready. Files that nobody has locked are left over.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::fd::{AsFd, AsRawFd, RawFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::process::{self, Process};
use super::{require, signals};
use crate::standby::{self, Waiting};
use crate::{Environment, sys};

const MAX_PROCESSES: usize = 8;
const MAX_MEMORY: u64 = 512 << 20;
const MAX_RECORD: u64 = 8 << 10;
/// How long `stop` waits for a keeper to end.
const PATIENCE: Duration = Duration::from_secs(10);

pub struct Registry {
    folder: File,
    /// This boot and this PID namespace. Containers and machines may share a home folder.
    place: String,
}

/// The right to be the keeper for a key. Forks share it, until the last of them drops it.
pub struct Slot {
    record: File,
    path: PathBuf,
}

struct Entry {
    keeper: Process,
    /// Its id is 0 until it is ready.
    waiter: Waiting,
}

impl Registry {
    pub fn create(environment: &Environment) -> io::Result<Registry> {
        let path = standby::folder(environment);
        let path = path.ok_or_else(|| io::Error::other("there is no cache folder"))?;
        let registry = sys::create_private_dir(&path).and_then(|()| Registry::at(&path));
        registry.map_err(|cause| io::Error::other(format!("{}: {cause}", path.display())))
    }

    /// `None` if no launch has used standby.
    pub fn open(environment: &Environment) -> io::Result<Option<Registry>> {
        let path = standby::folder(environment).filter(|path| path.exists());
        path.map(|path| Registry::at(&path)).transpose()
    }

    fn at(path: &Path) -> io::Result<Registry> {
        let folder = File::options().read(true).custom_flags(libc::O_DIRECTORY).open(path)?;
        let metadata = folder.metadata()?;
        let is_own = metadata.uid() == rustix::process::geteuid().as_raw();
        require(is_own && metadata.mode() & 0o077 == 0, "others can enter the folder")?;
        let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id")?;
        let namespace = fs::read_link("/proc/self/ns/pid")?;
        Ok(Registry { folder, place: format!("{} {}", boot.trim(), namespace.display()) })
    }

    /// Leads to the very folder that was checked, and is short enough for a socket's address.
    fn path(&self) -> PathBuf {
        format!("/proc/self/fd/{}", self.descriptor()).into()
    }

    pub fn descriptor(&self) -> RawFd {
        self.folder.as_raw_fd()
    }

    fn file(&self, key: &str, extension: &str) -> PathBuf {
        let (boot, _) = self.place.split_once('-').unwrap_or_default();
        self.path().join(format!("{boot}-{key}.{extension}"))
    }

    pub fn socket(&self, key: &str) -> PathBuf {
        self.file(key, "socket")
    }

    /// `None` if the key has a keeper.
    pub fn claim(&self, key: &str) -> io::Result<Option<Slot>> {
        Slot::claim(self.file(key, "record"))
    }

    pub fn record(&self, slot: &Slot, app: &Path, ids: [Process; 2]) -> io::Result<()> {
        // The length never changes, so one write replaces all of it.
        let [keeper, waiter] = ids.map(|process| process.0);
        let head = format!("{}\n{keeper:10}\n{waiter:10}\n", self.place);
        slot.record.write_all_at(&[head.as_bytes(), app.as_os_str().as_bytes()].concat(), 0)
    }

    pub fn waiting(&self) -> io::Result<Vec<Waiting>> {
        let waiters = self.entries()?.into_iter().map(|entry| entry.waiter);
        Ok(waiters.filter(|waiter| waiter.memory > 0).collect())
    }

    pub fn stop(&self) -> io::Result<usize> {
        let entries = self.entries()?;
        // A keeper may have taken on a launch just now. It then gives up its record, and goes on.
        let ends = Vec::from_iter(entries.iter().flat_map(|entry| entry.keeper.watch()));
        entries.iter().for_each(|entry| dismiss(entry.keeper));
        for end in ends {
            process::poll(&[end.as_fd()], Some(PATIENCE))?;
        }
        self.sweep()?;
        Ok(entries.len())
    }

    /// Ends the keepers that are over the caps, and removes what killed ones have left.
    pub fn trim(&self) -> io::Result<()> {
        over_the_caps(self.entries()?).for_each(dismiss);
        self.sweep()
    }

    fn sweep(&self) -> io::Result<()> {
        for path in self.records()?.filter(|path| open_if_locked(path).is_none()) {
            Slot::claim(path)?.into_iter().for_each(Slot::release);
        }
        Ok(())
    }

    fn records(&self) -> io::Result<impl Iterator<Item = PathBuf>> {
        let paths = fs::read_dir(self.path())?.flatten().map(|entry| entry.path());
        Ok(paths.filter(|path| path.extension().is_some_and(|it| it == "record") && path.is_file()))
    }

    /// The keepers that are alive, the newest first.
    fn entries(&self) -> io::Result<Vec<Entry>> {
        let mut entries = Vec::from_iter(self.records()?.filter_map(|path| self.entry(&path)));
        entries.sort_by_key(|entry| entry.waiter.idle);
        Ok(entries)
    }

    fn entry(&self, path: &Path) -> Option<Entry> {
        let (record, mut bytes) = (open_if_locked(path)?, Vec::new());
        (&record).take(MAX_RECORD).read_to_end(&mut bytes).ok()?;
        let mut lines = bytes.splitn(4, |byte| *byte == b'\n');
        lines.next().filter(|place| *place == self.place.as_bytes())?;
        let mut id = || str::from_utf8(lines.next()?).ok()?.trim().parse::<u32>().ok();
        let (keeper, pid) = (Process(id()?.try_into().ok()?), id()?);
        let waiter = Waiting {
            app: OsStr::from_bytes(lines.next()?).into(),
            pid,
            memory: resident_memory(Process(pid.try_into().ok()?)).unwrap_or(0),
            idle: record.metadata().ok()?.modified().ok()?.elapsed().unwrap_or_default(),
        };
        Some(Entry { keeper, waiter })
    }
}

impl Slot {
    fn claim(path: PathBuf) -> io::Result<Option<Slot>> {
        let mut options = File::options();
        let record = options.write(true).create(true).truncate(false).mode(0o600).open(&path)?;
        let slot = Slot { record, path };
        // The last holder may have removed the file just before it let go.
        if lock(&slot.record, libc::F_OFD_SETLK).is_none() || slot.is_removed() {
            return Ok(None);
        }
        slot.record.set_len(0)?;
        let _ = fs::remove_file(slot.path.with_extension("socket"));
        Ok(Some(slot))
    }

    pub fn descriptor(&self) -> RawFd {
        self.record.as_raw_fd()
    }

    pub fn is_removed(&self) -> bool {
        !self.record.metadata().is_ok_and(|record| record.nlink() > 0)
    }

    pub fn release(self) {
        // If someone has removed the record, these names may be a new keeper's.
        if !self.is_removed() {
            let _ = fs::remove_file(self.path.with_extension("socket"));
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// Asks a keeper to end, which it does unless it is serving a launch.
pub fn dismiss(keeper: Process) {
    signals::send(keeper.0, libc::SIGTERM);
    signals::send(keeper.0, libc::SIGCONT);
}

fn over_the_caps(newest_first: Vec<Entry>) -> impl Iterator<Item = Process> {
    let (mut count, mut memory) = (0, 0);
    newest_first.into_iter().filter_map(move |entry| {
        if count == MAX_PROCESSES || memory + entry.waiter.memory > MAX_MEMORY {
            return Some(entry.keeper);
        }
        count += 1;
        memory += entry.waiter.memory;
        None
    })
}

fn resident_memory(process: Process) -> Option<u64> {
    let kibibytes: u64 = process.status().ok()?.get("VmRSS").strip_suffix(" kB")?.parse().ok()?;
    Some(kibibytes << 10)
}

fn open_if_locked(path: &Path) -> Option<File> {
    let record = File::open(path).ok()?;
    (lock(&record, libc::F_OFD_GETLK)? != libc::F_UNLCK).then_some(record)
}

/// Takes or asks for the lock on a record, and gives its type. Unlike `flock`, this kind can be
/// asked for without being taken, so a listing never keeps a launch from leaving a keeper.
fn lock(record: &File, command: libc::c_int) -> Option<libc::c_int> {
    // SAFETY: the type is plain numbers, of which zeros mean the whole file.
    unsafe {
        let mut lock: libc::flock = std::mem::zeroed();
        lock.l_type = libc::F_WRLCK as _;
        (libc::fcntl(record.as_raw_fd(), command, &mut lock) == 0).then_some(lock.l_type.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dismissed(mebibytes: &[u64]) -> Vec<i32> {
        let entries = (1..).zip(mebibytes).map(|(id, size)| Entry {
            keeper: Process(id),
            waiter: Waiting { app: "".into(), pid: 0, memory: size << 20, idle: Duration::ZERO },
        });
        over_the_caps(entries.collect()).map(|keeper| keeper.0).collect()
    }

    #[test]
    fn the_oldest_go_first_and_a_giant_goes_alone() {
        assert_eq!(dismissed(&[30; 10]), [9, 10]);
        assert_eq!(dismissed(&[200, 200, 200, 100]), [3]);
        assert_eq!(dismissed(&[600, 30]), [1]);
    }
}
