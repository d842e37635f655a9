//! The ways to start one app.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use testapps::{Run, Sandbox, cc, files};

use crate::apps::{App, Layout, Runtime};
use crate::measure::Figures;

pub const HOST: &str = env!("CARGO_BIN_EXE_host");

#[derive(Clone, Copy)]
pub enum Cores {
    All,
    One,
}

/// An app that is laid out and ready to be started by each contender.
pub struct Arena {
    sandbox: Sandbox,
    layout: Layout,
    cores: Cores,
}

impl Arena {
    pub fn new(app: App, runtime: Runtime, cores: Cores) -> Self {
        let sandbox = Sandbox::new();
        cc::program(include_str!("stopwatch.c"), &[], sandbox.path("stopwatch"));
        let layout = app.lay_out(runtime, &sandbox);
        Self { sandbox, layout, cores }
    }

    /// A C program that is handed the properties which `host` works out.
    pub fn floor(&self) -> Contender {
        let mut probes = self.command(HOST.as_ref());
        probes.args(["--print-probes", "--json"]).arg(&self.layout.assembly);
        let plan = probes.run().succeeds().json();
        let properties = plan["properties"].as_object().expect("a plan has properties");
        let encoded: String = properties
            .iter()
            .map(|(key, value)| format!("{key}\0{}\0", value.as_str().expect("a string")))
            .collect();

        let properties = self.sandbox.write("properties", encoded);
        let floor = self.sandbox.path("floor");
        cc::program(include_str!("floor.c"), &["-ldl"], &floor);
        self.contender(&[&floor, &self.layout.coreclr, &properties, &self.layout.assembly])
    }

    pub fn microsoft(&self) -> Contender {
        match &self.layout.root {
            Some(root) => self.contender(&[&root.join("dotnet"), &self.layout.assembly]),
            None => self.contender(&[&self.layout.assembly.with_extension("")]),
        }
    }

    pub fn host(&self) -> Contender {
        self.contender(&[HOST.as_ref(), &self.layout.assembly])
    }

    pub fn host_replaying_profile(&self) -> Contender {
        self.host_with_profiles_in(&self.sandbox.path("warm-cache"))
    }

    pub fn host_recording_first_profile(&self) -> Contender {
        let cache = self.sandbox.path("cold-cache");
        Contender { discard: Some(cache.clone()), ..self.host_with_profiles_in(&cache) }
    }

    fn host_with_profiles_in(&self, cache: &Path) -> Contender {
        files::create_dir(cache);
        let mut contender = self.host();
        contender.command.env("HOST_STARTUP_PROFILE", "1").env("XDG_CACHE_HOME", cache);
        contender
    }

    fn contender(&self, command_line: &[&Path]) -> Contender {
        let mut command = self.command(&self.sandbox.path("stopwatch"));
        command.arg(match self.cores {
            Cores::All => "all-cores",
            Cores::One => "one-core",
        });
        command.args(command_line).args(self.layout.args);
        Contender { command, discard: None }
    }

    fn command(&self, program: &Path) -> Command {
        let mut command = self.sandbox.command(program);
        // Apps are measured as users run them, with ICU.
        command.env_remove("DOTNET_SYSTEM_GLOBALIZATION_INVARIANT");
        command.envs(self.layout.root.iter().map(|root| ("DOTNET_ROOT", root)));
        command
    }
}

/// One way to start the app, under the stopwatch.
pub struct Contender {
    command: Command,
    /// A folder that is emptied after each run.
    discard: Option<PathBuf>,
}

impl Contender {
    pub fn run(&mut self) -> Figures {
        let report = self.command.run().succeeds().stdout;
        if let Some(folder) = &self.discard {
            fs::remove_dir_all(folder).expect("the sandbox is writable");
            files::create_dir(folder);
        }
        let (nanoseconds, kibibytes) = report.trim().split_once(' ').expect("two numbers");
        let number = |text: &str| text.parse::<f64>().expect("a number");
        Figures { milliseconds: number(nanoseconds) / 1e6, mebibytes: number(kibibytes) / 1024.0 }
    }
}
