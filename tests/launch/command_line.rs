//! Options, and what is left for the app.

use testapps::{Run, files};

use crate::rig::{CONFIG, DLL, MANIFEST, Rig, app};

#[test]
fn all_that_follows_the_app_is_the_apps() {
    let args = ["--help", "", "--roll-forward", "--print-probes", "exec", "a b"];
    assert_eq!(Rig::new(app()).host(&[DLL]).args(args).run().launch().args, args);
}

#[test]
fn the_latched_exit_code_counts() {
    let rig = Rig::new(app());
    rig.host(&[DLL]).env("STUB_EXIT_CODE", "7").run().exits(7);
    rig.host(&[DLL]).env("STUB_EXIT_CODE", "7").env("STUB_LATCHED_EXIT_CODE", "9").run().exits(9);
    for (step, code) in [("initialize", 137), ("execute", 138), ("shutdown", 7)] {
        rig.host(&[DLL]).env("STUB_EXIT_CODE", "7").env("STUB_FAIL", step).run().exits(code);
    }
}

#[test]
fn exec_takes_other_files_and_the_manifest_moves_the_app_folder() {
    let rig = Rig::new(app());
    files::copy(rig.path(MANIFEST), rig.path("other/x.deps.json"));
    files::copy(rig.path(CONFIG), rig.path("other/c.json"));
    rig.remove(CONFIG);
    let args = ["EXEC", "--DepsFile", "other/x.deps.json", "--runtimeconfig", "other/c.json", DLL];
    let launch = rig.host(&args).run().launch();
    assert_eq!(rig.own(launch.paths("APP_CONTEXT_BASE_DIRECTORY")), ["other"]);
    assert_eq!(launch.assembly, rig.path(DLL));
}

#[test]
fn an_empty_value_means_not_set() {
    let args = ["exec", "--depsfile", "", "--fx-version", "", "--roll-forward", "", DLL];
    assert_eq!(Rig::new(app()).host(&args).run().launch().runtime_version(), "9.0.1");
}

#[test]
fn mistakes_have_microsofts_codes_and_their_own_messages() {
    let rig = Rig::new(app());
    for (line, code, message) in [
        ("build", 145, "install it: hostkit sdk install"),
        ("tool install", 145, "hostkit tool"),
        ("app", 145, "name the app's assembly: app/App.dll"),
        ("--jsno app/App.dll", 145, "there is no option --jsno"),
        ("Missing.dll", 145, "cannot find the app Missing.dll"),
        ("exec Missing.dll", 129, "cannot find the app Missing.dll"),
        ("--depsfile app/App.deps.json app/App.dll", 145, "put `exec` before"),
        ("exec --depsfile none app/App.dll", 129, "cannot find the --depsfile"),
        ("exec --runtimeconfig none app/App.dll", 147, "cannot find the --runtimeconfig"),
        ("--roll-forward", 129, "--roll-forward needs a value"),
        ("--roll-forward Major --roll-forward-on-no-candidate-fx 1 app/App.dll", 129, "together"),
        ("--no-warn non-portabel-rid app/App.dll", 0, "one of broken-dev-config, "),
        ("--rid win-x64 app/App.dll", 129, "--rid is an option of --print-probes"),
        ("--print-probes app --jsno", 129, "there is no option --jsno"),
        ("--roll-forward=Major app/App.dll", 145, "write a space before the value"),
        ("--print-probes --rid=win-x64 app", 129, "write a space before the value"),
        ("app/Typo", 145, "app/Typo is not a .dll"),
        ("app/App.deps.json", 145, "App.deps.json is not a .dll"),
        ("--print-probes app/App.deps.json", 145, "App.deps.json is not a .dll"),
    ] {
        rig.host(&line.split(' ').collect::<Vec<_>>()).run().exits(code).stderr_has(message);
    }
}

#[test]
fn format_json_is_json_except_after_the_app() {
    let rig = Rig::new(app());
    for line in [&["--print-probes", DLL][..], &["--list-runtimes"]] {
        let with = |option: &[&str]| rig.host(line).args(option).run().succeeds().json();
        assert_eq!(with(&["--format", "json"]), with(&["--json"]));
    }
    assert_eq!(rig.host(&[DLL, "--format", "json"]).run().launch().args, ["--format", "json"]);
}

#[test]
fn help_and_version() {
    let rig = Rig::new(app());
    let help = rig.host(&["--help"]).run().succeeds().stdout_has("Usage:").stdout;
    for line in ["--print-probes --help", "--print-probes app -h", "exec --fx-version 9.0.1 -?"] {
        rig.host(&line.split(' ').collect::<Vec<_>>()).run().succeeds().stdout_is(&help);
    }
    rig.host(&[]).run().exits(129).stdout_is(&help);
    rig.host(&["exec"]).run().exits(129).stdout_is(&help);
    for option in ["--version", "-V"] {
        rig.host(&[option]).run().stdout_is(concat!("host ", env!("CARGO_PKG_VERSION"), "\n"));
    }
}
