//! What `ulimit` and a unit's `Limit` settings do.

use testapps::fixtures::{NET_6, NET_10, RUNTIMES};
use testapps::machine::unprivileged;

use crate::rig::Rig;

fn under(limit: &str) -> String {
    format!(r#"ulimit {limit}; exec "$@""#)
}

#[test]
fn each_limit_is_named_with_its_value() {
    for rig in RUNTIMES.map(Rig::on) {
        rig.blames(&under("-n 12"), "open files are limited to 12", "ulimit -n");
        rig.blames(&under("-v 512000"), "the address space is limited to 500 MiB", "ulimit -v");
        rig.blames(&under("-d 5120"), "private memory is limited to 5 MiB", "ulimit -d");
    }
}

#[test]
fn a_soft_limit_on_files_is_not_blamed_since_the_runtime_raises_it() {
    let script = r#"ulimit -S -n 20; DOTNET_GCHeapHardLimit=1 exec "$@""#;
    Rig::on(NET_10).blames(script, "limits the heap", "hexadecimal");
}

#[test]
fn a_limit_on_file_size_can_be_got_round_as_the_hint_says() {
    let rig = Rig::on(NET_10);
    rig.blames(&under("-f 0"), "files are limited to 0 bytes", "DOTNET_EnableWriteXorExecute=0");
    rig.launch(&format!("export DOTNET_EnableWriteXorExecute=0; {}", under("-f 0"))).succeeds();
}

#[test]
fn a_limit_that_only_some_runtimes_fail_on_is_named_when_one_does() {
    Rig::on(NET_6).blames(&under("-v 1200000"), "limited to 1171 MiB", "ulimit -v");
    Rig::on(NET_10).launch(&under("-v 8000000")).succeeds().stderr_is("");
}

#[test]
fn a_limit_on_tasks_is_not_called_a_lack_of_memory() {
    for rig in RUNTIMES.map(Rig::on) {
        rig.blames(r#"exec ./deny tasks "$@""#, "cannot start threads", "TasksMax=");
    }
}

#[test]
fn locked_memory_matters_where_membarrier_is_denied() {
    let script = format!(r#"ulimit -l 0; exec {} ./deny membarrier "$@""#, unprivileged());
    for rig in RUNTIMES.map(Rig::on) {
        rig.blames(&script, "locked memory is limited to 0 bytes", "membarrier");
    }
}

#[test]
fn one_cause_does_not_hide_another() {
    let script = format!("export DOTNET_GCHeapHardLimit=1G; {}", under("-n 30"));
    let outcome = Rig::on(NET_10).launch(&script).exits(137);
    outcome.stderr_has("limits the heap to 1 byte; also, open files are limited to 30");
}
