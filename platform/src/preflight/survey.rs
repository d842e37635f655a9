//! Looking for each cause. The thresholds are from trials on .NET Core 3.1 and .NET 6 to 11.

use std::path::{Path, PathBuf};
use std::sync::RwLock;
use std::{io, thread};

use super::cause::Cause;
use super::settings::Settings;
use crate::sys::resources::{self, Limit};
use crate::{Environment, Os};

const MIB: u64 = 1 << 20;
const GIB: u64 = 1 << 30;

/// As many threads as the runtime starts before `Main`.
const THREADS: usize = 5;

/// A start of a runtime, to be made or just made.
#[derive(Clone, Copy, Debug)]
pub struct Start<'a> {
    /// The coreclr library.
    pub coreclr: &'a Path,
    /// Its major version.
    pub runtime_major: u32,
    /// The runtime properties.
    pub properties: &'a [(&'a str, &'a str)],
    /// The variables.
    pub environment: &'a Environment,
}

pub(super) struct Survey<'a> {
    coreclr: &'a Path,
    major: u32,
    environment: &'a Environment,
    settings: Settings<'a>,
}

impl<'a> Survey<'a> {
    pub(super) fn of(start: Start<'a>) -> Self {
        let Start { coreclr, runtime_major: major, properties, environment } = start;
        Survey {
            coreclr,
            major,
            environment,
            settings: Settings { environment, properties, major },
        }
    }

    pub(super) fn certain(&self) -> impl Iterator<Item = Cause> {
        let dir = self.coreclr.parent().unwrap_or(self.coreclr);
        let heap_limit = self.settings.heap_limit();
        let memory = [
            below(Limit::AddressSpace, if heap_limit.is_some() { 128 * MIB } else { GIB }),
            below(Limit::Data, 16 * MIB),
        ];
        // A thread needs memory too, and that is the cause to name.
        let threads = memory.iter().all(Option::is_none).then(thread_error).flatten();
        let others = [
            lacks_proc().then_some(Cause::NoProc),
            resources::is_noexec(dir).then(|| Cause::NoExec(dir.into())),
            resources::denies_executable_memory().then_some(Cause::NoExecutableMemory),
            resources::denies_affinity().then_some(Cause::NoAffinity),
            self.temp_dir(),
        ];
        let limits = [
            below(Limit::OpenFiles, 32),
            // Before .NET 10 that file is given this size, whatever the limit is.
            self.file_size_below(if self.major < 10 { 2048 * GIB } else { 4 * MIB }),
            threads.map(Cause::NoThreads),
        ];
        let settings = self.bad_settings(&Path::exists);
        others.into_iter().chain(settings).chain(limits).chain(memory).flatten()
    }

    /// What the variables and properties alone do. `exists` looks for a file that they name.
    pub(super) fn bad_settings(&self, exists: &dyn Fn(&Path) -> bool) -> [Option<Cause>; 3] {
        let dir = self.coreclr.parent().unwrap_or(self.coreclr);
        let smallest_heap = if self.major < 7 { 128 << 10 } else { 2 * MIB };
        let small_heap = self.settings.heap_limit().filter(|&(_, bytes)| bytes < smallest_heap);
        [
            small_heap.map(|(setting, bytes)| Cause::SmallHeap { setting, bytes }),
            self.settings.partial_limits().map(Cause::GcSettings),
            self.settings.absent_gc(dir, exists).map(|setting| Cause::GcSettings(vec![setting])),
        ]
    }

