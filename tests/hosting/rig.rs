//! The real SDK under our host, and the parts that `cargo test` does not build.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use testapps::{NETCORE, Run, Sandbox, files, fixtures, sdk};

pub const HOST: &str = env!("CARGO_BIN_EXE_host");

/// `program` with the words of `line`, set up as for the SDK.
pub fn command(sandbox: &Sandbox, program: impl AsRef<OsStr>, line: &str) -> Command {
    let mut command = sandbox.command(program);
    let variables = sdk::command(sandbox);
    command.envs(variables.get_envs().filter_map(|(name, value)| Some((name, value?))));
    command.args(line.split_whitespace());
    command
}

/// The folder with `libhostfxr.so` and `examples/call`.
pub fn built() -> &'static Path {
    static DIR: OnceLock<PathBuf> = OnceLock::new();
    DIR.get_or_init(|| {
        let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(
            "build --offline -p corehost-hostfxr -p corehost-resolver --lib --example call"
                .split(' '),
        );
        cargo
            .arg("--target-dir")
            .arg(target)
            .current_dir(env!("CARGO_MANIFEST_DIR"))
            .run()
            .succeeds();
        target.join("debug")
    })
}

/// The SDK's folder with the headers of the C API, and nethost.
pub fn host_pack() -> PathBuf {
    let pack = format!("packs/{NETCORE}.Host.linux-x64/{}", fixtures::NET_10);
    sdk::root().join(pack).join("runtimes/linux-x64/native")
}

/// Makes `dotnet` in the sandbox a copy of the install `from` with nothing of Microsoft's host.
pub fn our_root(sandbox: &Sandbox, from: PathBuf) -> PathBuf {
    let root = sandbox.path("dotnet");
    files::mirror(from, &root);
    std::fs::remove_dir_all(root.join("host")).unwrap();
    let runtime = root.join("shared").join(NETCORE).join(fixtures::NET_10);
    std::fs::remove_file(runtime.join("libhostpolicy.so")).unwrap();
    files::mirror(built().join("libhostfxr.so"), root.join("host/fxr/99.0.0/libhostfxr.so"));
    files::copy_program(HOST, root.join("dotnet"));
    root
}
