//! A hint leads to the remedy that is at hand.

use testapps::{App, Framework, NETCORE, Outcome, Run, files};

use crate::rig::{CONFIG, DLL, HOST, MANIFEST, Rig, app};

/// No real install on this machine can have that version.
fn future() -> Rig {
    Rig::with_runtimes(App::portable("App", "90.0.0"), &[])
}

fn follow(rig: &Rig, failed: Outcome) -> Outcome {
    let (_, command) = failed.stderr.split_once("or run: ").expect(&failed.stderr);
    rig.program("sh").args(["-c", command]).run()
}

#[test]
fn the_command_keeps_the_apps_arguments() {
    let rig = Rig::with_runtimes(app(), &["10.0.1"]);
    let failed = rig.host(&[DLL, "two words", "--flag"]).run().exits(150);
    assert_eq!(follow(&rig, failed).launch().args, ["two words", "--flag"]);
}

#[test]
fn the_install_of_a_repository_is_offered_but_not_taken_unasked() {
    let rig = future();
    Framework::netcore("90.0.1").write(rig.path(".dotnet"));
    rig.write("global.json", r#"{"sdk": {"paths": [".dotnet", "$host$"]}}"#);
    assert_eq!(follow(&rig, rig.run()).launch().runtime_version(), "90.0.1");
}

#[test]
fn a_variable_that_another_hides_is_offered() {
    let rig = Rig::new(app());
    Framework::netcore("10.0.1").write(rig.path("ten"));
    let own = format!("DOTNET_ROOT_{}", platform::Arch::CURRENT).to_uppercase();
    let failed = rig.host(&[DLL]).env(own, rig.path("ten")).run().exits(150);
    assert_eq!(follow(&rig, failed).launch().runtime_version(), "9.0.1");
}

#[test]
fn a_gutted_version_is_named_with_the_one_that_it_hides() {
    let rig = Rig::with_runtimes(app(), &["9.0.1", "9.0.5"]);
    rig.remove(&format!("dotnet/shared/{NETCORE}/9.0.5/libcoreclr.so"));
    rig.run().stderr_has("DOTNET_DISABLE_RUNTIME_VERSIONS=9.0.5, and the app gets 9.0.1");
}

#[test]
fn a_config_beside_a_link_is_pointed_out() {
    let rig = Rig::new(app());
    files::symlink(rig.path(DLL), rig.path("tree/App.dll"));
    for file in [CONFIG, MANIFEST] {
        std::fs::rename(rig.path(file), rig.path(file.replace("app/", "tree/"))).unwrap();
    }
    let failed = rig.host(&["tree/App.dll"]).run().exits(131).stderr_has("is a link");
    assert_eq!(follow(&rig, failed).launch().runtime_version(), "9.0.1");
}

#[test]
fn a_wrapper_on_path_is_named() {
    let rig = future();
    rig.write("bin/dotnet", "#!/bin/sh\n");
    let failed = rig.command(HOST).arg(DLL).env("PATH", rig.path("bin")).run();
    failed.stderr_has("bin/dotnet is a wrapper");
}

#[test]
fn an_install_for_another_cpu_does_not_end_the_search() {
    let rig = future();
    let coreclr = Framework::netcore("90.0.2").write(rig.path("other")).join("libcoreclr.so");
    let mut library = std::fs::read(&coreclr).unwrap();
    // SPARC, which no machine that runs these tests is.
    library[18] = 2;
    files::write(coreclr, library);
    rig.write("other/dotnet", "");
    let run = || rig.command(HOST).arg(DLL).env("PATH", rig.path("other")).run();
    run().stderr_has("other (from `dotnet` on PATH) is for another CPU");
    Framework::netcore("90.0.1").write(rig.path("home/.dotnet"));
    assert_eq!(run().launch().runtime_version(), "90.0.1");
}

#[test]
fn the_installer_is_told_of_options_that_the_app_does_not_state() {
    let rig = Rig::with_runtimes(app(), &["8.0.1"]);
    rig.run().stderr_has("9.0: hostkit runtime install --for app/App.dll\n");
    rig.host(&["--fx-version", "9.0.3", DLL]).run().stderr_has("hostkit runtime install 9.0.3\n");
}
