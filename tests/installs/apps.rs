//! Installing what an app, a tool or a global.json asks for.

use std::path::Path;
use std::process::Command;

use testapps::{ASPNETCORE, App, Framework, NETCORE, Outcome, Run, files, json};

use crate::archive::Archive;
use crate::rig::Rig;
use crate::{HOST, HOSTKIT};

/// The `hostkit` command in a failure's message, as a shell would run it.
pub fn follow(rig: &Rig, failure: &Outcome) -> Command {
    let start =
        ["hostkit runtime install", "hostkit sdk install"].map(|it| failure.stderr.find(it));
    let start = start.into_iter().flatten().next().unwrap_or_else(|| panic!("{failure}"));
    let line = failure.stderr[start..].split(['`', '\n']).next().unwrap();
    let mut shell = rig.command("/bin/sh");
    shell.env("PATH", Path::new(HOSTKIT).parent().unwrap()).args(["-c", line]);
    shell
}

#[test]
fn an_app_gets_what_its_launch_would_choose() {
    let rig = Rig::stocked();
    let roll = |version, policy: &str| App::portable("A", version).option("rollForward", policy);
    let cases = [
        (App::portable("A", "10.0.0"), "core 10.0.2"),
        (App::portable("A", "10.0.0").reference(ASPNETCORE, "10.0.0"), "asp 10.0.2, core 10.0.2"),
        (App::new("A").reference(ASPNETCORE, "9.0.0"), "asp 9.0.4, core 9.0.4"),
        (App::portable("A", "11.0.0-preview.2"), "core 11.0.0-rc.1.5"),
        (roll("10.0.1", "Disable"), "core 10.0.1"),
        (roll("8.0.0", "Major"), "core 9.0.4"),
        (roll("9.0.0", "LatestMajor"), "core 10.0.2"),
    ];
    for (case, (app, expected)) in cases.into_iter().enumerate() {
        let (app, root) = (app.write(rig.path(format!("my app {case}"))), case.to_string());
        files::create_dir(rig.path(&root));
        let launch = || rig.command(HOST).env("DOTNET_ROOT", &root).arg(&app).run();
        follow(&rig, &launch()).env("DOTNET_ROOT", &root).run().succeeds();
        assert_eq!(rig.installed_in(&root), expected);
        launch().launch();
    }
}

