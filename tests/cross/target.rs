//! The platforms that have an archive, and how their programs are built and run from here.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use testapps::fixtures::{self, NET_10};
use testapps::{App, Outcome, Run, Sandbox, samples};

use crate::provided;

/// The only .NET 10 for Windows that conda-forge has.
pub const WINDOWS_NET_10: &str = "10.0.0";

#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    X64,
    Arm64,
    Musl,
    Windows,
}

impl Target {
    pub fn rid(self) -> &'static str {
        match self {
            Self::X64 => "linux-x64",
            Self::Arm64 => "linux-arm64",
            Self::Musl => "linux-musl-x64",
            Self::Windows => "win-x64",
        }
    }

    /// The version of the runtime in [`root`](Self::root).
    pub fn version(self) -> &'static str {
        if self == Self::Windows { WINDOWS_NET_10 } else { NET_10 }
    }

    /// A real install.
    pub fn root(self) -> PathBuf {
        match self {
            Self::X64 => fixtures::runtime_root(NET_10),
            Self::Windows => fixtures::windows_root(WINDOWS_NET_10),
            Self::Arm64 | Self::Musl => provided("CROSS_INSTALLS").join(self.rid()),
        }
    }

    /// The unpacked archive.
    pub fn archive(self) -> PathBuf {
        provided("CROSS_ARCHIVES").join(self.rid())
    }

    /// One of the archive's programs.
    pub fn program(self, name: &str) -> PathBuf {
        self.archive().join("bin").join(self.program_name(name))
    }

    pub fn program_name(self, name: &str) -> String {
        if self == Self::Windows { format!("{name}.exe") } else { name.into() }
    }

    pub fn library_name(self, name: &str) -> String {
        if self == Self::Windows { format!("{name}.dll") } else { format!("lib{name}.so") }
    }

    pub fn our_hostfxr(self) -> PathBuf {
        self.archive().join("lib").join(self.library_name("hostfxr"))
    }

    pub fn microsofts_hostfxr(self) -> PathBuf {
        self.root().join("host/fxr").join(self.version()).join(self.library_name("hostfxr"))
    }

    /// What the target's programs call an absolute path of this machine.
    pub fn path(self, path: impl AsRef<Path>) -> String {
        let path = path.as_ref().display().to_string();
        if self == Self::Windows { format!("Z:{}", path.replace('/', r"\")) } else { path }
    }

    /// A command for a program of the target, which is told of no .NET.
    pub fn bare_command(self, sandbox: &Sandbox, program: impl AsRef<OsStr>) -> Command {
        match self {
            Self::X64 => sandbox.command(program),
            Self::Arm64 => {
                let mut qemu = sandbox.command("qemu-aarch64");
                qemu.args(["-L", "/usr/aarch64-linux-gnu"]).arg(program);
                qemu
            }
            Self::Musl => {
                let mut command = sandbox.command(program);
                command.env("LD_LIBRARY_PATH", provided("CROSS_MUSL_LIBRARIES"));
                command
            }
            Self::Windows => {
                let mut wine = sandbox.command("wine");
                wine.arg(program)
                    .env("WINEPREFIX", provided("WINEPREFIX"))
                    .env("WINEDEBUG", "-all")
                    // Wine decodes arguments and file names by the locale.
                    .env("LC_ALL", "C.UTF-8")
                    // Wine finds its server through this, so it must be as the server had it.
                    .env("TMPDIR", std::env::temp_dir());
                wine
            }
        }
    }

    /// A command for which [`root`](Self::root) is the .NET to use.
    pub fn command(self, sandbox: &Sandbox, program: impl AsRef<OsStr>) -> Command {
        let mut command = self.bare_command(sandbox, program);
        command.env("DOTNET_ROOT", self.path(self.root()));
        command.env("DOTNET_SYSTEM_GLOBALIZATION_PREDEFINED_CULTURES_ONLY", "0");
        command
    }

    /// The C client of `hostfxr`. See `client.c` for the arguments that follow.
    pub fn client(self, sandbox: &Sandbox, hostfxr: &Path) -> Command {
        let flag = if self == Self::Windows { "-municode" } else { "-ldl" };
        let name = self.program_name("client");
        let client = self.compile(sandbox, include_str!("client.c"), &[flag], &name);
        let mut command = self.command(sandbox, client);
        command.args([hostfxr, &self.root()].map(|path| self.path(path)));
        command
    }

    /// Microsoft's `dotnet`. Where the install has only its libraries, the client calls them.
    pub fn dotnet(self, sandbox: &Sandbox) -> Command {
        let dotnet = self.root().join(self.program_name("dotnet"));
        if dotnet.exists() {
            return self.command(sandbox, dotnet);
        }
        let mut client = self.client(sandbox, &self.microsofts_hostfxr());
        client.arg("dotnet");
        client
    }

    /// Asserts that both hosts give one output and exit code, and returns the outcome under ours.
    #[track_caller]
    pub fn run_both(self, sandbox: &Sandbox, app: &Path, args: &[&str]) -> Outcome {
        let [ours, theirs] = [self.command(sandbox, self.program("host")), self.dotnet(sandbox)]
            .map(|mut host| lines(host.arg(self.path(app)).args(args).run()));
        ours.exits(theirs.code).stdout_is(theirs.stdout)
    }

    /// Compiles C into the sandbox's file `name`, unless that is there already.
    pub fn compile(self, sandbox: &Sandbox, source: &str, flags: &[&str], name: &str) -> PathBuf {
        let output = sandbox.path(name);
        if !output.exists() {
            let source = sandbox.write("source.c", source);
            self.compiler().arg(source).args(flags).arg("-o").arg(&output).run().succeeds();
        }
        output
    }

    fn compiler(self) -> Command {
        let triple = match self {
            Self::X64 => return testapps::cc::command(),
            Self::Windows => return Command::new("x86_64-w64-mingw32-gcc"),
            Self::Arm64 => "aarch64-linux-gnu",
            Self::Musl => "x86_64-linux-musl",
        };
        let mut zig = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.ci/toolchain"));
        zig.args(["zig", "cc", "-O2", "-dynamic", "-target", triple]);
        zig
    }

    /// A build of the samples' native library that reports `rid`.
    pub fn native_library(self, sandbox: &Sandbox, rid: &str) -> PathBuf {
        let flags = ["-shared", "-fPIC", &format!("-DRID=\"{rid}\"")];
        self.compile(sandbox, samples::WHICHRID_C, &flags, &self.library_name(rid))
    }

    /// `app`, with the native library under each of `rids` built for this target.
    pub fn with_natives(self, sandbox: &Sandbox, app: App, rids: &[&str]) -> App {
        rids.iter().fold(app, |app, rid| {
            let path = format!("runtimes/{rid}/native/{}", self.library_name("whichrid"));
            app.file(&path, self.native_library(sandbox, rid))
        })
    }
}

/// The outcome, with Unix's line ends.
pub fn lines(mut outcome: Outcome) -> Outcome {
    outcome.stdout = outcome.stdout.replace("\r\n", "\n");
    outcome
}
