//! The example in docs/performance.md.

use testapps::fixtures::NET_10;
use testapps::standin::{FEED_ONLY, added_to};
use testapps::{Run, manual, samples};

use crate::rig::Rig;

#[test]
fn the_example_runs() {
    let [script] = manual::examples("docs/performance.md");
    let rig = Rig::empty();
    samples::my_app(NET_10).write(rig.path("MyApp"));
    rig.sandbox.write("NuGet.Config", FEED_ONLY);

    let mut shell = rig.command("/bin/sh");
    shell.env("PATH", manual::path_with(env!("CARGO_BIN_EXE_hostkit"))).args(["-ec", &script.text]);
    shell.run().succeeds().stdout_has("Precompiled 1 assembly").stdout_has(NET_10);
    assert!(added_to(rig.path("MyApp-fast/MyApp.dll")).is_some());
}