    /// What may well have caused `result`, though some starts get past it.
    pub(super) fn suspects(&self, result: i32) -> Vec<Cause> {
        let gc = || Some(self.settings.of_gc()).filter(|it| !it.is_empty()).map(Cause::GcSettings);
        let small_heap = self.settings.heap_limit().is_some_and(|(_, bytes)| bytes < 64 * MIB);
        let suspects = match result.cast_unsigned() {
            // The GC's own codes, and that of a GC library which is not found.
            0x8013_2000..=0x8013_20ff | 0x8007_007e => vec![gc()],
            // Where `membarrier` is denied, the runtime locks a page instead.
            0x8007_ff02 | 0x8007_001f => vec![below(Limit::LockedMemory, 64 << 10)],
            0x8007_0008 | 0x8007_000c | 0x8007_000e | 0x8000_4005 => {
                let stack = resources::limit(Limit::Stack).filter(|&bytes| bytes >= GIB);
                let limits = vec![
                    // The GC of .NET 7 and 8 reserves this much whatever the limit is.
                    below(Limit::AddressSpace, 260 * GIB),
                    below(Limit::Data, GIB),
                    self.file_size_below(64 * MIB),
                    stack.map(|bytes| Cause::Limited(Limit::Stack, bytes)),
                ];
                let blames_gc = small_heap || limits.iter().all(Option::is_none);
                let is_memory = result.cast_unsigned() == 0x8007_000e;
                limits.into_iter().chain((blames_gc && is_memory).then(gc)).collect()
            }
            _ => Vec::new(),
        };
        suspects.into_iter().flatten().collect()
    }

    /// The first of the files that every start needs which is closed to this user.
    pub(super) fn unreadable_file(&self) -> Option<Cause> {
        let others = ["System.Private.CoreLib.dll", &Os::CURRENT.library_name("System.Native")];
        let others = others.map(|name| self.coreclr.with_file_name(name));
        let is_denied = |path: &PathBuf| {
            crate::internal::fs::open_regular(path)
                .is_err_and(|it| it.kind() == io::ErrorKind::PermissionDenied)
        };
        [self.coreclr.into()].into_iter().chain(others).find(is_denied).map(Cause::Unreadable)
    }

    /// Up to .NET 7, a start fails if the debugger's pipes cannot be made.
    fn temp_dir(&self) -> Option<Cause> {
        // The whole path of a pipe must fit in 260 bytes.
        const LONGEST: usize = 230;
        if self.major > 7 || self.settings.is_off("EnableDiagnostics") {
            return None;
        }
        let dir = Path::new(self.environment.var("TMPDIR").unwrap_or("/tmp".as_ref()));
        let cause = match resources::check_writable(dir) {
            Ok(()) if dir.as_os_str().len() > LONGEST => io::Error::other("its path is too long"),
            outcome => outcome.err()?,
        };
        Some(Cause::TempDir { dir: dir.into(), cause })
    }

    /// From .NET 7, compiled code is kept in a file in memory.
    fn file_size_below(&self, bytes: u64) -> Option<Cause> {
        let applies = self.major >= 7 && !self.settings.is_off("EnableWriteXorExecute");
        below(Limit::FileSize, bytes).filter(|_| applies && is_linux())
    }
}

/// Every launch asks this, so it is kept to three system calls.
pub(super) fn fatal() -> Option<Cause> {
    let denied = resources::denies_executable_memory().then_some(Cause::NoExecutableMemory);
    denied.or_else(|| below(Limit::OpenFiles, 14))
}

fn below(limit: Limit, least: u64) -> Option<Cause> {
    resources::limit(limit).filter(|&value| value < least).map(|value| Cause::Limited(limit, value))
}

fn is_linux() -> bool {
    matches!(Os::CURRENT, Os::Linux | Os::LinuxMusl)
}

fn lacks_proc() -> bool {
    is_linux() && !Path::new("/proc/self/maps").exists()
}

/// Why this process cannot have [`THREADS`] more threads at once, if it cannot.
fn thread_error() -> Option<io::Error> {
    let gate = RwLock::new(());
    thread::scope(|scope| {
        let _closed = gate.write();
        let wait = || drop(gate.read());
        (0..THREADS).find_map(|_| {
            thread::Builder::new().stack_size(64 << 10).spawn_scoped(scope, wait).err()
        })
    })
}
