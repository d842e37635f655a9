//! Choosing versions of frameworks.

use serde_json::json;
use testapps::{ASPNETCORE, App, Framework, NETCORE, Run, files};

use crate::rig::{DLL, Rig, app};

const INSTALLED: [&str; 6] = ["8.0.2", "8.0.10", "8.2.3", "9.0.1", "9.0.4", "10.0.0-rc.1"];

fn asking_for(version: &str) -> App {
    App::portable("App", version)
}

fn chosen(app: App) -> String {
    Rig::with_runtimes(app, &INSTALLED).run().launch().runtime_version().into()
}

fn web(version: &str) -> Framework {
    Framework::new(ASPNETCORE, version)
        .reference(NETCORE, version)
        .option("rollForward", "LatestPatch")
}

#[test]
fn the_config_sets_the_policy() {
    assert_eq!(chosen(asking_for("8.0.2")), "8.0.10");
    assert_eq!(chosen(asking_for("8.1.0")), "8.2.3");
    assert_eq!(chosen(asking_for("8.0.2").option("rollForward", "disable")), "8.0.2");
    assert_eq!(chosen(asking_for("7.0.0").option("rollForward", "LatestMajor")), "9.0.4");
    assert_eq!(chosen(asking_for("8.0.0").option("applyPatches", false)), "8.0.2");
    assert_eq!(chosen(asking_for("7.0.0").option("rollForwardOnNoCandidateFx", 2)), "8.0.10");
    assert_eq!(chosen(asking_for("10.0.0-preview.3")), "10.0.0-rc.1");
}

#[test]
fn options_beat_variables_and_variables_the_config() {
    let rig = Rig::with_runtimes(asking_for("7.0.0").option("rollForward", "Disable"), &INSTALLED);
    let chosen = |options: &[&str], variables: &[(&str, &str)]| {
        let outcome = rig.host(options).arg(DLL).envs(variables.iter().copied()).run();
        outcome.launch().runtime_version().to_owned()
    };
    let major = ("DOTNET_ROLL_FORWARD", "Major");
    assert_eq!(chosen(&[], &[major]), "8.0.10");
    assert_eq!(chosen(&["--roll-forward", "LatestMajor"], &[major]), "9.0.4");
    assert_eq!(chosen(&["--roll-forward-on-no-candidate-fx", "2"], &[]), "8.0.10");
    assert_eq!(chosen(&["--fx-version", "8.0.2"], &[major]), "8.0.2");
    let previews = ("DOTNET_ROLL_FORWARD_TO_PRERELEASE", "1");
    assert_eq!(chosen(&["--roll-forward", "LatestMajor"], &[previews]), "10.0.0-rc.1");
    assert_eq!(chosen(&[], &[major, ("DOTNET_DISABLE_RUNTIME_VERSIONS", "1.0.0;8.0.10")]), "8.0.2");
    rig.host(&[DLL]).env("DOTNET_ROLL_FORWARD_ON_NO_CANDIDATE_FX", "2").run().exits(150);
}

#[test]
fn a_wrong_policy_is_refused_wherever_it_is() {
    Rig::new(app().option("rollForward", "Sideways")).run().exits(147).stderr_has("`Sideways`");
    let mixed = app().option("rollForward", "Major").option("applyPatches", true);
    Rig::new(mixed).run().exits(147).stderr_has("keep only `rollForward`");
    let rig = Rig::new(app());
    rig.host(&[DLL])
        .env("DOTNET_ROLL_FORWARD", "Up")
        .run()
        .exits(147)
        .stderr_has("DOTNET_ROLL_FORWARD");
    rig.host(&["--roll-forward", "Up", DLL]).run().exits(129);
}

#[test]
fn a_half_removed_version_is_passed_over() {
    let rig = Rig::new(app());
    rig.write(format!("dotnet/shared/{NETCORE}/9.0.9/leftover"), "");
    rig.write(format!("dotnet/shared/{NETCORE}/notes/text"), "");
    assert_eq!(rig.run().launch().runtime_version(), "9.0.1");
}

