//! What each release left on users' disks keeps working.
#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]

mod version1;
mod version2;

use std::process::Command;

use flate2::read::GzDecoder;
use testapps::{Framework, Outcome, Run, Sandbox};

fn unpacked(archive: &[u8]) -> Sandbox {
    let sandbox = Sandbox::new();
    let archive = GzDecoder::new(archive);
    tar::Archive::new(archive).unpack(sandbox.root()).unwrap();
    Framework::netcore("10.0.1").write(sandbox.path("dotnet"));
    sandbox
}

fn command(sandbox: &Sandbox, program: &str) -> Command {
    let mut command = sandbox.command(sandbox.path(program));
    command.env("DOTNET_ROOT", sandbox.path("dotnet"));
    command
}

fn tool(sandbox: &Sandbox, args: &str) -> Outcome {
    command(sandbox, env!("CARGO_BIN_EXE_hostkit")).arg("tool").args(args.split(' ')).run()
}
