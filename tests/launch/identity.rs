//! The host as an app's own executable.

use testapps::{App, Run, files};

use crate::rig::{DLL, HOST, Rig, app};

fn with_executable() -> Rig {
    let rig = Rig::new(app());
    files::symlink(HOST, rig.path("app/App"));
    rig
}

#[test]
fn only_leading_host_options_are_taken() {
    let rig = with_executable();
    let args =
        |line: &str| rig.program(rig.path("app/App")).args(line.split(' ')).run().launch().args;
    assert_eq!(
        args("--roll-forward Major --depsfile app/App.deps.json x --fx-version"),
        ["x", "--fx-version"]
    );
    for own in ["--help", "--version", "--json", "--verbose", "--list-runtimes", "exec"] {
        assert_eq!(args(own), [own]);
    }
}

#[test]
fn it_prints_its_own_probes() {
    let rig = with_executable();
    let report =
        rig.program(rig.path("app/App")).args(["--print-probes", "--json"]).run().succeeds();
    assert_eq!(report.json(), rig.probes());
}

#[test]
fn a_lost_assembly_is_reported() {
    let rig = with_executable();
    rig.remove(DLL);
    rig.program(rig.path("app/App")).run().exits(154).stderr_has("App.dll");
    files::copy_program(HOST, rig.path("Lonely"));
    rig.program(rig.path("Lonely")).run().exits(154).stderr_has("Lonely.dll");
}

#[test]
fn under_another_name_of_its_own_it_is_still_the_host() {
    let rig = Rig::new(app());
    files::copy_program(HOST, rig.path("dotnet-host"));
    files::copy_program(HOST, rig.path("HOST"));
    files::symlink(HOST, rig.path("anything"));
    for name in ["dotnet-host", "HOST", "anything"] {
        assert_eq!(rig.program(rig.path(name)).arg(DLL).run().launch().assembly, rig.path(DLL));
    }
}

#[test]
fn a_linked_assembly_is_run_from_where_it_really_is() {
    let rig = Rig::new(app());
    files::symlink(rig.path(DLL), rig.path("bin/Other.dll"));
    assert_eq!(rig.host(&["bin/Other.dll"]).run().launch().assembly, rig.path(DLL));
}

#[test]
fn an_app_may_be_called_host() {
    let rig = Rig::new(app());
    let dll = App::portable("Host", "9.0.0").write(rig.path("own"));
    files::copy_program(HOST, rig.path("own/Host"));
    assert_eq!(rig.program(rig.path("own/Host")).run().launch().assembly, dll);
}

#[test]
fn given_an_executable_the_host_runs_its_app() {
    let rig = Rig::new(app());
    rig.write("app/App", "any executable");
    files::symlink(rig.path("app/App"), rig.path("bin/tool"));
    for executable in ["app/App", "bin/tool"] {
        let launch = rig.host(&[executable, "--roll-forward"]).run().launch();
        assert_eq!((launch.assembly, launch.args), (rig.path(DLL), vec!["--roll-forward".into()]));
        assert_eq!(rig.host(&["--print-probes", "--json", executable]).run().json(), rig.probes());
    }
}

#[test]
fn a_link_may_be_the_interpreter_of_a_script() {
    let rig = with_executable();
    files::symlink(HOST, rig.path("bin/dotnet"));
    let script = |line: String| {
        files::copy_program(rig.write("text", format!("#!{line}\n")), rig.path("job"));
        rig.program("./job").arg("x").run()
    };
    let (executable, dotnet) = (rig.path("app/App"), rig.path("bin/dotnet"));
    assert_eq!(script(executable.display().to_string()).launch().args, ["./job", "x"]);
    assert_eq!(script(format!("{} -q", executable.display())).launch().args, ["-q", "./job", "x"]);
    assert_eq!(script(format!("{} {DLL}", dotnet.display())).launch().args, ["./job", "x"]);
    script(format!("{} --help", dotnet.display())).stdout_has("  dotnet [OPTIONS]");
    // An app that is given its own path is no script.
    assert_eq!(rig.program("app/App").arg("app/App").run().launch().args, ["app/App"]);
}
