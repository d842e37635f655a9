//! A sandbox whose .NET is in `dotnet`, and whose only release feed is the folder `mirror`.

use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::process::Command;

use testapps::server::Server;
use testapps::{Outcome, Run, Sandbox, files, manual};
use walkdir::WalkDir;

use crate::mirror::Mirror;
use crate::{HOST, HOSTKIT};

pub struct Rig {
    sandbox: Sandbox,
    pub mirror: Mirror,
    pub server: Server,
}

impl Rig {
    pub fn new() -> Self {
        let sandbox = Sandbox::new();
        // Without a file of the user's, the public gallery would be a source.
        sandbox.write("home/.nuget/NuGet/NuGet.Config", "<configuration/>");
        // The variable is ignored, and the machine's own .NET found, unless the folder exists.
        files::create_dir(sandbox.path("dotnet"));
        let folder = sandbox.path("mirror");
        Self { mirror: Mirror::new(folder.clone()), server: Server::folder(folder), sandbox }
    }

    /// A rig whose mirror has 9.0.4, 10.0.1, 10.0.2 and a preview of 11, with their SDKs.
    pub fn stocked() -> Self {
        let rig = Self::new();
        rig.mirror.release("9.0.4", &["9.0.105"]).release("10.0.1", &["10.0.101", "10.0.200"]);
        rig.mirror.release("10.0.2", &["10.0.102", "10.0.300"]);
        rig.mirror.release("11.0.0-rc.1.5", &["11.0.100-rc.1.5"]);
        rig
    }

    /// The proxy keeps even a wrong address from leading anywhere but to the rig's own server.
    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = self.sandbox.command(self.path(program));
        command.env("DOTNET_ROOT", self.path("dotnet")).env("HOSTKIT_MIRROR", &self.mirror.0);
        command.env("all_proxy", &self.server.origin).env("no_proxy", "127.0.0.1");
        command.env("NUGET_COMMON_APPLICATION_DATA", self.path("machine"));
        command
    }

    /// `hostkit`, with arguments that are split at spaces.
    pub fn hostkit(&self, args: &str) -> Command {
        let mut command = self.command(HOSTKIT);
        command.args(args.split_whitespace());
        command
    }

    /// A shell that has both programs on its PATH.
    pub fn shell(&self) -> Command {
        let mut shell = self.command("/bin/sh");
        shell.env("PATH", manual::path_with(HOSTKIT));
        shell
    }

    pub fn run(&self, args: &str) -> Outcome {
        self.hostkit(args).run()
    }

    pub fn launch(&self, app: impl AsRef<Path>) -> Outcome {
        self.command(HOST).arg(app.as_ref()).run()
    }

    /// What a host would find in `root`, as in `asp 10.0.2, core 10.0.2, sdk 10.0.300`.
    pub fn installed_in(&self, root: &str) -> String {
        let list = |kind: &str| {
            let listed = self.run(&format!("{kind} list --json --install-dir {root}")).json();
            listed[format!("{kind}s")].as_array().unwrap().clone()
        };
        let describe = |row: serde_json::Value| {
            let name = match row["name"].as_str().unwrap() {
                "Microsoft.NETCore.App" => "core",
                "Microsoft.AspNetCore.App" => "asp",
                "Microsoft.WindowsDesktop.App" => "desktop",
                name => &name.to_lowercase(),
            };
            format!("{name} {}", row["version"].as_str().unwrap())
        };
        Vec::from_iter(list("runtime").into_iter().chain(list("sdk")).map(describe)).join(", ")
    }

    #[track_caller]
    pub fn has(&self, expected: &str) {
        assert_eq!(self.installed_in("dotnet"), expected);
    }

    /// All that lies in `folder`, less the lock and its folder.
    pub fn contents(&self, folder: &str) -> Vec<PathBuf> {
        let folder = self.path(folder);
        let entries = WalkDir::new(&folder).min_depth(1).sort_by_file_name().into_iter().flatten();
        let paths = entries.map(|it| it.path().strip_prefix(&folder).unwrap().to_owned());
        paths.filter(|path| !Path::new(".stage/hostkit.lock").starts_with(path)).collect()
    }
}

impl Deref for Rig {
    type Target = Sandbox;

    fn deref(&self) -> &Sandbox {
        &self.sandbox
    }
}
