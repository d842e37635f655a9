use std::path::PathBuf;

use testapps::{App, Outcome, Run, Sandbox, cc, fixtures, samples};

pub struct Rig {
    pub sandbox: Sandbox,
    app: PathBuf,
}

impl Rig {
    pub fn new(app: App) -> Rig {
        let sandbox = Sandbox::new();
        cc::program(include_str!("deny.c"), &[], sandbox.path("deny"));
        Rig { app: app.write(sandbox.path("app")), sandbox }
    }

    pub fn on(version: &str) -> Rig {
        Rig::new(samples::empty(version))
    }

    /// Runs `script`, in which `"$@"` is the launch.
    pub fn launch(&self, script: &str) -> Outcome {
        self.run(script, &[env!("CARGO_BIN_EXE_host")])
    }

    fn run(&self, script: &str, words: &[&str]) -> Outcome {
        let mut shell = self.sandbox.command("sh");
        shell.env("DOTNET_ROOT", fixtures::dotnet_root());
        shell
            .args(["-ec", &format!("ulimit -c 0; {script}"), "sh"])
            .args(words)
            .arg(&self.app)
            .run()
    }

    /// Asserts that under `script` the launch fails with `cause` alone, and hints at `remedy`.
    #[track_caller]
    pub fn blames(&self, script: &str, cause: &str, remedy: &str) {
        let outcome = self.launch(script).exits(137);
        let line = |label| outcome.stderr.lines().find(|line| line.trim_start().starts_with(label));
        let (error, hint) =
            (line("error: ").unwrap_or_default(), line("hint: ").unwrap_or_default());
        assert!(error.contains(cause) && !error.contains("; also"), "{outcome}");
        assert!(hint.contains(remedy), "{outcome}");
    }
}
