//! The GC's settings.

use testapps::fixtures::{NET_3_1, NET_6, NET_10};
use testapps::samples;

use crate::rig::Rig;

fn with(variable: &str) -> String {
    format!(r#"{variable} exec "$@""#)
}

#[test]
fn a_heap_limit_with_a_unit_is_shown_as_the_runtime_reads_it() {
    for (version, prefix) in [(NET_3_1, "COMPlus"), (NET_6, "DOTNET"), (NET_10, "DOTNET")] {
        let (rig, variable) = (Rig::on(version), format!("{prefix}_GCHeapHardLimit"));
        let cause = format!("{variable}=200MB limits the heap to 512 bytes");
        rig.blames(&with(&format!("{variable}=200MB")), &cause, "C800000");
        rig.launch(&with(&format!("{variable}=C800000"))).succeeds();
    }
    let rig = Rig::new(samples::empty(NET_10).property("System.GC.HeapHardLimit", "200MB"));
    rig.blames(
        &with(""),
        "System.GC.HeapHardLimit=200MB limits the heap to 200 bytes",
        "209715200",
    );
}

#[test]
fn a_variable_that_the_runtime_does_not_read_is_not_blamed() {
    Rig::on(NET_3_1).blames(
        &with("DOTNET_GCHeapHardLimit=1 TMPDIR=/nowhere"),
        "/nowhere",
        "TMPDIR",
    );
}

#[test]
fn other_settings_are_listed_when_the_gc_fails() {
    let rig = Rig::on(NET_10);
    for variable in
        ["DOTNET_GCHeapHardLimitSOH=10000000", "DOTNET_GCName=no.so", "DOTNET_GCRegionRange=1000"]
    {
        rig.blames(&with(variable), &format!("the GC cannot start with {variable}"), "remove");
    }
}
