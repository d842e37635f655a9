//! What a waiting process must have in common with a launch, and the launches that none may serve.

use std::ffi::OsStr;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::os::fd::RawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::Duration;

use super::process::{self, Field, Process, Status};
use super::require;
use super::stamps::Stamp;
use crate::standby::Standby;
use crate::{Environment, sys};

/// Older runtimes are out of support, and were not tried.
const OLDEST_MAJOR: u32 = 8;
pub const MAX_DESCRIPTORS: usize = 64;
const DEFAULT_IDLE: Duration = Duration::from_secs(600);

/// How the names begin of the variables that may be read before `Main`.
const READ_EARLY: [&str; 13] = [
    "DOTNET_", "COMPlus_", "CORECLR_", "CLR_", "LD_", "GLIBC_", "MALLOC_", "LTTNG_", "ICU_",
    "LANG", "LC_", "TZ", "TMPDIR",
];

/// How the runtime's settings begin that bring in a tool, or open a file, when it starts.
const WATCHING: [&str; 9] = [
    "ENABLE_PROFILING",
    "ENABLE_NOTIFICATION_PROFILERS",
    "DiagnosticPorts",
    "DefaultDiagnosticPortSuspend",
    "EnableEventPipe",
    "EnableEventLog",
    "PerfMapEnabled",
    "JitStdOutFile",
    "MultiCoreJitProfile",
];

/// The lines of /proc/PID/status that a process cannot take on, or the runtime reads as it starts.
const STATUS: [&str; 18] = [
    "Uid",
    "Gid",
    "Groups",
    "CapInh",
    "CapPrm",
    "CapEff",
    "CapBnd",
    "CapAmb",
    "NoNewPrivs",
    "Seccomp",
    "Seccomp_filters",
    "SigBlk",
    "SigIgn",
    "Cpus_allowed",
    "Mems_allowed",
    "THP_enabled",
    "Speculation_Store_Bypass",
    "SpeculationIndirectBranch",
];
const FILES: [&str; 6] =
    ["limits", "cgroup", "attr/current", "oom_score_adj", "coredump_filter", "loginuid"];
const NAMESPACES: [&str; 9] =
    ["cgroup", "ipc", "mnt", "net", "pid", "pid_for_children", "time", "user", "uts"];

pub struct Key {
    /// A hash of all that must be equal.
    pub name: String,
    /// The part of that which the keeper checks for itself. See [`context`].
    pub context: u64,
    /// The descriptors that the app inherits.
    pub descriptors: Vec<RawFd>,
    /// The leader of the session, if that has a terminal.
    pub session: Option<Process>,
    /// How long a process waits.
    pub idle: Duration,
    programs: [Option<Stamp>; 2],
}

impl Key {
    /// The key of this process's launch, or why there is none.
    pub fn of(standby: &Standby, environment: &Environment) -> io::Result<Key> {
        require(standby.runtime_major >= OLDEST_MAJOR, "it needs .NET 8 or later")?;
        check_variables(environment)?;
        let own = Process::current();
        let (status, stat) = (own.status()?, own.stat()?);
        check_process(&status)?;
        require(stat.get(Field::Group) != 0, "the process group is in another PID namespace")?;

        let mut descriptors = process::descriptors()?;
        descriptors.retain(|number| process::closes_on_exec(*number) == Some(false));
        require(descriptors.starts_with(&[0, 1, 2]), "a standard stream is closed")?;
        require(descriptors.len() <= MAX_DESCRIPTORS, "too many descriptors are open")?;

        let idle = match environment.text("HOST_STANDBY_IDLE").map(|it| it.parse::<u32>()) {
            None => DEFAULT_IDLE,
            Some(Ok(seconds)) => Duration::from_secs(seconds.into()),
            Some(Err(_)) => return Err(io::Error::other("HOST_STANDBY_IDLE is no whole number")),
        };
        let mut variables =
            Vec::from_iter(environment.vars().filter(|(name, _)| is_read_early(name.as_bytes())));
        variables.sort_by_key(|(name, _)| *name);
        let programs = programs(standby);

        let context = context(own)?;
        let launch = (standby.plan_hash, environment.executable(), &programs, variables, idle);
        let name = format!("{:016x}", hash((launch, context, &descriptors, private_context())));
        let session = Process(stat.get(Field::Session) as _);
        let session = (stat.get(Field::Terminal) != 0).then_some(session);
        Ok(Key { name, context, descriptors, session, idle, programs })
    }

    /// Whether a launch can still have this key, as far as the files tell.
    pub fn is_current(&self, standby: &Standby) -> bool {
        self.programs == programs(standby)
    }
}