#[test]
fn an_app_in_the_draft_format_gets_the_newest_runtime() {
    let rig = Rig::stocked();
    rig.write("draft/A.dll", "");
    rig.write("draft/A.deps.json", r#"{"targets": {"DNXCore,Version=v5.0": {}}, "libraries": {}}"#);
    follow(&rig, &rig.launch("draft/A.dll")).run().succeeds();
    rig.has("core 10.0.2");
}

#[test]
fn what_an_installed_framework_lacks_is_installed() {
    let rig = Rig::stocked();
    Framework::netcore("10.0.1").write(rig.path("dotnet"));
    Framework::new(ASPNETCORE, "10.0.2").reference(NETCORE, "10.0.2").write(rig.path("dotnet"));
    let app = App::portable("A", "10.0.0").reference(ASPNETCORE, "10.0.0").write(rig.path("app"));
    rig.run("runtime install --for app").succeeds();
    rig.has("asp 10.0.2, core 10.0.1, core 10.0.2");
    rig.launch(app).launch();
}

#[test]
fn an_app_that_runs_needs_nothing_unless_a_root_is_named() {
    let rig = Rig::stocked();
    Framework::netcore("10.0.1").write(rig.path("dotnet"));
    App::portable("A", "10.0.0").write(rig.path("app"));
    App::self_contained("A", "10.0.0").write(rig.path("whole"));
    for app in ["app/A.dll", "whole/A.dll"] {
        let args = format!("runtime install --for {app} --mirror absent");
        rig.run(&args).succeeds().stdout_has("Nothing to install");
    }
    rig.run("runtime install --for app/A.dll --install-dir image").succeeds();
    assert_eq!(rig.installed_in("image"), "core 10.0.2");
}

#[test]
fn what_cannot_be_installed_for_an_app_is_named() {
    let rig = Rig::stocked();
    App::portable("A", "10.0.0").reference("Acme.App", "1.0.0").write(rig.path("acme"));
    App::portable("A", "7.0.0").write(rig.path("old"));
    rig.run("runtime install --for acme").exits(1).stderr_has("Acme.App, which is no part of .NET");
    rig.run("runtime install --for old").exits(1).stderr_has("7.0.0 (roll-forward Minor)");
    rig.run("runtime install --for absent.dll").exits(1).stderr_has("absent.dll");
    rig.write("notes.txt", "");
    rig.run("runtime install --for notes.txt").exits(1).stderr_has("notes.txt");
    rig.has("");
}

#[test]
fn a_tool_is_named_by_its_command() {
    let rig = Rig::stocked();
    let app = App::portable("Say", "9.0.0").write(rig.path("build"));
    let nuspec = "<package><metadata><id>Say</id><version>1.0.0</version><packageTypes>\
                  <packageType name='DotnetTool'/></packageTypes></metadata></package>";
    let settings = "<DotNetCliTool Version='1'><Commands>\
                    <Command Name='say' EntryPoint='Say.dll' Runner='dotnet'/></Commands></DotNetCliTool>";
    let package = Archive::default().file("Say.nuspec", nuspec);
    let package = package.file("tools/net9.0/any/DotnetToolSettings.xml", settings);
    rig.write(
        "feed/Say.1.0.0.nupkg",
        package.folder(app.parent().unwrap(), "tools/net9.0/any/").zip(),
    );

    rig.run("tool install -g say --source feed").succeeds();
    rig.run("runtime install --for say --install-dir global").succeeds();
    rig.run("tool uninstall -g say").succeeds();
    rig.run("runtime install --for say").exits(1);
    rig.run("tool install --local say --source feed").succeeds();
    rig.run("runtime install --for say").succeeds();
    assert_eq!([rig.installed_in("global"), rig.installed_in("dotnet")], ["core 9.0.4"; 2]);
    rig.run("tool run say").launch();
}

#[test]
fn an_sdk_is_the_one_that_global_json_would_choose() {
    let rig = Rig::stocked();
    let cases = [
        (json!(null), "10.0.300"),
        (json!({ "version": "10.0.101" }), "10.0.101"),
        (json!({ "version": "10.0.100" }), "10.0.102"),
        (json!({ "version": "10.0.101", "rollForward": "latestPatch" }), "10.0.102"),
        (json!({ "version": "10.0.103", "rollForward": "feature" }), "10.0.200"),
        (json!({ "version": "10.0.100", "rollForward": "latestFeature" }), "10.0.300"),
        (json!({ "version": "8.0.100", "rollForward": "major" }), "9.0.105"),
        (json!({ "version": "9.0.100", "rollForward": "latestMajor" }), "10.0.300"),
        (json!({ "version": "11.0.100-preview.1" }), "11.0.100-rc.1.5"),
    ];
    for (case, (sdk, expected)) in cases.into_iter().enumerate() {
        let (project, root) = (rig.path(format!("project{case}/src")), rig.path(case.to_string()));
        [&project, &root].into_iter().for_each(files::create_dir);
        if !sdk.is_null() {
            files::write_json(project.with_file_name("global.json"), &json!({ "sdk": sdk }));
        }
        let run =
            |mut command: Command| command.env("DOTNET_ROOT", &root).current_dir(&project).run();
        let build = || {
            let mut host = rig.command(HOST);
            host.arg("build");
            run(host)
        };
        run(follow(&rig, &build())).succeeds().stdout_has(format!("Installed SDK {expected} "));
        build().launch();
        run(rig.hostkit("sdk install --mirror absent")).succeeds().stdout_has("Nothing to install");
    }
}

#[test]
fn an_sdk_goes_where_global_json_looks() {
    let rig = Rig::stocked();
    rig.write_json("global.json", &json!({ "sdk": { "version": "10.0.200", "paths": [".sdk"] } }));
    rig.run("sdk install").succeeds();
    assert_eq!(rig.installed_in(".sdk"), "asp 10.0.1, core 10.0.1, sdk 10.0.200");
    rig.run("sdk install").succeeds().stdout_has("Nothing to install");

    rig.write_json("global.json", &json!({ "sdk": { "version": "10.0" } }));
    rig.run("sdk install").exits(1).stderr_has("global.json");
    rig.has("");
}

#[test]
fn a_native_program_needs_nothing() {
    let rig = Rig::stocked();
    testapps::cc::program("int main(void) { return 0; }", &[], rig.path("native"));
    rig.run("runtime install --for ./native").succeeds().stdout_has("Nothing to install");
}
