//! Each cause in words, with its remedy.

use std::io;
use std::path::PathBuf;

use super::settings::Setting;
use crate::internal::shell::CommandLine;
use crate::sys::resources::Limit;

#[derive(Debug, thiserror::Error)]
pub(super) enum Cause {
    #[error("/proc is not mounted")]
    NoProc,
    #[error("{} is on a file system that is mounted noexec", .0.display())]
    NoExec(PathBuf),
    #[error("this process may not make memory executable, which the JIT must")]
    NoExecutableMemory,
    #[error("this process may not call sched_setaffinity")]
    NoAffinity,
    #[error("this process cannot start threads: {0}")]
    NoThreads(io::Error),
    #[error("this user may not read {}", .0.display())]
    Unreadable(PathBuf),
    #[error("the debugger's pipes cannot be made in {}: {cause}", dir.display())]
    TempDir { dir: PathBuf, cause: io::Error },
    #[error("{setting} limits the heap to {}", size(*bytes))]
    SmallHeap { setting: Setting, bytes: u64 },
    #[error("the GC cannot start with {}", list(.0))]
    GcSettings(Vec<Setting>),
    #[error("{}", limited(*.0, *.1))]
    Limited(Limit, u64),
}

impl Cause {
    pub(super) fn name(&self) -> &'static str {
        match self {
            Cause::NoProc => "no-proc",
            Cause::NoExec(_) => "noexec-mount",
            Cause::NoExecutableMemory | Cause::NoAffinity => "denied-call",
            Cause::NoThreads(cause) if is_denial(cause) => "denied-call",
            Cause::NoThreads(_) | Cause::Limited(..) => "resource-limit",
            Cause::Unreadable(_) => "unreadable-runtime",
            Cause::TempDir { .. } => "no-temp-dir",
            Cause::SmallHeap { .. } | Cause::GcSettings(_) => "gc-setting",
        }
    }

    /// Whether it can keep the library from being loaded at all.
    pub(super) fn stops_loading(&self) -> bool {
        use Limit::{AddressSpace, Data, OpenFiles};
        matches!(
            self,
            Cause::NoExec(_)
                | Cause::Unreadable(_)
                | Cause::Limited(AddressSpace | Data | OpenFiles, _)
        )
    }

    pub(super) fn hint(&self) -> String {
        let hint = match self {
            Cause::NoProc => {
                "mount it: `mount -t proc proc /proc`, or MountAPIVFS=yes in a service unit"
            }
            Cause::NoExec(_) => "move it to another file system, or mount that one with `exec`",
            Cause::NoExecutableMemory => {
                "remove MemoryDenyWriteExecute= from the service unit or sandbox"
            }
            Cause::NoAffinity => {
                "allow it in the seccomp profile, or in the unit's SystemCallFilter="
            }
            Cause::NoThreads(cause) if is_denial(cause) => {
                "allow clone3 in the seccomp profile; an old Docker denies it, so update that"
            }
            Cause::NoThreads(_) => {
                "raise `ulimit -u`, the unit's TasksMax= or the container's --pids-limit"
            }
            Cause::Unreadable(path) => {
                let command = CommandLine::let_all_read(path.parent().unwrap_or(path));
                return format!("let every user read the runtime: {command}");
            }
            Cause::TempDir { .. } => {
                "set TMPDIR to a folder that can be written to, or COMPlus_EnableDiagnostics=0"
            }
            Cause::SmallHeap { setting, .. } if setting.is_variable => {
                "the value is in bytes and hexadecimal, with no unit: 200 MiB is C800000"
            }
            Cause::SmallHeap { .. } => "the value is in bytes, with no unit: 200 MiB is 209715200",
            Cause::GcSettings(_) => "correct or remove that; numbers in variables are hexadecimal",
            Cause::Limited(Limit::AddressSpace, _) => {
                "the runtime reserves far more than it uses: raise `ulimit -v` or LimitAS=, and \
                 limit its memory with DOTNET_GCHeapHardLimit instead"
            }
            Cause::Limited(Limit::Data, _) => "raise `ulimit -d` or LimitDATA=",
            Cause::Limited(Limit::FileSize, _) => {
                "raise `ulimit -f` or LimitFSIZE=, or set DOTNET_EnableWriteXorExecute=0"
            }
            Cause::Limited(Limit::LockedMemory, _) => {
                "raise `ulimit -l` or LimitMEMLOCK=, or allow membarrier in the seccomp profile"
            }
            Cause::Limited(Limit::OpenFiles, _) => {
                "raise `ulimit -n` or LimitNOFILE=; each assembly takes two"
            }
            Cause::Limited(Limit::Stack, _) => "lower `ulimit -s` or LimitSTACK=",
        };
        hint.into()
    }
}

fn is_denial(cause: &io::Error) -> bool {
    cause.kind() == io::ErrorKind::PermissionDenied
}

fn limited(limit: Limit, value: u64) -> String {
    let size = size(value);
    match limit {
        Limit::AddressSpace => format!("the address space is limited to {size}"),
        Limit::Data => format!("private memory is limited to {size}"),
        Limit::FileSize => format!("files are limited to {size}, and compiled code is kept in one"),
        Limit::LockedMemory => format!("locked memory is limited to {size}"),
        Limit::OpenFiles => format!("open files are limited to {value}"),
        Limit::Stack => format!("each thread's stack takes {size}"),
    }
}

fn size(bytes: u64) -> String {
    match bytes {
        1 => "1 byte".into(),
        ..0x400 => format!("{bytes} bytes"),
        0x400..0x10_0000 => format!("{} KiB", bytes >> 10),
        _ => format!("{} MiB", bytes >> 20),
    }
}

fn list(settings: &[Setting]) -> String {
    Vec::from_iter(settings.iter().map(Setting::to_string)).join(" and ")
}
