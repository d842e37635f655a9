//! Mounts, system call filters and permissions.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use testapps::fixtures::{self, NET_3_1, NET_6, NET_10, RUNTIMES};
use testapps::machine::unprivileged;
use testapps::{NETCORE, files};

use crate::rig::Rig;

fn with_mounts(steps: &str) -> String {
    format!(r#"exec unshare --map-root-user --mount sh -ec '{steps}; exec "$@"' sh "$@""#)
}

#[test]
#[ignore = "needs user namespaces"]
fn a_missing_proc_is_named() {
    for rig in RUNTIMES.map(Rig::on) {
        rig.blames(
            &with_mounts("mount -t tmpfs none /proc"),
            "/proc is not mounted",
            "mount -t proc",
        );
    }
}

#[test]
#[ignore = "needs user namespaces"]
fn a_runtime_on_a_noexec_mount_is_named() {
    let steps = "mkdir -p nx; mount --bind $DOTNET_ROOT nx; mount -o remount,bind,noexec nx; \
                 export DOTNET_ROOT=$PWD/nx";
    Rig::on(NET_10).blames(&with_mounts(steps), "mounted noexec", "`exec`");
}

#[track_caller]
fn matters_up_to_dotnet_7(script: &str, cause: &str) {
    for rig in [NET_3_1, NET_6].map(Rig::on) {
        rig.blames(script, cause, "COMPlus_EnableDiagnostics=0");
        rig.launch(&format!("export COMPlus_EnableDiagnostics=0; {script}")).succeeds();
    }
    Rig::on(NET_10).launch(script).succeeds();
}

#[test]
fn an_unusable_temporary_folder_is_named() {
    matters_up_to_dotnet_7(r#"TMPDIR=/nowhere exec "$@""#, "/nowhere: No such file");
    matters_up_to_dotnet_7(r#"TMPDIR=$PWD/deny exec "$@""#, "deny: Not a directory");
    let long = format!(r#"TMPDIR=$PWD/{}; mkdir -p $TMPDIR; exec "$@""#, "x".repeat(240));
    matters_up_to_dotnet_7(&long, "too long");
}

#[test]
#[ignore = "needs user namespaces"]
fn a_read_only_temporary_folder_is_named() {
    let script = with_mounts("mount -t tmpfs -o ro none $TMPDIR");
    matters_up_to_dotnet_7(&script, "Read-only file system");
}

#[test]
fn a_ban_on_new_code_is_named_before_the_runtime_can_crash_on_it() {
    let rig = Rig::on(NET_10);
    for how in ["code", "code-by-filter"] {
        rig.blames(&format!(r#"exec ./deny {how} "$@""#), "executable", "MemoryDenyWriteExecute");
    }
}

#[test]
fn a_filtered_system_call_is_named() {
    for rig in RUNTIMES.map(Rig::on) {
        rig.blames(r#"exec ./deny affinity "$@""#, "sched_setaffinity", "SystemCallFilter=");
        rig.blames(r#"exec ./deny clone3 "$@""#, "cannot start threads", "clone3");
    }
}

#[test]
fn a_runtime_file_that_is_closed_to_the_user_is_named() {
    for name in ["libcoreclr.so", "System.Private.CoreLib.dll", "libSystem.Native.so"] {
        let rig = Rig::on(NET_10);
        let framework = format!("shared/{NETCORE}/{NET_10}");
        let dir = rig.sandbox.path("dotnet").join(&framework);
        files::mirror(fixtures::dotnet_root().join(framework), &dir);
        // The mirror shares its files with the fixture.
        fs::remove_file(dir.join(name)).unwrap();
        files::write(dir.join(name), "");
        fs::set_permissions(dir.join(name), fs::Permissions::from_mode(0o000)).unwrap();
        let script = format!(r#"DOTNET_ROOT=$PWD/dotnet; exec {} "$@""#, unprivileged());
        rig.blames(&script, &format!("may not read {}", dir.join(name).display()), "chmod -R a+rX");
    }
}
