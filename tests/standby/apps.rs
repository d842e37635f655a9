//! Whole apps on standby: installed tools, published apps and the guide's examples.

use std::fs;

use testapps::fixtures::NET_10;
use testapps::machine::wait_until_idle;
use testapps::manual::{examples, path_with};
use testapps::samples::{inspect, my_app};
use testapps::sdk::{self, Shape};
use testapps::{App, Run, files};

use crate::rig::{HOST, Rig, SERVED, copy_folder, proc_text, wait_until};

fn pack(rig: &Rig, version: &str) {
    let pack =
        ["tool", "pack", "app", "--id", "Inspect", "--command", "inspect", "--output", "feed"];
    rig.hostkit(&[&pack[..], &["--version", version]].concat()).succeeds();
}

#[test]
fn a_tool_keeps_the_choice_through_updates() {
    let rig = Rig::new(inspect(NET_10));
    let tool = |verb: &str, options: &[&str]| {
        let line = ["tool", verb, "Inspect", "--source", "feed", "--tool-path", "bin"];
        rig.hostkit(&[&line, options].concat()).succeeds()
    };
    let run = || {
        let mut shim = rig.command(rig.sandbox.path("bin/inspect"));
        shim.env_remove("HOST_STANDBY").args(["args", "a"]).run().succeeds().stdout_is("[a]\n")
    };
    pack(&rig, "1.0.0");
    tool("install", &[]);
    assert_eq!(rig.traced(run).1, "");
    tool("install", &["--standby"]).stdout_has("standby is now on");
    rig.served(run);

    pack(&rig, "2.0.0");
    tool("update", &[]).stdout_has("Updated");
    rig.served(run);
    tool("update", &["--standby=false"]).stdout_has("standby is now off");
    pack(&rig, "3.0.0");
    tool("update", &[]).stdout_has("Updated");
    assert_eq!(rig.traced(run).1, "");

    let local = rig.hostkit(&["tool", "install", "Inspect", "--source", "feed", "--standby"]);
    local.exits(2).stderr_has("HOST_STANDBY=1");
}

#[test]
fn published_apps_are_served() {
    for shape in [Shape::Portable, Shape::SelfContained, Shape::SingleFile, Shape::SingleFileAll] {
        let (rig, published) = (Rig::new(inspect(NET_10)), shape.published());
        let is_bundle = Shape::BUNDLES.contains(&shape);
        let app = if is_bundle { published.executable() } else { published.assembly() };
        let copy = rig.sandbox.path("published").join(app.file_name().unwrap());
        copy_folder(app.parent().unwrap(), copy.parent().unwrap());
        let microsofts = rig.command(copy.with_extension("")).run().succeeds();
        rig.served(|| rig.command(HOST).arg(&copy).run()).succeeds().stdout_is(microsofts.stdout);
    }
}

#[test]
fn the_option_may_come_before_an_sdk_command() {
    let rig = Rig::new(inspect(NET_10));
    let mut microsofts = sdk::command(&rig.sandbox);
    let listed = microsofts.args(["sln", "--help"]).run().succeeds().stdout;
    let variables = microsofts.get_envs().filter_map(|(name, value)| Some((name, value?)));
    let mut ours = rig.command(HOST);
    ours.envs(variables).env_remove("HOST_STANDBY").args(["--standby", "sln", "--help"]);
    ours.run().succeeds().stdout_is(listed);
    wait_until("the SDK is on standby", || rig.listed().len() == 1);
}

#[test]
fn module_initializers_run_with_the_launch_and_never_before() {
    let initializer = r#"
        [System.Runtime.CompilerServices.ModuleInitializer]
        internal static void Initialize() {
            File.AppendAllText(LOG, $"{Environment.GetEnvironmentVariable("RUN")} ");
        }"#;
    let rig = Rig::new(App::portable("App", NET_10));
    let log = rig.sandbox.path("log");
    let initializer = initializer.replace("LOG", &format!("{log:?}"));
    fs::remove_file(rig.app.with_extension("deps.json")).ok();
    let library =
        format!("public class Library {{ public static void Work() {{}} {initializer} }}");
    sdk::compile(&rig.sandbox, &library, &["-target:library", "-out:app/Library.dll"]);
    let program =
        format!("class Program {{ static void Main() => Library.Work(); {initializer} }}");
    sdk::compile(&rig.sandbox, &program, &["-reference:app/Library.dll", "-out:app/App.dll"]);

    rig.host().env("RUN", "0").run().succeeds();
    for run in ["1", "2", "3"] {
        wait_until_idle(rig.waiting()[0]);
        assert!(rig.traced(|| rig.host().env("RUN", run).run().succeeds()).1.contains(SERVED));
    }
    wait_until_idle(rig.waiting()[0]);
    assert_eq!(files::read(log), "0 0 1 1 2 2 3 3 ");
}

#[test]
fn a_waiting_process_has_replayed_the_profile() {
    let rig = Rig::new(inspect(NET_10));
    rig.host().arg("env").run().succeeds();
    let waiter = rig.waiting()[0];
    wait_until("it has what the app used", || {
        proc_text(waiter, "maps").contains("System.Linq.dll")
    });
}

#[test]
fn the_guides_session_and_git_hook_work() {
    let [session, hook] = examples("docs/standby.md");
    let [] = examples("docs/reference/standby.md");
    let rig = Rig::new(my_app(NET_10));
    let path = format!("{}:{}", rig.sandbox.path("bin").display(), path_with(HOST));
    let shell = || {
        rig.waiting();
        let mut shell = rig.command("sh");
        shell.env("PATH", &path).env_remove("HOST_STANDBY").current_dir(rig.sandbox.path("app"));
        shell
    };
    session.replay(shell, &[("  12216   34.64 MiB     3 s  /app/MyApp.dll", "...")]);
    assert!(rig.take_trace().contains(SERVED));

    // The sample stands in for the formatter, and prints its arguments.
    let install = "hostkit tool pack . --id F --version 1.0.0 --command fantomas --output ../feed
        hostkit tool install F --source ../feed --tool-path ../bin && git init";
    shell().args(["-ec", install]).run().succeeds();
    files::copy_program(
        rig.sandbox.write("hook", hook.text),
        rig.sandbox.path("app/.git/hooks/pre-commit"),
    );
    let commit = "echo >>'a b.fs'; git add '*.fs'; git -c user.name=A -c user.email=a@example.invalid commit -m A";
    rig.served(|| shell().args(["-ec", commit]).run()).succeeds().stderr_has("a b.fs");
}
