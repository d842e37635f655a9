//! The examples in docs/tools.md.

use testapps::manual::{self, Example, examples};
use testapps::{App, Nupkg, Outcome, Run, files};

use crate::HOSTKIT;
use crate::rig::Rig;

const PAGE: &str = "docs/tools.md";

fn types(rig: &Rig, script: &Example) -> Outcome {
    let mut shell = rig.command("/bin/sh");
    shell.env("PATH", manual::path_with(HOSTKIT)).args(["-ec", &script.text]).run().succeeds()
}

#[test]
fn installing_and_running() {
    let ([script, _, _layout, manifest], rig) = (examples(PAGE), Rig::new(&[Nupkg::say("1.0.0")]));
    types(&rig, &script).stdout_has("Say 1.0.0 hello\n").stdout_has("Say 1.0.0 --version\n");
    let shown: serde_json::Value = manifest.text.parse().unwrap();
    assert_eq!(files::read_json(rig.path("dotnet-tools.json")), shown);
}

#[test]
fn packing() {
    let ([_, script, _, _], rig) = (examples(PAGE), Rig::new(&[]));
    for folder in ["publish", "out/portable", "out/linux"] {
        App::portable("Say", "10.0.0").write(rig.path(folder));
    }
    rig.write("out/say.exe", "");
    types(&rig, &script).stdout_has("Say.linux-x64.1.0.0").stdout_has("Say.win-x64.1.0.0");
}
