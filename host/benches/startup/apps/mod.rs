//! The apps that are measured, each laid out in a sandbox of its own.

mod feed;
mod manifests;

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;

pub use feed::{FANTOMAS, Feed, MINVER, Package};
use manifests::with_packages;
use testapps::fixtures::{self, NET_9, NET_10};
use testapps::{NETCORE, Run, Sandbox, files, samples, sdk, stub};

const HELLO: &str = r#"System.Console.WriteLine($"Hello, {string.Join(' ', args)}");"#;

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
    EmptyOnNet9,
    /// The empty app, with this many packages.
    Packages(usize),
    /// The SDK's own app, which the host finds through global.json.
    Sdk,
    /// Generates a C# client.
    NSwag,
    NSwagOnNet9,
    /// Works out the version of a repository with one commit, in a load context of its own.
    Nbgv,
    /// Reads a spreadsheet. It is written in F#, and rolls forward from .NET 6.
    ArcCommander,
    /// The SDK's C# compiler, which is precompiled already, on a program of one line.
    Csc,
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
    runtime: &'static str,
}

impl App<'_> {
    pub fn lay_out(self) -> Layout {
        let sandbox = Sandbox::new();
        let (app, args): (PathBuf, &[_]) = match self {
            Self::Empty => (with_packages(0).write(sandbox.path("app")), &[]),
            Self::EmptyOnNet9 => (samples::empty(NET_9).write(sandbox.path("app")), &[]),
            Self::Packages(count) => (with_packages(count).write(sandbox.path("app")), &[]),
            Self::Sdk => {
                let pin = serde_json::json!({ "sdk": { "version": sdk::VERSION } });
                sandbox.write_json("global.json", &pin);
                ("build".into(), &[])
            }
            Self::NSwag | Self::NSwagOnNet9 => {
                files::copy(samples::openapi(), sandbox.path("api.json"));
                let app = fixtures::nswag(if matches!(self, Self::NSwag) { 10 } else { 9 });
                (app, &["openapi2csclient", "/input:api.json", "/output:Client.cs"])
            }
            Self::Nbgv => {
                sandbox.write("version.json", r#"{ "version": "1.0" }"#);
                commit(&sandbox, "version.json");
                (fixtures::nbgv(), &["get-version"])
            }
            Self::ArcCommander => (arc_commander(&sandbox), &["investigation", "show"]),
            Self::Csc => {
                sandbox.write("hello.cs", HELLO);
                let pack = sdk::root().join(format!("packs/{NETCORE}.Ref/{NET_10}/ref/net10.0"));
                let references = ["Runtime", "Console"]
                    .map(|name| format!("-reference:\"{}/System.{name}.dll\"\n", pack.display()));
                sandbox.write("references", references.concat());
                let compiler = format!("sdk/{}/Roslyn/bincore/csc.dll", sdk::VERSION);
                (sdk::root().join(compiler), &["@references", "hello.cs"])
            }
            Self::Fantomas(feed) => {
                sandbox.write("in.fs", UNFORMATTED);
                (
                    feed.unpack(FANTOMAS, &sandbox).join("fantomas.dll"),
                    &["--out", "out.fs", "in.fs"],
                )
            }
            Self::MinVer(feed) => {
                sandbox.write("README.md", "");
                commit(&sandbox, "README.md");
                (feed.unpack(MINVER, &sandbox).join("minver.dll"), &["--verbosity", "error"])
            }
        };
        let (root, runtime) = match self {
            Self::Sdk => (sdk::root(), NET_10),
            Self::EmptyOnNet9 | Self::NSwagOnNet9 => (fixtures::dotnet_9_root(), NET_9),
            _ => (fixtures::dotnet_10_root(), NET_10),
        };
        Layout { sandbox, app: app.into(), args, root, runtime }
    }
}

/// Makes the sandbox a repository whose one commit has `file`.
fn commit(sandbox: &Sandbox, file: &str) {
    let git = |words: &str| sandbox.command("git").args(words.split(' ')).run().succeeds();
    git("init");
    git(&format!("add {file}"));
    git("-c user.name=A -c user.email=a@example.invalid commit -m First");
}

/// Lays the app out to run on .NET 10, and has it write the spreadsheet.
fn arc_commander(sandbox: &Sandbox) -> PathBuf {
    let app = sandbox.path("arc/arc.dll");
    files::mirror(fixtures::arc_commander().with_file_name(""), sandbox.path("arc"));
    files::edit_json(app.with_extension("runtimeconfig.json"), |config| {
        config["runtimeOptions"]["rollForward"] = "Major".into();
    });
    let mut create = sandbox.command(fixtures::dotnet_10_root().join("dotnet"));
    create.arg(&app).args(["investigation", "create", "--identifier", "Sample"]).run().succeeds();
    app
}

impl fmt::Display for App<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Empty => write!(f, "Empty app"),
            Self::EmptyOnNet9 => write!(f, "Empty app on .NET 9"),
            Self::Packages(count) if count % 1000 == 0 => {
                write!(f, "{},000 packages", count / 1000)
            }
            Self::Packages(count) => write!(f, "{count} packages"),
            Self::Sdk => write!(f, "Reaching the SDK"),
            Self::NSwag => write!(f, "NSwag"),
            Self::NSwagOnNet9 => write!(f, "NSwag on .NET 9"),
            Self::Nbgv => write!(f, "nbgv"),
            Self::ArcCommander => write!(f, "ARC Commander"),
            Self::Csc => write!(f, "C# compiler"),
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
        stub::install_silent(root.join("shared").join(NETCORE).join(self.runtime));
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
