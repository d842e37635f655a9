//! An app in a sandbox, and the two hosts that can run it.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Read};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};

use testapps::fixtures::{self, RUNTIMES};
use testapps::{App, Outcome, Run, Sandbox};

pub const HOST: &str = env!("CARGO_BIN_EXE_host");

pub struct Rig {
    pub sandbox: Sandbox,
    pub app: PathBuf,
}

impl Rig {
    /// Lays `app` out in the sandbox's `app` folder.
    pub fn new(app: App) -> Self {
        let sandbox = Sandbox::new();
        let app = app.write(sandbox.path("app"));
        Self { sandbox, app }
    }

    /// For an app that is already on disk.
    pub fn around(app: PathBuf) -> Self {
        Self { sandbox: Sandbox::new(), app }
    }

    /// A sample, once on each runtime.
    pub fn each_runtime(sample: fn(&str) -> App) -> impl Iterator<Item = Self> {
        RUNTIMES.into_iter().map(move |version| Self::new(sample(version)))
    }

    /// A command for which the pinned install is the .NET to use.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = self.sandbox.command(program);
        command.env("DOTNET_ROOT", fixtures::dotnet_root());
        command
    }

    /// `host APP`.
    pub fn host(&self) -> Command {
        let mut command = self.command(HOST);
        command.arg(&self.app);
        command
    }

    /// Runs the app with `args` under both hosts. See [`Self::compare`].
    #[track_caller]
    pub fn run_both(&self, args: &[impl AsRef<OsStr>]) -> Outcome {
        self.compare(|mut command| command.args(args).run())
    }

    /// Gives `run` the command `HOST APP` for each host, and returns the outcome under ours.
    ///
    /// Asserts that the exit codes and standard output agree. Standard error is left to the caller,
    /// as the runtime's reports hold addresses and frame counts.
    #[track_caller]
    pub fn compare(&self, run: impl Fn(Command) -> Outcome) -> Outcome {
        let mut dotnet = self.command(fixtures::dotnet());
        dotnet.arg(&self.app);
        let microsofts = run(dotnet);
        run(self.host()).exits(microsofts.code).stdout_is(microsofts.stdout)
    }

    /// Wraps `command` in a shell script, which starts it with `exec "$@"`.
    pub fn through_shell(&self, script: &str, command: &Command) -> Command {
        let mut shell = self.command("sh");
        shell.args(["-c", script, "sh"]).arg(command.get_program()).args(command.get_args());
        shell
    }
}

/// What the descriptors of a child of the `Inspect` sample lead to. Numbers are left out, since
/// the runtime's threads race for them.
pub fn descriptors_of_child(inspect: &mut Command) -> Outcome {
    let find = ["spawn", "/usr/bin/find", "/proc/self/fd/", "-type", "l", "-printf", "%l\\n"];
    let mut outcome = inspect.args(find).run();
    let without_numbers = outcome.stdout.replace(|c: char| c.is_ascii_digit(), "");
    let mut targets: Vec<_> = without_numbers.lines().collect();
    targets.sort_unstable();
    outcome.stdout = targets.join("\n");
    outcome
}

/// An app that is still running. Its input ends when this is finished or dropped.
pub struct Running {
    command: Command,
    child: Child,
    stdout: BufReader<ChildStdout>,
}

impl Running {
    pub fn start(mut command: Command) -> Self {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let stdout = BufReader::new(child.stdout.take().unwrap());
        Self { command, child, stdout }
    }

    /// Waits for the next line of output.
    pub fn read_line(&mut self) -> String {
        let mut line = String::new();
        if self.stdout.read_line(&mut line).unwrap() == 0 {
            let mut errors = String::new();
            self.child.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
            panic!("{:?} ended early:\n{errors}", self.command);
        }
        line.trim_end().to_owned()
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Sends a signal, named as for `kill -s`.
    pub fn signal(&self, name: &str) {
        let pid = self.id();
        Command::new("sh").args(["-c", &format!("kill -s {name} {pid}")]).run().succeeds();
    }

    /// Waits for the end. The outcome holds the output that was not read yet.
    pub fn finish(mut self) -> Outcome {
        let mut output = self.child.wait_with_output().unwrap();
        self.stdout.read_to_end(&mut output.stdout).unwrap();
        Outcome::new(&self.command, output)
    }
}
