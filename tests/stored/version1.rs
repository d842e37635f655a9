//! What commit 2e99dfb left on users' disks keeps working.
//!
//! `0.1.0.tar.gz` is what its `hostkit` wrote, given the packages in its `feed`:
//!
//! ```sh
//! hostkit tool install Managed@1.0.0 --allow-roll-forward --tool-path bin
//! hostkit tool install Say --tool-path bin
//! hostkit tool install Say
//! ```
//!
//! Of the shim `bin/managed`, a whole copy of `host`, it has only the parts that are ever read.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};

use testapps::fixtures::{self, NET_10};
use testapps::{NETCORE, Run, Sandbox, files, samples};

use crate::{command, tool, unpacked};

fn released() -> Sandbox {
    unpacked(include_bytes!("0.1.0.tar.gz"))
}

#[test]
fn a_store_is_listed_kept_and_emptied() {
    let sandbox = released();
    let listed = tool(&sandbox, "list --tool-path bin").succeeds().stderr_is("");
    listed.stdout_has("managed     1.0.0    managed\nsay         1.0.0    say\n");
    tool(&sandbox, "update say --tool-path bin --source feed").stdout_has("is already installed");
    command(&sandbox, "bin/say").run().stdout_is("Say.linux-x64 1.0.0\n");

    for id in ["managed", "say"] {
        tool(&sandbox, &format!("uninstall {id} --tool-path bin")).succeeds();
        assert!(sandbox.path("bin").join(id).symlink_metadata().is_err());
    }
}

#[test]
fn a_shim_is_renewed_and_its_tool_goes_on_rolling_forward() {
    let sandbox = released();
    for version in ["1.0.0", "2.0.0"] {
        tool(&sandbox, &format!("update managed@{version} --tool-path bin --source feed"))
            .succeeds();
        let launch = command(&sandbox, "bin/managed").run().launch();
        assert!(launch.assembly.starts_with(sandbox.path("bin/.store/managed").join(version)));
        assert_eq!(launch.runtime_version(), "10.0.1");
    }
}

#[test]
fn a_manifest_and_its_cached_tool_need_no_restore() {
    let sandbox = released();
    let manifest = files::read(sandbox.path("dotnet-tools.json"));
    tool(&sandbox, "run say a").stdout_is("Say.linux-x64 1.0.0 a\n");
    tool(&sandbox, "update --all --source feed").succeeds();
    assert_eq!(files::read(sandbox.path("dotnet-tools.json")), manifest);
}

/// A profile is named after absolute paths, so it is sealed here as that commit did it.
#[test]
fn a_start_up_profile_is_replayed() {
    fn checksum(value: impl Hash) -> u64 {
        let mut hasher = DefaultHasher::new();
        value.hash(&mut hasher);
        hasher.finish()
    }
    let (sandbox, root) = (Sandbox::new(), fixtures::dotnet_10_root().canonicalize().unwrap());
    let app = samples::inspect(NET_10).write(sandbox.path("app"));
    let launch = || {
        let mut host = sandbox.command(env!("CARGO_BIN_EXE_host"));
        host.env("DOTNET_ROOT", &root).env("DOTNET_MultiCoreJitMinNumCpus", "1");
        host.env("HOST_LOG", "info").arg("--startup-profile").arg(&app).arg("args").run().succeeds()
    };
    launch().stderr_has("recording");

    let coreclr = root.join("shared").join(NETCORE).join(NET_10).join("libcoreclr.so");
    let name = format!("{:016x}.profile", checksum([app.as_path(), &coreclr]));
    let path = sandbox.path("home/.cache/corehost/profiles").join(name);
    let sealed = fs::read(&path).unwrap();
    let recorded = &sealed[..sealed.len() - size_of::<u64>()];
    fs::write(&path, [recorded, &checksum(recorded).to_le_bytes()].concat()).unwrap();
    launch().stderr_has(format!("replaying the start-up profile {}", path.display()));
}
