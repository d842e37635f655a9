//! The examples in docs/tools.md.

use testapps::{App, Run};

use crate::nupkg::Nupkg;
use crate::rig::Rig;

#[test]
fn every_command_in_the_manual_succeeds() {
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    for folder in ["publish", "out/portable", "out/linux"] {
        App::portable("Say", "10.0.0").write(rig.path(folder));
    }
    rig.write("out/say.exe", "");
    let lines = include_str!("../../docs/tools.md").lines();
    let commands = Vec::from_iter(lines.filter_map(|line| line.strip_prefix("hostkit tool ")));
    assert!(!commands.is_empty());
    for command in commands {
        rig.hostkit(command.split('#').next().unwrap()).run().succeeds();
    }
}
