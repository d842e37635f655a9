//! The start-up profile: the runtime notes which methods it compiles, and on later launches
//! compiles them ahead of need on another core.
//!
//! The runtime trusts a profile and overwrites it in place, so it never sees the stored one. It
//! gets a private copy of the part that is [harmless](filter). Whatever goes wrong here, the launch
//! goes on without a profile.
//!
//! The runtime writes a recording with two system calls or more for each method, which can cost a
//! launch all that it gained. So the first launch records, the second replays and records to find
//! out whether that pays, and later ones only replay until the profile expires.

mod assembly;
mod filter;
mod multicore_jit;
mod recording;
mod store;

use std::ffi::CString;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::{Duration, SystemTime};
use std::{env, fs, io, process, thread};

use assembly::{Location, Trusted};
use filter::Harmless;
use multicore_jit::MulticoreJit;
use recording::{Recording, methods_prepared, methods_used};
use store::{Notes, Stored, Verdict, checksum};

use super::bundle;
use super::coreclr::Runtime;
use crate::sys::{self, resources};

/// An app is brief if its whole process takes less than this many times the processor time that
/// starting the runtime took. A profile costs such an app more than it can save.
const BRIEF: u32 = 4;
/// A profile pays if the replay is the first to reach one method in this many.
const PAYS: u32 = 8;

/// The launch that a profile is for.
pub struct App<'a> {
    pub assembly: &'a Path,
    pub coreclr: &'a Path,
    pub runtime_major: u32,
    pub properties: &'a [(CString, CString)],
    /// The process waits before `Main`, so a replay costs the app no time and is always made.
    pub is_waiting: bool,
}

/// What is left to do when the process exits.
struct Session {
    stored: PathBuf,
    /// The processor time under which this launch counts as brief.
    brief: Option<Duration>,
    role: Role,
    /// A forked child runs exit handlers too.
    owner: u32,
}

enum Role {
    Records {
        /// Where the runtime writes.
        working: PathBuf,
        /// How many methods the profile had that was replayed.
        replayed: Option<u32>,
        watches_loads: bool,
    },
    /// The stored profile stays, unless this launch does much more than the one that recorded it.
    Keeps(Notes),
}

static SESSION: OnceLock<Session> = OnceLock::new();

/// Starts to replay or record the app's profile in `dir`, where that can help.
pub fn start(runtime: &Runtime, dir: &Path, app: &App) {
    if let Err(cause) = try_start(runtime, dir, app) {
        log::info!("no start-up profile in {}: {cause}", dir.display());
    }
}

fn try_start(runtime: &Runtime, dir: &Path, app: &App) -> io::Result<()> {
    let skip = |reason: &str| Err(io::Error::other(reason));
    let Some(jit) = MulticoreJit::of(runtime, app.runtime_major) else {
        return skip("the way to start one is not known for this version of .NET");
    };
    // With this setting the runtime keeps a profile even where it cannot gain, so the host does too.
    let is_forced = env::var_os("DOTNET_MultiCoreJitMinNumCpus").is_some_and(|cores| cores == "1");
    let must_pay = !is_forced && !app.is_waiting;
    if must_pay && thread::available_parallelism().is_ok_and(|cores| cores.get() == 1) {
        return skip("there is only one core");
    }
    sys::create_private_dir(dir)?;
    if !sys::is_private_dir(dir) {
        return skip("others can write to the folder");
    }

    let brief = resources::cpu_time().filter(|_| !is_forced).map(|so_far| so_far * BRIEF);
    let stored = dir.join(format!("{:016x}.profile", checksum([app.assembly, app.coreclr])));
    let settle_at_exit = |role| {
        Session { stored: stored.clone(), brief, role, owner: process::id() }.settle_at_exit();
    };
    let last = Stored::open(&stored);
    let current = last.as_ref().filter(|last| !last.has_expired).map(|last| last.notes);
    let is_busy = must_pay && last.is_some() && resources::is_busy();
    if let Some(notes) = current.filter(|_| must_pay)
        && let Some(reason) = reason_to_skip(notes.verdict, is_busy)
    {
        settle_at_exit(Role::Keeps(notes));
        return skip(reason);
    }

    let replay = last.as_ref().filter(|_| !is_busy).and_then(|last| app.harmless_part(last));
    if replay.is_some() {
        log::info!("replaying the start-up profile {}", stored.display());
    }
    let is_usable = replay.as_ref().is_some_and(|replay| !replay.is_outdated);
    // Containers that share a home folder have the same process ids.
    let unique = checksum((process::id(), SystemTime::now()));
    let working = stored.with_extension(format!("{unique:016x}.tmp"));
    let bytes = replay.as_ref().map(|replay| replay.bytes.as_slice());
    if let Some(notes) = current.filter(|notes| is_usable && notes.verdict != Verdict::Untried) {
        // The runtime always records, but cannot write that into a folder which is gone.
        fs::create_dir(&working)?;
        let started = hand_over(&jit, dir, &working.join("profile"), bytes);
        let _ = fs::remove_dir(&working);
        settle_at_exit(Role::Keeps(notes));
        return started;
    }

    log::info!("recording the start-up profile {}", stored.display());
    store::evict(dir);
    hand_over(&jit, dir, &working, bytes)?;
    let watches_loads = match &replay {
        Some(replay) => replay.watches_loads && !replay.is_outdated && !app.has_startup_hooks(),
        None => last.as_ref().is_some_and(|last| last.notes.watches_loads),
    };
    let replayed = last.filter(|_| is_usable).map(|last| methods_used(&last.recording));
    settle_at_exit(Role::Records { working, replayed, watches_loads });
    Ok(())
}

