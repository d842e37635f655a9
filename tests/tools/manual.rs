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
    let [global, local, once, _] = examples(PAGE);
    let [_layout, manifest] = examples("docs/reference/tools.md");
    let rig = Rig::new(&["1.0.0", "2.0.0"].map(Nupkg::say));
    let home = rig.path("home").display().to_string();
    files::create_dir(rig.path("home/repo/.git"));
    let shell = || {
        let mut shell = rig.command("/bin/sh");
        shell.env("PATH", format!("{}:{home}/.dotnet/tools", manual::path_with(HOSTKIT)));
        shell.current_dir(rig.path("home/repo"));
        shell
    };
    for session in [global, local, once] {
        session.replay(shell, &[("/home/me", &home)]);
    }
    let shown: serde_json::Value = manifest.text.parse().unwrap();
    assert_eq!(files::read_json(rig.path("home/repo/dotnet-tools.json")), shown);
}

#[test]
fn packing() {
    let ([_, _, _, script], rig) = (examples(PAGE), Rig::new(&[]));
    for folder in ["publish", "out/portable", "out/linux"] {
        App::portable("Say", "10.0.0").write(rig.path(folder));
    }
    rig.write("out/say.exe", "");
    types(&rig, &script).stdout_has("Say.linux-x64.1.0.0").stdout_has("Say.win-x64.1.0.0");
}
