//! What commit 6d5c50e left on users' disks keeps working.
//!
//! `6d5c50e.tar.gz` is what its `hostkit` wrote, given the archive's `mirror` and `feed`:
//!
//! ```sh
//! hostkit sdk install 10.0.101 --install-dir root
//! hostkit tool install Fast@1.0.0 --precompile --tool-path bin
//! hostkit tool install Fast@1.0.0 --precompile
//! ```
//!
//! The compiler is a script, and was then taken off the feed, so that only the cache has it. Of
//! the shim `bin/fast` the archive has only the parts that are ever read.

use std::fs;

use sha2::{Digest, Sha256};
use testapps::{NETCORE, Outcome, Run, Sandbox, standin};

use crate::{command, tool, unpacked};

fn released() -> Sandbox {
    unpacked(include_bytes!("6d5c50e.tar.gz"))
}

fn in_root(sandbox: &Sandbox, args: &str) -> Outcome {
    let mut hostkit = command(sandbox, env!("CARGO_BIN_EXE_hostkit"));
    hostkit.env("HOSTKIT_MIRROR", sandbox.path("mirror"));
    hostkit.args(args.split(' ')).args(["--install-dir", "root"]).run()
}

fn is_compiled(launched: Outcome) -> bool {
    standin::added_to(launched.launch().assembly).is_some()
}

#[test]
fn a_root_is_updated_and_emptied_by_its_receipts() {
    let sandbox = released();
    in_root(&sandbox, "sdk install 10.0.101").succeeds().stdout_has("Already there");
    in_root(&sandbox, "runtime update").succeeds().stdout_has(format!("{NETCORE} 10.0.2"));
    command(&sandbox, "root/dotnet").run().stdout_is("10.0.2\n");

    in_root(&sandbox, "runtime uninstall 10.0.1").exits(1).stderr_has("SDK 10.0.101 needs it");
    in_root(&sandbox, "sdk uninstall 10.0.101").succeeds();
    in_root(&sandbox, "runtime uninstall 10.0").succeeds();
    let left = fs::read_dir(sandbox.path("root")).unwrap().map(|it| it.unwrap().file_name());
    assert_eq!(Vec::from_iter(left), [".stage"]);
}

#[test]
fn a_precompiled_tool_stays_so_with_the_cached_compiler() {
    let sandbox = released();
    for version in ["1.0.0", "2.0.0"] {
        tool(&sandbox, &format!("update fast@{version} --tool-path bin")).succeeds().stderr_is("");
        assert!(is_compiled(command(&sandbox, "bin/fast").run()));
    }
    tool(&sandbox, "uninstall fast --tool-path bin").succeeds();
    assert!(!sandbox.path("bin/.store/fast").exists());
}

/// A copy is named after an absolute path and a time, so it is renamed here as that commit would.
#[test]
fn a_local_tool_runs_from_its_precompiled_copy() {
    let sandbox = released();
    let entry_point = sandbox.path("home/.nuget/packages/fast/1.0.0/tools/net10.0/any/Fast.dll");
    let unpacked = entry_point.metadata().unwrap().modified().ok();
    let key = Sha256::digest(format!("{:?}", (&entry_point, unpacked, "linux-x64", Some(10))));
    let copies = sandbox.path("home/.cache/corehost/tools/fast");
    let name = format!("1.0.0-{:.16}", format!("{key:x}"));
    fs::rename(copies.join("1.0.0-416c40d0fdae62f3"), copies.join(name)).unwrap();

    assert!(is_compiled(tool(&sandbox, "run fast")));
    tool(&sandbox, "update fast").succeeds().stdout_has("2.0.0");
    assert!(is_compiled(tool(&sandbox, "run fast")));
}
