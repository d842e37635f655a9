//! The example in docs/performance.md.

use std::path::Path;

use testapps::fixtures::NET_10;
use testapps::{Run, samples};

use crate::rig::Rig;
use crate::standin::added_to;

const FEED_ONLY: &str = r#"<configuration><packageSources><clear /><add key="feed" value="feed" />
</packageSources></configuration>"#;

#[test]
fn the_example_runs() {
    let (_, rest) = include_str!("../../docs/performance.md").split_once("```sh\n").unwrap();
    let (script, _) = rest.split_once("```").unwrap();
    let rig = Rig::empty();
    samples::my_app(NET_10).write(rig.path("MyApp"));
    rig.sandbox.write("NuGet.Config", FEED_ONLY);

    let programs = Path::new(env!("CARGO_BIN_EXE_hostkit")).parent().unwrap();
    let mut shell = rig.command("/bin/sh");
    shell.env("PATH", format!("{}:/usr/bin:/bin", programs.display())).args(["-ec", script]);
    shell.run().succeeds().stdout_has("Precompiled 1 assembly").stdout_has(NET_10);
    assert!(added_to(rig.path("MyApp-fast/MyApp.dll")).is_some());
}
