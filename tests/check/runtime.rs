//! The app against its runtime.

use testapps::{App, Run, files, fixtures, json, samples};

use crate::rig::{Rig, app};

const INVARIANT: &str = "DOTNET_SYSTEM_GLOBALIZATION_INVARIANT";

#[test]
fn a_missing_framework_hides_no_other_finding() {
    let app = App::portable("App", "10.0.0")
        .package("Foo/1.0.0", json!({ "runtime": { "Foo.dll": {} } }));
    let rig = Rig::new(&app);
    rig.finds("", "error[framework-not-found]")
        .stdout_has("file: App.runtimeconfig.json")
        .stdout_has("9.0.1");
    rig.is_sound("--rid linux-x64");
    rig.remove("app/Foo.dll");
    rig.check("").exits(1).stdout_has("error[missing-file]").stdout_has(": 2 errors");
}

#[test]
fn an_app_without_its_config_runs_nowhere() {
    let rig = Rig::new(&App::new("App"));
    rig.finds("", "error[config-not-found]");
    rig.finds("--rid win-x64", "error[runtime-not-found]");
}

#[test]
fn an_assembly_that_loses_to_the_frameworks() {
    let with_version = |version: &str| {
        let assets = json!({ "runtime": { "System.Runtime.dll": { "assemblyVersion": version } } });
        Rig::new(&app(&[]).package("System.Runtime/4.3.0", assets))
    };
    with_version("10.0.0.0").is_sound("");
    with_version("9.0.0.0").is_sound("");
    let rolling = with_version("8.0.0.0");
    files::edit_json(rolling.path("app/App.runtimeconfig.json"), |config| {
        config["runtimeOptions"]["framework"]["version"] = "8.0.0".into();
        config["runtimeOptions"]["rollForward"] = "Major".into();
    });
    rolling.is_sound("");
    with_version("4.1.0.0")
        .finds(
            "",
            "warning[overridden-assembly]: the app's System.Runtime.dll (4.1.0.0) is not used",
        )
        .stdout_has("Microsoft.NETCore.App has 9.0.0.0");
}

#[test]
fn the_verdict_on_icu_is_the_real_runtimes() {
    for version in [fixtures::NET_3_1, fixtures::NET_9] {
        for (property, variable) in [(false, ""), (false, "1"), (true, "0"), (true, "")] {
            let app =
                samples::localized(version).property("System.Globalization.Invariant", property);
            let rig = Rig::new(&app);
            let mut dotnet = rig.command(fixtures::dotnet());
            let run = dotnet.args(["app/Localized.dll", "fr"]).env(INVARIANT, variable).run();
            let mut check = rig.hostkit("check app");
            let check =
                check.env("DOTNET_ROOT", fixtures::dotnet_root()).env(INVARIANT, variable).run();
            let lacks_icu = run.stderr.contains("valid ICU package");
            assert_eq!(check.stdout.contains("error[no-icu]"), lacks_icu, "{run}{check}");
            check.exits(lacks_icu.into());
        }
    }
}

#[test]
fn an_icu_on_the_library_path_counts() {
    let rig = Rig::new(
        &samples::empty(fixtures::NET_3_1).property("System.Globalization.Invariant", false),
    );
    rig.library("icu/libicuuc.so.60", "");
    rig.library("icu/libicui18n.so.60", "");
    let mut check = rig.hostkit("check app --strict");
    check.env("DOTNET_ROOT", fixtures::dotnet_root()).env("LD_LIBRARY_PATH", rig.path("icu"));
    check.run().succeeds();
}

#[test]
fn an_app_that_asks_for_its_own_icu_must_carry_it() {
    let rig = Rig::new(&app(&[]).property("System.Globalization.AppLocalIcu", "mine:68.2"));
    rig.is_sound("");
    let check = || rig.hostkit("check app").env_remove(INVARIANT).run();
    check()
        .exits(1)
        .stdout_has("error[no-icu]: the app asks for its own ICU, but has no libicuucmine.so.68.2");
    rig.library("app/libicuucmine.so.68.2", "");
    check().succeeds();
}

#[test]
fn another_linux_needs_icu_unless_the_app_does_without() {
    Rig::new(&app(&[])).is_sound("--rid linux-arm64").stdout_has("ICU, as globalization is on");
    Rig::new(&app(&[]).property("System.Globalization.Invariant", true))
        .check("--rid linux-arm64")
        .stdout_has("must have\n  Microsoft.NETCore.App 9.0.0\n\nApp.dll on linux-arm64: no problems found\n");
}

