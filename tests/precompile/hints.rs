//! Each hint can be followed.

use testapps::fixtures::{NET_3_1, NET_6, NET_10};
use testapps::hint::AWKWARD;
use testapps::standin::{self, added_to};
use testapps::{App, Outcome, Run, files, samples};

use crate::rig::Rig;

/// Fails to precompile `app` in place, in a folder with an awkward name.
fn refusal(rig: &Rig) -> Outcome {
    let mut command = rig.command(env!("CARGO_BIN_EXE_hostkit"));
    command.args(["precompile", "--in-place", "--source", "feed", "--", AWKWARD]).run().exits(1)
}

fn awkward(app: App) -> Rig {
    let rig = Rig::empty();
    app.write(rig.path(AWKWARD));
    rig
}

fn options_used(rig: &Rig) -> String {
    added_to(rig.path(AWKWARD).join("Empty.dll")).unwrap()
}

#[test]
fn an_app_for_another_platform_is_not_broken_in_place() {
    let rig = awkward(samples::empty(NET_10));
    let manifest = rig.path(AWKWARD).join("Empty.deps.json");
    let target = files::read_json(&manifest)["runtimeTarget"]["name"].as_str().unwrap().to_owned();
    files::write(&manifest, files::read(&manifest).replace(&target, &format!("{target}/win-x64")));

    let path = rig.path(AWKWARD);
    rig.precompile_to(&path, "out").run().succeeds().stderr_has("published for win-x64");
    rig.precompile_to(&path, "again").args(["--rid", "linux-x64"]).run().succeeds().stderr_is("");
    refusal(&rig).paste("for that platform: ", rig.shell(), "").succeeds();
    assert!(options_used(&rig).contains("--targetos:windows"));
}

#[test]
fn an_old_app_can_roll_forward_unless_it_carries_its_runtime() {
    let rig = awkward(samples::empty(NET_3_1));
    refusal(&rig).paste("the latest one here: ", rig.shell(), "").succeeds();
    assert!(options_used(&rig).starts_with("10.0.1"));

    let contained =
        App::self_contained("Empty", NET_3_1).file("Empty.dll", samples::assembly("Empty"));
    refusal(&awkward(contained)).stderr_has("hint: it carries that runtime, so publish it again");
}

#[test]
fn a_missing_framework_is_installed_or_rolled_over() {
    let rig = awkward(samples::empty("7.0.0"));
    refusal(&rig).paste("on a later one here: ", rig.shell(), "").exits(1).stderr_has("for .NET 9");
    standin::publish(rig.path("feed"), "9.0.1");
    refusal(&rig).paste("on a later one here: ", rig.shell(), "").succeeds();
}

#[test]
fn a_feed_with_only_other_compilers_asks_for_another_source() {
    let rig = awkward(samples::empty(NET_6));
    refusal(&rig).stderr_has("hint: name a source that has a version 6.x with --add-source");
    standin::publish(rig.path("other"), "6.0.1");
    rig.precompile_to(rig.path(AWKWARD), "out").args(["--add-source", "other"]).run().succeeds();
}
