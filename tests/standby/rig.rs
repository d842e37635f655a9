//! The ordinary rig, with standby asked for and a proof that it served.

use std::ffi::OsStr;
use std::fs;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;
use testapps::fixtures::{self, NET_9, NET_10};
pub use testapps::machine::wait_until;
use testapps::{App, Outcome, Run};

use crate::ordinary;
pub use crate::ordinary::{HOST, Running, descriptors_of_child};

pub const HOSTKIT: &str = env!("CARGO_BIN_EXE_hostkit");
pub const SERVED: &str = "standby serves this launch";
pub const NONE_WAITING: &str = "no process is waiting for this app and these settings";

pub struct Rig(ordinary::Rig);

impl Deref for Rig {
    type Target = ordinary::Rig;

    fn deref(&self) -> &ordinary::Rig {
        &self.0
    }
}

impl Rig {
    pub fn new(app: App) -> Self {
        Self(ordinary::Rig::new(app))
    }

    /// A sample, once on each runtime that can wait.
    pub fn each_runtime(sample: fn(&str) -> App) -> impl Iterator<Item = Self> {
        [NET_10, NET_9].into_iter().map(move |version| Self::new(sample(version)))
    }

    /// A command that asks for standby, and whose trace goes to [`Self::take_trace`].
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = self.0.command(program);
        command.env("HOST_STANDBY", "1").env("HOST_LOG", "corehost_platform::standby=info");
        command
            .env("COREHOST_TRACEFILE", self.sandbox.path("trace"))
            .env("DOTNET_ROOT", own_root());
        command
    }

    pub fn host(&self) -> Command {
        let mut command = self.command(HOST);
        command.arg(&self.app);
        command
    }

    pub fn through_shell(&self, script: &str, command: &Command) -> Command {
        let mut shell = self.command("sh");
        shell.args(["-c", script, "sh"]).arg(command.get_program()).args(command.get_args());
        shell
    }

    #[track_caller]
    pub fn run_both(&self, args: &[impl AsRef<OsStr>]) -> Outcome {
        self.compare(|mut command| command.args(args).run())
    }

    /// As the ordinary rig's, with our launch served.
    #[track_caller]
    pub fn compare(&self, run: impl Fn(Command) -> Outcome) -> Outcome {
        let mut dotnet = self.command(fixtures::dotnet());
        dotnet.arg(&self.app);
        let microsofts = run(dotnet);
        self.served(|| run(self.host())).exits(microsofts.code).stdout_is(microsofts.stdout)
    }

    /// What `launch` gives when it is served. If no process was waiting, it is run again.
    #[track_caller]
    pub fn served<T>(&self, launch: impl Fn() -> T) -> T {
        let (mut outcome, mut trace) = self.traced(&launch);
        if trace.contains(NONE_WAITING) {
            (outcome, trace) = self.traced(&launch);
        }
        // Of the ordinary rig's checks, the one with closed input is about a launch that never is.
        let is_exempt = trace.contains("a standard stream is closed");
        assert!(trace.contains(SERVED) || is_exempt, "the launch was not served:\n{trace}");
        outcome
    }

    /// Runs `launch` once every process that is due is waiting, and gives its trace too.
    pub fn traced<T>(&self, launch: impl FnOnce() -> T) -> (T, String) {
        self.waiting();
        self.take_trace();
        (launch(), self.take_trace())
    }

    pub fn take_trace(&self) -> String {
        let trace = fs::read_to_string(self.sandbox.path("trace")).unwrap_or_default();
        self.sandbox.write("trace", "");
        trace
    }

    pub fn hostkit(&self, args: &[&str]) -> Outcome {
        self.0.command(HOSTKIT).env("DOTNET_ROOT", own_root()).args(args).run()
    }

    pub fn folder(&self) -> PathBuf {
        self.sandbox.path("home/.cache/corehost/standby")
    }

    /// The ids of the waiting processes, once every keeper has one.
    pub fn waiting(&self) -> Vec<u32> {
        let mut listed = Vec::new();
        wait_until("every keeper has a waiting process", || {
            // Looking at the folder costs far less than starting `hostkit`.
            if self.count("socket") < self.records() {
                return false;
            }
            listed = self.listed().iter().map(|it| it["pid"].as_u64().unwrap() as u32).collect();
            listed.len() == self.records()
        });
        listed
    }

    pub fn listed(&self) -> Vec<Value> {
        let list = self.hostkit(&["standby", "list", "--json"]).succeeds().json();
        list["processes"].as_array().unwrap().clone()
    }

    pub fn records(&self) -> usize {
        self.count("record")
    }

    fn count(&self, extension: &str) -> usize {
        let files = fs::read_dir(self.folder()).into_iter().flatten().flatten();
        files.filter(|file| file.path().extension().is_some_and(|it| it == extension)).count()
    }

    /// Every live process that has this rig's sandbox on its command line.
    pub fn processes(&self) -> Vec<u32> {
        let entries = fs::read_dir("/proc").unwrap().flatten();
        let pids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
        pids.filter(|pid| self.owns(*pid)).collect()
    }

    pub fn owns(&self, pid: u32) -> bool {
        proc_text(pid, "cmdline").contains(self.sandbox.root().to_str().unwrap())
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        self.hostkit(&["standby", "stop"]);
    }
}

/// A copy of the runtimes. Other tests make links to the fixtures' files, which counts as a change.
pub fn own_root() -> &'static Path {
    static ROOT: LazyLock<PathBuf> = LazyLock::new(|| {
        let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("standby-{NET_10}-{NET_9}"));
        if !root.exists() {
            let partial = root.with_file_name("standby-partial");
            for version in [NET_9, NET_10] {
                copy_folder(&fixtures::runtime_root(version), &partial);
            }
            fs::rename(partial, &root).unwrap();
        }
        root
    });
    &ROOT
}

pub fn copy_folder(from: &Path, to: &Path) {
    Command::new("cp").arg("-RLT").args([from, to]).run().succeeds();
}

/// Empty once the process is gone.
pub fn proc_text(pid: u32, name: &str) -> String {
    String::from_utf8_lossy(&fs::read(format!("/proc/{pid}/{name}")).unwrap_or_default()).into()
}

pub fn status(pid: u32, name: &str) -> String {
    let text = proc_text(pid, "status");
    let value = text.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(":\t"));
    value.unwrap_or_default().into()
}

pub fn parent_of(pid: u32) -> u32 {
    status(pid, "PPid").parse().unwrap()
}

/// A process that nobody has reaped yet counts as ended.
pub fn has_ended(pid: u32) -> bool {
    matches!(status(pid, "State").chars().next(), None | Some('Z' | 'X'))
}

/// `target` is a process, or with a minus sign a group. It may have ended.
pub fn kill(signal: &str, target: impl std::fmt::Display) {
    Command::new("sh").args(["-c", &format!("kill -{signal} {target}")]).run();
}
