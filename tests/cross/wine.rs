//! Running Windows programs, in the prefix that `.ci/cross` started.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use testapps::fixtures::{self, NET_3_1};
use testapps::{App, Run, Sandbox, samples};

use crate::{library, provided};

pub const GCC: &str = "x86_64-w64-mingw32-gcc";

/// The Windows build of `host` or `hostkit`.
pub fn built(name: &str) -> PathBuf {
    provided("WINDOWS_BUILD").join(name).with_extension("exe")
}

/// What Windows programs call a path of this machine.
pub fn windows_path(path: impl AsRef<Path>) -> String {
    format!("Z:{}", path.as_ref().display()).replace('/', r"\")
}

/// A command for which the pinned Windows install is the .NET to use.
pub fn wine(sandbox: &Sandbox, program: impl AsRef<OsStr>) -> Command {
    let mut command = sandbox.command("wine");
    command
        .arg(program)
        .env("WINEPREFIX", provided("WINEPREFIX"))
        .env("WINEDEBUG", "-all")
        // Wine decodes arguments and file names by the locale.
        .env("LC_ALL", "C.UTF-8")
        .env("DOTNET_ROOT", windows_path(fixtures::windows_root(NET_3_1)))
        // Wine finds its server through this variable, so it must be as the server had it.
        .env("TMPDIR", std::env::temp_dir());
    command
}

/// Sets a string in the registry's 32-bit view, which `HKCU` shares with the 64-bit one.
pub fn set_registry(sandbox: &Sandbox, key: &str, name: &str, value: &str) {
    let args = ["add", key, "/v", name, "/d", value, "/f", "/reg:32"];
    wine(sandbox, "reg").args(args).run().succeeds();
}

/// The sample app for .NET Core 3.1, with a real DLL for each of `rids`.
pub fn my_app(sandbox: &Sandbox, rids: &[&str]) -> App {
    rids.iter().fold(samples::my_app_for(NET_3_1, rids), |app, rid| {
        let source = format!("#define RID \"{rid}\"\n{}", samples::WHICHRID_C);
        let dll = library(sandbox, GCC, &source, &format!("{rid}.dll"));
        app.file(&format!("runtimes/{rid}/native/whichrid.dll"), dll)
    })
}
