//! Running a command, and assertions that show everything it printed when they fail.

use std::fmt;
use std::io::ErrorKind;
use std::process::{Command, ExitStatus, Output};

use serde_json::Value;

use crate::machine;
use crate::stub::Launch;

/// Adds [`run`](Run::run) to [`Command`].
pub trait Run {
    /// Runs to the end, capturing both output streams.
    fn run(&mut self) -> Outcome;
}

impl Run for Command {
    #[track_caller]
    fn run(&mut self) -> Outcome {
        let error = match self.output() {
            Ok(output) => return Outcome::new(self, output),
            Err(error) => error,
        };
        let program = self.get_program().to_string_lossy();
        let is_absent = error.kind() == ErrorKind::NotFound && !program.contains(['/', '\\']);
        if is_absent && machine::on_path(&program).is_none() {
            machine::give_up(format_args!(
                "this needs `{program}`: install it, and put it on PATH"
            ));
        }
        panic!("cannot run {program}: {error}")
    }
}

/// What a finished command did. It displays as the exit code and both streams, for snapshots.
#[derive(Debug, Clone)]
pub struct Outcome {
    /// The exit code as a shell shows it: 128 plus the signal, if one ended the process.
    pub code: i32,
    /// Standard output, with invalid UTF-8 replaced.
    pub stdout: String,
    /// Standard error, with invalid UTF-8 replaced.
    pub stderr: String,
    command: String,
}

impl Outcome {
    /// The outcome of a command that was started some other way than by [`Run::run`].
    pub fn new(command: &Command, output: Output) -> Self {
        Self {
            code: shell_code(output.status),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
            command: format!("{command:?}"),
        }
    }

    /// Asserts that the exit code is 0.
    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.exits(0)
    }

    /// Asserts the exit code.
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        self.check(self.code == code, format_args!("exit code {code}"));
        self
    }

    /// Asserts the whole of standard output.
    #[track_caller]
    pub fn stdout_is(self, text: impl AsRef<str>) -> Self {
        let text = text.as_ref();
        self.check(self.stdout == text, format_args!("stdout to be {text:?}"));
        self
    }

    /// Asserts that standard output contains `text`.
    #[track_caller]
    pub fn stdout_has(self, text: impl AsRef<str>) -> Self {
        let text = text.as_ref();
        self.check(self.stdout.contains(text), format_args!("{text:?} in stdout"));
        self
    }

    /// Asserts the whole of standard error.
    #[track_caller]
    pub fn stderr_is(self, text: impl AsRef<str>) -> Self {
        let text = text.as_ref();
        self.check(self.stderr == text, format_args!("stderr to be {text:?}"));
        self
    }

    /// Asserts that standard error contains `text`.
    #[track_caller]
    pub fn stderr_has(self, text: impl AsRef<str>) -> Self {
        let text = text.as_ref();
        self.check(self.stderr.contains(text), format_args!("{text:?} in stderr"));
        self
    }

    /// Standard output as JSON, whatever the exit code.
    #[track_caller]
    pub fn json(&self) -> Value {
        match serde_json::from_str(&self.stdout) {
            Ok(value) => value,
            Err(error) => self.fail(format_args!("JSON on stdout ({error})")),
        }
    }

    /// What the stub runtime was handed. Asserts that it got as far as running the app.
    #[track_caller]
    pub fn launch(&self) -> Launch {
        match Launch::parse(&self.stdout) {
            Some(launch) => launch,
            None => self.fail(format_args!("the stub runtime to be started")),
        }
    }

    #[track_caller]
    fn check(&self, holds: bool, expected: fmt::Arguments) {
        if !holds {
            self.fail(expected);
        }
    }

    #[track_caller]
    fn fail(&self, expected: fmt::Arguments) -> ! {
        panic!("expected {expected}\n$ {}\n{self}", self.command)
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "exit code: {}", self.code)?;
        for (name, text) in [("stdout", &self.stdout), ("stderr", &self.stderr)] {
            if !text.is_empty() {
                writeln!(f, "--- {name}\n{}", text.trim_end_matches('\n'))?;
            }
        }
        Ok(())
    }
}

fn shell_code(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal;
    }
    status.code().expect("a process ends by a signal or with a code")
}