/// These are in the key, since a keeper has its copy of the host and of a bundle's table for good.
fn programs(standby: &Standby) -> [Option<Stamp>; 2] {
    [Path::new("/proc/self/exe"), &standby.app].map(Stamp::of)
}

/// Takes a variable's name, or its whole assignment.
pub fn is_read_early(variable: &[u8]) -> bool {
    READ_EARLY.iter().any(|start| variable.starts_with(start.as_bytes()))
}

/// A hash of the rights, limits and surroundings of `process`, as the kernel tells them.
pub fn context(process: Process) -> io::Result<u64> {
    let (status, stat) = (process.status()?, process.stat()?);
    // The kernel refuses this to a process that Landlock confines more closely than `process`.
    let root = process.path("root").metadata()?;
    let scheduling = [Field::Nice, Field::RealTimePriority, Field::Policy].map(|it| stat.get(it));
    // Only a process of the same session can use the caller's terminal.
    let terminal = Some(stat.get(Field::Terminal)).filter(|device| *device != 0);
    Ok(hash((
        STATUS.map(|name| status.get(name)),
        FILES.map(|name| process.read(name).ok()),
        NAMESPACES.map(|name| process.path(&format!("ns/{name}")).read_link().ok()),
        (root.dev(), root.ino()),
        scheduling,
        terminal.map(|device| (device, stat.get(Field::Session))),
    )))
}

/// What children inherit and only the process itself can ask for.
fn private_context() -> impl Hash {
    const IOPRIO_WHO_PROCESS: libc::c_long = 1;
    const KEYCTL_GET_KEYRING_ID: libc::c_long = 0;
    const SESSION_KEYRING: libc::c_long = -3;
    let none: libc::c_long = 0;
    // SAFETY: each call takes only numbers, and with these it only asks.
    let numbers = unsafe {
        [
            libc::personality(0xffff_ffff).into(),
            libc::syscall(libc::SYS_ioprio_get, IOPRIO_WHO_PROCESS, none),
            libc::syscall(libc::SYS_keyctl, KEYCTL_GET_KEYRING_ID, SESSION_KEYRING, none),
        ]
    };
    (numbers, sys::resources::denies_executable_memory())
}

fn check_variables(environment: &Environment) -> io::Result<()> {
    for (name, value) in environment.vars().filter(|(_, value)| !value.is_empty()) {
        if let Some(reason) = objection(&name.to_string_lossy(), value) {
            return Err(io::Error::other(format!("{} {reason}", name.display())));
        }
    }
    Ok(())
}

fn objection(name: &str, value: &OsStr) -> Option<&'static str> {
    let setting = ["DOTNET_", "COMPlus_", "CORECLR_"].iter().find_map(|it| name.strip_prefix(it));
    let is_watching = setting.is_some_and(|it| WATCHING.iter().any(|start| it.starts_with(start)));
    // An empty item, as a script leaves when it adds to an unset list, is let pass.
    let is_relative = |path: &Path| path.is_relative() && path != Path::new("");
    match name {
        _ if value.to_str().is_none() => Some("is not UTF-8"),
        _ if is_watching && value != "0" => Some("acts when the runtime starts"),
        "LD_PRELOAD" | "LD_AUDIT" | "LD_DEBUG" => Some("acts when the process starts"),
        "TMPDIR" | "LD_LIBRARY_PATH" if std::env::split_paths(value).any(|it| is_relative(&it)) => {
            Some("depends on the working directory")
        }
        _ => None,
    }
}

fn check_process(status: &Status) -> io::Result<()> {
    require(status.get("Threads") == "1", "the process has other threads")?;
    require(status.get("TracerPid") == "0", "the process is being debugged or traced")?;
    require(Process::current() != Process(1), "this is a container's first process")?;
    // SAFETY: the call has no preconditions.
    let is_privileged = unsafe { libc::getauxval(libc::AT_SECURE) } != 0;
    require(!is_privileged, "the program has raised privileges")?;
    // The keeper would not learn how the app ended.
    let ignored = u64::from_str_radix(status.get("SigIgn"), 16).unwrap_or(u64::MAX);
    require(ignored & (1 << (libc::SIGCHLD - 1)) == 0, "SIGCHLD is ignored")?;
    // Filters cannot be compared. Those of a container's first process are everyone's there.
    let filters =
        |status: &Status| ["Seccomp", "Seccomp_filters"].map(|it| status.get(it).to_owned());
    let is_common = || Process(1).status().is_ok_and(|first| filters(&first) == filters(status));
    let is_filtered = !matches!(status.get("Seccomp"), "" | "0");
    require(!is_filtered || is_common(), "the process has a seccomp filter of its own")
}

/// May differ between builds, which never share a waiting process.
fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