#[test]
fn references_to_one_framework_merge() {
    let both = |policy| {
        let app = App::new("App").reference(NETCORE, "8.0.0").reference(ASPNETCORE, "9.0.0");
        let rig = Rig::with_runtimes(app.option("rollForward", policy), &INSTALLED);
        rig.install(web("9.0.1"));
        rig
    };
    let frameworks = both("Major").probes()["frameworks"].clone();
    let field = |name| [0, 1].map(|index| frameworks[index][name].clone());
    assert_eq!(field("name"), [ASPNETCORE, NETCORE]);
    assert_eq!(field("version"), ["9.0.1", "9.0.4"]);
    assert_eq!(field("roll_forward"), ["Major", "LatestPatch"]);
    both("Minor").run().exits(156).stderr_has("asks for 8.0.0").stderr_has("asks for 9.0.1");
}

#[test]
fn frameworks_may_refer_to_each_other() {
    let rig = Rig::new(App::new("App").reference("A", "1.0.0"));
    for (name, other) in [("A", "B"), ("B", "A")] {
        rig.install(
            Framework::new(name, "1.0.0").reference(other, "1.0.0").reference(NETCORE, "9.0.0"),
        );
    }
    assert_eq!(rig.run().launch().tpa().len(), 5);
}

#[test]
fn the_last_framework_must_hold_the_runtime() {
    let rig = Rig::new(App::new("App").reference(NETCORE, "9.0.0").reference("A", "1.0.0"));
    rig.install(Framework::new("A", "1.0.0"));
    rig.run().exits(131).stderr_has("end in A, which holds no runtime");
}

#[test]
fn a_self_contained_app_needs_no_install() {
    let rig = Rig::with_runtimes(App::self_contained("App", "9.0.1"), &[]);
    let launch = rig.run().launch();
    assert_eq!(launch.coreclr, rig.path("app/libcoreclr.so"));
    assert_eq!(launch.property("FX_DEPS_FILE"), Some(""));
    rig.remove("app/libcoreclr.so");
    rig.run().exits(131);
}

#[test]
fn a_missing_framework_comes_with_a_command_that_works() {
    let rig = Rig::new(asking_for("8.0.0"));
    let outcome = rig.run().exits(150);
    insta::assert_snapshot!(rig.redact(&outcome.stderr).replace(crate::rig::HOST, "host"), @"
    error: cannot find the framework Microsoft.NETCore.App 8.0.0
      [ROOT]/app/App.runtimeconfig.json asks for 8.0.0, roll-forward Minor (the default)
      [ROOT]/dotnet (from DOTNET_ROOT) has Microsoft.NETCore.App 9.0.1
      to install it: hostkit runtime install --for app/App.dll
      hint: install Microsoft.NETCore.App 8.0, or run: host --roll-forward Major app/App.dll
    ");
    let (_, command) = outcome.stderr.split_once("or run: ").unwrap();
    assert_eq!(rig.program("sh").args(["-c", command]).run().launch().runtime_version(), "9.0.1");
}

#[test]
fn a_version_of_two_numbers_is_named_as_the_cause() {
    let rig = Rig::new(app());
    files::edit_json(rig.path(crate::rig::CONFIG), |config| {
        config["runtimeOptions"]["framework"]["version"] = json!("9.0");
    });
    rig.run().exits(150).stderr_has("`9.0` is no version");
}

#[test]
fn what_no_install_would_mend_is_not_answered_with_one() {
    for (reference, message) in [
        (json!({ "name": NETCORE }), "hint: add a `version`"),
        (
            json!({ "name": "microsoft.netcore.app", "version": "9.0.0" }),
            "write `Microsoft.NETCore.App`",
        ),
        (json!({ "name": "Microsoft.WindowsDesktop.App", "version": "9.0.0" }), "only for Windows"),
    ] {
        Rig::new(app().option("framework", reference)).run().exits(150).stderr_has(message);
    }
}

#[test]
fn a_version_from_the_command_line_is_not_blamed_on_the_config() {
    let outcome = Rig::new(app()).host(&["--fx-version", "9.0.5", DLL]).run();
    outcome.exits(150).stderr_has("\n  --fx-version asks for exactly 9.0.5\n");
}
