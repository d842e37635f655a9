//! A sandbox whose only package source is its folder `feed`, and whose .NET is the stub.

use std::fs;
use std::ops::Deref;
use std::path::Path;
use std::process::Command;

use testapps::{Framework, Nupkg, Outcome, Run, Sandbox, files};

use crate::HOSTKIT;

pub struct Rig(Sandbox);

impl Rig {
    pub fn new(packages: &[Nupkg]) -> Self {
        let rig = Self(Sandbox::new());
        // Without a file of the user's, the public gallery would be a source.
        rig.write("home/.nuget/NuGet/NuGet.Config", "<configuration/>");
        rig.configure(r#"<add key="feed" value="feed"/>"#, "");
        files::create_dir(rig.path("feed"));
        files::create_dir(rig.path("dotnet"));
        packages.iter().for_each(|package| drop(package.write(rig.path("feed"))));
        rig
    }

    /// A rig whose only source is the loopback feed at `url`, under the key `web`.
    pub fn with_url(url: &str) -> Self {
        let rig = Self::new(&[]);
        rig.configure(&web_source(url), "");
        rig
    }

    pub fn with_runtime(self, version: &str) -> Self {
        Framework::netcore(version).write(self.path("dotnet"));
        self
    }

    pub fn configure(&self, sources: &str, sections: &str) {
        let sources = format!("<packageSources><clear/>{sources}</packageSources>");
        self.write("nuget.config", format!("<configuration>{sources}{sections}</configuration>"));
    }

    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = self.0.command(self.path(program));
        command
            .env("DOTNET_ROOT", self.path("dotnet"))
            .env("NUGET_COMMON_APPLICATION_DATA", self.path("machine"))
            .env("PATH", format!("/usr/bin:/bin:{}", self.path("bin").display()));
        command
    }

    /// `hostkit tool`, with arguments that are split at spaces.
    pub fn hostkit(&self, args: &str) -> Command {
        let mut command = self.command(HOSTKIT);
        command.arg("tool").args(args.split_whitespace());
        command
    }

    pub fn tool(&self, args: &str) -> Outcome {
        self.hostkit(args).run()
    }

    /// Installs into the folder `bin`.
    pub fn install(&self, args: &str) -> Outcome {
        self.tool(&format!("install --tool-path bin {args}"))
    }

    /// Asserts what the shim `bin/say` prints.
    #[track_caller]
    pub fn says(&self, text: &str) {
        self.command("bin/say").run().succeeds().stdout_is(format!("{text}\n"));
    }

    /// The sorted names in a folder.
    pub fn names(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names =
            Vec::from_iter(entries.map(|e| e.unwrap().file_name().into_string().unwrap()));
        names.sort();
        names
    }

    /// Asserts that `bin` holds no tool, and no leftovers of one.
    #[track_caller]
    pub fn has_nothing_installed(&self) {
        let left =
            ["bin", "bin/.store", "bin/.store/.stage"].map(|folder| self.names(folder)).concat();
        assert!(left.is_empty() || left == [".store", ".stage", "hostkit.lock"], "{left:?}");
    }
}

impl Deref for Rig {
    type Target = Sandbox;

    fn deref(&self) -> &Sandbox {
        &self.0
    }
}

pub fn web_source(url: &str) -> String {
    format!(r#"<add key="web" value="{url}" allowInsecureConnections="true"/>"#)
}
