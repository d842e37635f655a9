//! `AssemblyDependencyResolver`, which calls back into the host.

use std::path::PathBuf;

use testapps::fixtures::{NET_3_1, NET_6, NET_10};
use testapps::{Run, files, samples};

use crate::rig::Rig;

/// One runtime for each way to call back: the contract, a property, and opening hostpolicy.
fn rigs() -> [Rig; 3] {
    [NET_10, NET_6, NET_3_1].map(|version| Rig::new(samples::plugin_host(version)))
}

fn plugin(rig: &Rig, folder: &str, rids: &[&str]) -> PathBuf {
    samples::plugin(rids).write(rig.sandbox.path(folder))
}

#[test]
fn a_plugin_gets_its_own_dependencies() {
    for rig in rigs() {
        let plugin = plugin(&rig, "plugin", &["win-x64", "linux", "linux-x64"]);
        rig.run_both(&[plugin]).succeeds().stdout_is("plug-in on linux-x64\n");
    }
}

#[test]
fn plugins_resolve_on_many_threads_at_once() {
    for rig in rigs() {
        let rids = ["linux-x64", "linux", "unix", "any"];
        let plugins = rids.map(|rid| plugin(&rig, rid, &[rid, "osx"]));
        let answers = rids.map(|rid| format!("plug-in on {rid}\n")).concat();

        let four_times: Vec<_> = plugins.iter().cycle().take(4 * plugins.len()).collect();
        rig.run_both(&four_times).succeeds().stdout_is(answers.repeat(4));
    }
}

#[test]
fn each_thread_is_told_of_its_own_missing_component() {
    for rig in rigs() {
        let present = plugin(&rig, "plugin", &["linux"]);
        let missing = ["First.dll", "Second.dll"].map(|name| rig.sandbox.path(name));

        let outcome = rig.host().args(&missing).arg(present).run().succeeds().stderr_is("");

        let lines: Vec<_> = outcome.stdout.lines().collect();
        let [first, second, "plug-in on linux"] = lines[..] else { panic!("{outcome}") };
        for (line, own, other) in
            [(first, "First.dll", "Second.dll"), (second, "Second.dll", "First.dll")]
        {
            let (runtimes_words, hosts_words) = line.split_once("Detailed error:").expect(line);
            assert!(runtimes_words.contains(&0x8000_8092_u32.cast_signed().to_string()), "{line}");
            assert!(hosts_words.contains(own) && !hosts_words.contains(other), "{line}");
        }
    }
}

#[test]
fn a_broken_manifest_is_reported_with_its_place() {
    for rig in rigs() {
        let plugin = plugin(&rig, "plugin", &["linux"]);
        files::write(plugin.with_extension("deps.json"), "{\n  ?");
        rig.host()
            .arg(plugin)
            .run()
            .stdout_has("deps.json: invalid JSON")
            .stdout_has("(line 2, column 3)");
    }
}