#[test]
fn a_desktop_app_runs_only_on_windows() {
    let rig = Rig::new(&app(&[]).reference("Microsoft.WindowsDesktop.App", "9.0.2"));
    rig.finds(
        "--rid osx-arm64",
        "error[framework-not-found]: the app needs Microsoft.WindowsDesktop.App",
    );
    let report = rig.check("--rid win-x64 --json").succeeds().json();
    let desktop = json!({ "name": "Microsoft.WindowsDesktop.App", "version": "9.0.2" });
    assert_eq!(report["machines"][0]["requires"]["frameworks"][1], desktop);
}

#[test]
fn an_icu_counts_under_each_name_that_the_runtime_tries() {
    let check = |version: &str| {
        let app = samples::empty(fixtures::NET_3_1);
        let rig = Rig::new(&app.property("System.Globalization.Invariant", false));
        rig.library(&format!("icu/libicuuc.so.{version}"), "");
        rig.library(&format!("icu/libicui18n.so.{version}"), "");
        let mut check = rig.hostkit("check app");
        check.env("DOTNET_ROOT", fixtures::dotnet_root()).env("LD_LIBRARY_PATH", rig.path("icu"));
        check.run()
    };
    for version in ["60.2", "suse65.1", "52.1.3"] {
        check(version).succeeds();
    }
    // This machine may have an ICU of its own that the runtime takes.
    let newer = check("71");
    assert_eq!(
        newer.code != 0,
        newer.stdout.contains("set CLR_ICU_VERSION_OVERRIDE=71"),
        "{newer}"
    );
}

#[test]
fn cryptography_needs_an_openssl_that_the_runtime_names() {
    const FRAMEWORK: &str = "shared/Microsoft.NETCore.App";
    let rig = Rig::new(&app(&[]).package("Foo/1.0.0", json!({ "runtime": { "Foo.dll": {} } })));
    let binding =
        format!("dotnet/{FRAMEWORK}/9.0.1/libSystem.Security.Cryptography.Native.OpenSsl.so");
    rig.compile(&binding, r#"const char *names[] = { "libssl.so.", "libssl.so.0.7" };"#, "");
    rig.is_sound("");

    let real = fixtures::dotnet_root().join(FRAMEWORK).join(fixtures::NET_10);
    files::copy(real.join("System.Net.Security.dll"), rig.path("app/Foo.dll"));
    rig.finds("", "warning[no-openssl]: Foo.dll uses").stdout_has("tries libssl.so.0.7\n");
    rig.is_sound("--rid linux-x64").stdout_has("OpenSSL, for cryptography");
    files::copy(rig.path("app/Foo.dll"), rig.path("app/App.dll"));
    rig.check("").exits(1).stdout_has("error[no-openssl]: App.dll uses");

    rig.library("ssl/libssl.so.0.7", "");
    rig.hostkit("check app").env("LD_LIBRARY_PATH", rig.path("ssl")).run().succeeds();
}

#[test]
fn a_setting_that_stops_the_runtime_is_an_error_on_this_machine_only() {
    let rig = Rig::new(&app(&[]));
    let check = |options| rig.hostkit(options).env("DOTNET_GCHeapHardLimit", "200MB").run();
    check("check app").exits(1).stdout_has("error[cannot-start]").stdout_has("cause: gc-setting");
    check("check app --rid linux-x64").succeeds();
}

#[test]
fn a_framework_with_an_empty_assembly_is_to_be_installed_again() {
    let rig = Rig::new(&app(&[]));
    rig.write("dotnet/shared/Microsoft.NETCore.App/9.0.1/System.Runtime.dll", "");
    rig.finds("", "error[unreadable-assembly]: System.Runtime.dll cannot be loaded: it is empty")
        .stdout_has("install the framework again");
}

#[test]
fn before_net_10_even_a_high_limit_on_file_size_stops_the_runtime() {
    for (version, code) in [(fixtures::NET_9, 1), (fixtures::NET_10, 0)] {
        let rig = Rig::new(&testapps::samples::empty(version));
        let limited = |program: &str, arguments: &[&str]| {
            let mut shell = rig.command("sh");
            shell.args(["-c", "ulimit -c 0; ulimit -f 104857600; \"$@\"", "sh", program]);
            shell.args(arguments).env("DOTNET_ROOT", fixtures::dotnet_root()).run()
        };
        let launch = limited(fixtures::dotnet().to_str().unwrap(), &["app/Empty.dll"]);
        let check = limited(env!("CARGO_BIN_EXE_hostkit"), &["check", "app"]).exits(code);
        assert_eq!(launch.code != 0, check.stdout.contains("ulimit -f"), "{launch}{check}");
    }
}