fn reason_to_skip(verdict: Verdict, is_busy: bool) -> Option<&'static str> {
    match verdict {
        Verdict::Brief => Some("the last launch was too brief to gain from one"),
        Verdict::Useless => Some("replaying it prepared too little to pay"),
        Verdict::Untried | Verdict::Pays => is_busy.then_some("every core is busy"),
    }
}

/// Starts the runtime's profile `working`, below `dir`. The runtime reads it at once, so no file
/// is left if the process is killed.
fn hand_over(
    jit: &MulticoreJit,
    dir: &Path,
    working: &Path,
    replay: Option<&[u8]>,
) -> io::Result<()> {
    let name = working.strip_prefix(dir).ok().and_then(Path::to_str);
    let (dir, name) =
        dir.to_str().zip(name).ok_or(io::Error::other("the path is not valid UTF-8"))?;
    let started = replay.map_or(Ok(()), |replay| fs::write(working, replay)).and_then(|()| {
        jit.start(dir, name).ok_or(io::Error::other("this runtime cannot record one"))
    });
    let _ = fs::remove_file(working);
    started
}

impl App<'_> {
    fn harmless_part(&self, last: &Stored) -> Option<Harmless> {
        let recording = Recording::parse(&last.recording)?;
        let trusted = Trusted::new(self.properties, self.coreclr);
        let entry = match bundle::find(self.assembly.file_name()?.to_str()?) {
            Some((bundle, bytes)) => Location::Bundled(bundle, bytes),
            None => Location::File(self.assembly),
        };
        let watches_loads = last.notes.watches_loads || self.has_startup_hooks();
        filter::harmless(&recording, &trusted, entry, watches_loads)
    }

    /// A hook may differ from launch to launch, so nothing is known of what it does.
    fn has_startup_hooks(&self) -> bool {
        env::var_os("DOTNET_STARTUP_HOOKS").is_some_and(|hooks| !hooks.is_empty())
            || self
                .properties
                .iter()
                .any(|(key, hooks)| **key == *c"STARTUP_HOOKS" && !hooks.is_empty())
    }
}

impl Session {
    fn settle_at_exit(self) {
        extern "C" fn finish() {
            if let Some(session) = SESSION.get().filter(|session| session.owner == process::id())
                && let Err(cause) = session.settle()
            {
                log::info!("cannot save {}: {cause}", session.stored.display());
                if let Role::Records { working, .. } = &session.role {
                    let _ = fs::remove_file(working);
                }
            }
        }
        SESSION.get_or_init(|| self);
        sys::at_exit(finish);
    }

    /// Leaves what the next launch should find.
    fn settle(&self) -> io::Result<()> {
        let cpu_time = resources::cpu_time().unwrap_or_default();
        let was_brief = self.brief.is_some_and(|limit| cpu_time < limit);
        match self.role {
            Role::Keeps(notes) if !was_brief && cpu_time > notes.cpu_time * 3 / 2 => {
                store::expire(&self.stored)
            }
            Role::Keeps(_) => Ok(()),
            Role::Records { ref working, replayed, watches_loads } => {
                let recording = store::read(working)?;
                let verdict = if was_brief { Verdict::Brief } else { judge(&recording, replayed) };
                let notes = Notes { verdict, watches_loads, cpu_time };
                store::publish(notes, &recording, working, &self.stored)
            }
        }
    }
}

/// Counts are used and not times, which vary more with the app's work than with the profile.
fn judge(recording: &[u8], replayed: Option<u32>) -> Verdict {
    let Some(replayed) = replayed else { return Verdict::Untried };
    // The two launches may have been of different commands.
    let in_common = replayed.min(methods_used(recording));
    if methods_prepared(recording) >= in_common / PAYS { Verdict::Pays } else { Verdict::Useless }
}
