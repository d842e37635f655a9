//! A reader's shell: the programs on PATH, real runtimes, and the working directory `app`.

use std::ops::Deref;
use std::process::Command;

use testapps::manual::Example;
use testapps::{App, Outcome, Run, Sandbox, files, fixtures, manual, sdk};

pub struct Reader(Sandbox);

impl Reader {
    pub fn new() -> Self {
        let sandbox = Sandbox::new();
        files::create_dir(sandbox.path("app"));
        Self(sandbox)
    }

    pub fn with(app: App) -> Self {
        let reader = Self::new();
        app.write(reader.path("app"));
        reader
    }

    /// The pages' machine has shorter paths.
    #[track_caller]
    pub fn replay(&self, session: &Example) {
        let (app, root) = (self.path("app"), fixtures::dotnet_root());
        let names =
            [("/app/", &*format!("{}/", app.display())), ("/opt/dotnet", root.to_str().unwrap())];
        session.replay(|| self.shell(), &names);
    }

    /// Asserts that each line of `script` succeeds.
    #[track_caller]
    pub fn types(&self, script: &str) -> Outcome {
        self.shell().args(["-ec", script]).run().succeeds()
    }

    /// The same where there is an SDK.
    #[track_caller]
    pub fn builds(&self, script: &str) -> Outcome {
        let sdk = sdk::command(self);
        let variables = sdk.get_envs().filter_map(|(name, value)| Some((name, value?)));
        let variables = variables.filter(|(name, _)| *name != "PATH");
        self.shell().envs(variables).args(["-ec", script]).run().succeeds()
    }

    fn shell(&self) -> Command {
        let mut shell = self.command("/bin/sh");
        shell.env("PATH", manual::path_with(env!("CARGO_BIN_EXE_host")));
        shell.env("DOTNET_ROOT", fixtures::dotnet_root()).current_dir(self.path("app"));
        shell
    }
}

impl Deref for Reader {
    type Target = Sandbox;

    fn deref(&self) -> &Sandbox {
        &self.0
    }
}
