//! The apps that are measured, each laid out in a sandbox of its own.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;

use testapps::fixtures::{self, NET_10};
use testapps::{NETCORE, Run, Sandbox, files, samples, sdk, stub};

use crate::feed::{FANTOMAS, Feed, MINVER};
use crate::manifests::with_packages;

const UNFORMATTED: &str = "module A
let add a b=a+b
type P={Name:string;Age:int}
let rec fib n = match n with |0|1->n | _->fib(n-1)+fib(n-2)
let main argv=
    [1..10]|>List.map(fun x->x*x)|>List.iter(printfn \"%d\")
    0
";

#[derive(Clone, Copy)]
pub enum App<'a> {
    Empty,
    /// The empty app, with this many packages.
    Packages(usize),
    /// The SDK's own app, which the host finds through global.json.
    Sdk,
    /// Generates a C# client.
    NSwag,
    /// Formats a small file.
    Fantomas(&'a Feed),
    /// Works out the version of a repository with one commit.
    MinVer(&'a Feed),
}

pub struct Layout {
    pub sandbox: Sandbox,
    /// What a host is told to run: an assembly, or an SDK command.
    pub app: OsString,
    pub args: &'static [&'static str],
    pub root: PathBuf,
}

impl App<'_> {
    pub fn lay_out(self) -> Layout {
        let sandbox = Sandbox::new();
        let (app, args): (PathBuf, &[_]) = match self {
            Self::Empty => (with_packages(0).write(sandbox.path("app")), &[]),
            Self::Packages(count) => (with_packages(count).write(sandbox.path("app")), &[]),
            Self::Sdk => {
                let pin = serde_json::json!({ "sdk": { "version": sdk::VERSION } });
                sandbox.write_json("global.json", &pin);
                ("build".into(), &[])
            }
            Self::NSwag => {
                files::copy(samples::openapi(), sandbox.path("api.json"));
                (fixtures::nswag(10), &["openapi2csclient", "/input:api.json", "/output:Client.cs"])
            }
            Self::Fantomas(feed) => {
                sandbox.write("in.fs", UNFORMATTED);
                (
                    feed.unpack(FANTOMAS, &sandbox).join("fantomas.dll"),
                    &["--out", "out.fs", "in.fs"],
                )
            }
            Self::MinVer(feed) => {
                let git =
                    |words: &str| sandbox.command("git").args(words.split(' ')).run().succeeds();
                git("init");
                git("-c user.name=A -c user.email=a@example.invalid commit --allow-empty -m First");
                (feed.unpack(MINVER, &sandbox).join("minver.dll"), &["--verbosity", "error"])
            }
        };
        let root = if matches!(self, Self::Sdk) { sdk::root() } else { fixtures::dotnet_10_root() };
        Layout { sandbox, app: app.into(), args, root }
    }
}

impl fmt::Display for App<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Empty => write!(f, "Empty app"),
            Self::Packages(count) if count % 1000 == 0 => {
                write!(f, "{},000 packages", count / 1000)
            }
            Self::Packages(count) => write!(f, "{count} packages"),
            Self::Sdk => write!(f, "Reaching the SDK"),
            Self::NSwag => write!(f, "NSwag"),
            Self::Fantomas(_) => write!(f, "Fantomas"),
            Self::MinVer(_) => write!(f, "MinVer"),
        }
    }
}

impl Layout {
    /// Keeps the real install, manifests and hostpolicy included, and replaces only libcoreclr.
    pub fn on_stub_runtime(self) -> Layout {
        let root = self.sandbox.path("dotnet");
        files::mirror(&self.root, &root);
        stub::install_silent(root.join("shared").join(NETCORE).join(NET_10));
        Layout { root, ..self }
    }

    pub fn dotnet(&self) -> PathBuf {
        self.root.join("dotnet")
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = self.sandbox.command(program);
        // Apps are measured as users run them, with ICU.
        command.env_remove("DOTNET_SYSTEM_GLOBALIZATION_INVARIANT").env("DOTNET_ROOT", &self.root);
        command
    }

    /// `host` starts `app` with the layout's arguments.
    pub fn launch(&self, host: impl AsRef<Path>, app: impl AsRef<OsStr>) -> Command {
        let mut command = self.command(host.as_ref());
        command.arg(app).args(self.args);
        command
    }
}
