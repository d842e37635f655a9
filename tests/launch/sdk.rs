//! SDK commands and global.json, with SDKs that are only a `dotnet.dll` and its config.

use std::process::Command;

use testapps::{App, Framework, Outcome, Run, files, json};

use crate::rig::{DLL, HOST, Rig};

fn with_sdks(versions: &[&str]) -> Rig {
    let rig = Rig::with_runtimes(App::portable("App", "10.0.0"), &["10.0.1"]);
    versions.iter().for_each(|version| add_sdk(&rig, "dotnet", version));
    rig
}

fn usual() -> Rig {
    with_sdks(&["8.0.100", "8.0.204", "9.0.100", "10.0.100-rc.1"])
}

fn add_sdk(rig: &Rig, root: &str, version: &str) {
    App::portable("dotnet", "10.0.0").write(rig.path(format!("{root}/sdk/{version}")));
}

/// Runs `host` in a folder below `global_json`.
fn under(rig: &Rig, global_json: impl AsRef<[u8]>, args: &[&str]) -> Outcome {
    rig.write("repo/global.json", global_json);
    files::create_dir(rig.path("repo/src"));
    rig.host(args).current_dir(rig.path("repo/src")).run()
}

/// The SDK that ran.
fn sdk(outcome: &Outcome) -> String {
    outcome.launch().assembly.parent().unwrap().file_name().unwrap().display().to_string()
}

fn as_dotnet(rig: &Rig, args: &[&str]) -> Command {
    files::symlink(HOST, rig.path("dotnet/dotnet"));
    let mut command = rig.command(rig.path("dotnet/dotnet"));
    command.args(args);
    command
}

#[test]
fn the_highest_sdk_gets_the_whole_line() {
    let rig = usual();
    let hostfxr = rig.write("dotnet/host/fxr/10.0.1/libhostfxr.so", "");
    let line = ["--fx-version", "1.0.0", "run", "--", "", "a b"];
    let outcome = rig.host(&line).run().stderr_is("");
    assert_eq!(sdk(&outcome), "10.0.100-rc.1");
    assert_eq!(outcome.launch().args, line);
    assert_eq!(outcome.launch().paths("HOSTFXR_PATH"), [hostfxr]);
    assert_eq!(rig.run().launch().property("HOSTFXR_PATH"), None);
}

#[test]
fn global_json_chooses_as_people_save_it() {
    let rig = usual();
    for (text, expected) in [
        (r#"{"sdk": {"version": "8.0.100"}}"#, "8.0.100"),
        (r#"{"sdk": {"version": "8.0.101", "rollForward": "FEATURE"}}"#, "8.0.204"),
        (r#"{"sdk": {"allowPrerelease": false, "paths": null}}"#, "9.0.100"),
        ("\u{feff}// pinned\r\n{\"sdk\": {/* c */ \"version\": \"9.0.100\"}} , }", "9.0.100"),
        (r#"{"msbuild-sdks": {}, "sdk": {"workloadVersion": "1", "note": 1}}"#, "10.0.100-rc.1"),
    ] {
        assert_eq!(sdk(&under(&rig, text, &["build"]).stderr_is("")), expected, "{text}");
    }
    assert_eq!(under(&rig, "{", &[rig.path(DLL).to_str().unwrap()]).succeeds().stderr, "");
}

#[test]
fn what_microsofts_host_ignores_is_named_with_its_line() {
    let rig = usual();
    for (second_line, message) in [
        (r#""sdk": {"version": "8.0.100",}"#, "trailing comma"),
        (r#""sdk": {"version": "8.0"}"#, "an SDK's full version"),
        (r#""sdk": {"version": "8.0.100", "rollForward": "newest"}"#, "one of disable, patch"),
        (r#""sdk": {"rollForward": "minor"}"#, "needs a `version`"),
        (r#""sdk": {"allowPrerelease": "false"}"#, "without quotes"),
        (r#""sdk": {"verison": "8.0.100"}"#, "write `version`"),
        (r#""sdk": {"allow-prerelease": false}"#, "write `allowPrerelease`"),
        (r#""SDK": {"version": "8.0.100"}"#, "write `sdk`"),
        (r#""version": "8.0.100""#, "move it into the object `sdk`"),
        (r#""sdk" {}"#, "invalid JSON"),
    ] {
        let outcome = under(&rig, format!("{{\n{second_line}\n}}"), &["build"]);
        let outcome = outcome.stderr_has(message).stderr_has("repo/global.json:2:");
        assert_eq!(sdk(&outcome), "10.0.100-rc.1", "{second_line}");
    }
    let utf16 = "\u{feff}{\"sdk\": {\"version\": \"8.0.100\"}}".encode_utf16();
    let outcome = under(&rig, Vec::from_iter(utf16.flat_map(u16::to_le_bytes)), &["build"]);
    assert_eq!(sdk(&outcome.stderr_has("UTF-16")), "10.0.100-rc.1");
}

#[test]
fn paths_replace_the_root_and_bring_their_own_frameworks() {
    let rig = usual();
    add_sdk(&rig, "repo/.dotnet", "8.0.101");
    Framework::netcore("10.0.7").write(rig.path("repo/.dotnet"));
    let both = r#"{"sdk": {"paths": [".dotnet", "$host$"], "allowPrerelease": false}}"#;
    let outcome = under(&rig, both, &["build"]);
    assert_eq!((&*sdk(&outcome), outcome.launch().runtime_version()), ("8.0.101", "10.0.7"));
    let listed = under(&rig, both, &["--list-sdks", "--json"]).json();
    assert_eq!(listed[1]["root"], json!(rig.path("repo/.dotnet")));
    let local = r#"{"sdk": {"version": "9.0.100", "paths": [".dotnet"]}}"#;
    under(&rig, local, &["build"]).exits(155).stderr_has("add \"$host$\" to `paths`");
}

#[test]
fn with_no_match_the_error_has_the_smallest_edit() {
    let rig = usual();
    let outcome = under(&rig, r#"{"sdk": {"version": "8.0.101"}}"#, &["build"]).exits(155);
    insta::assert_snapshot!(rig.redact(outcome.stderr), @r#"
    error: cannot find the .NET SDK 8.0.101
      [ROOT]/repo/global.json asks for 8.0.101, rollForward patch
      [ROOT]/dotnet has 8.0.100, 8.0.204, 9.0.100, 10.0.100-rc.1
      DOTNET_ROOT is set, so no other install is searched
      hint: in global.json, set "rollForward": "feature" to use 8.0.204; or install it: hostkit sdk install
    "#);
    let own = r#"{"sdk": {"version": "11.0.100", "errorMessage": "Run ./setup.sh"}}"#;
    under(&rig, own, &["build"]).exits(155).stderr_has("Run ./setup.sh");
    with_sdks(&[]).host(&["build"]).run().exits(155);
}

#[test]
fn an_sdk_without_its_runtime_is_told_to_install_that_in_its_own_root() {
    let rig = with_sdks(&[]);
    App::portable("dotnet", "11.0.0").write(rig.path("dotnet/sdk/11.0.100"));
    let stderr = rig.redact(rig.host(&["build"]).run().exits(150).stderr);
    assert!(stderr.ends_with("dotnet.dll --install-dir [ROOT]/dotnet\n"), "{stderr}");
    assert!(!stderr.contains("DOTNET_ROOT"), "{stderr}");
}

#[test]
fn the_report_says_why_each_other_sdk_lost() {
    let rig = usual();
    let text =
        r#"{"sdk": {"version": "8.0.101", "rollForward": "major", "allowPrerelease": false}}"#;
    let report = under(&rig, text, &["--print-probes", "build", "-c", "Release"]).succeeds().stdout;
    insta::assert_snapshot!(rig.redact(report.split_once("\nApp ").unwrap().0), @r"
    Pinned by  [ROOT]/repo/global.json
               8.0.101, rollForward major, pre-releases not allowed
    Searched   [ROOT]/dotnet
    SDK        8.0.204 ([ROOT]/dotnet/sdk/8.0.204)

    Passed over
      8.0.100: it is below 8.0.101
      9.0.100: `major` takes the lowest feature band that will do
      10.0.100-rc.1: it is a pre-release, and those are not allowed
    ");
    let sdk = &under(&rig, text, &["--print-probes", "build", "--json"]).json()["sdk"];
    assert_eq!(sdk["chosen"]["version"], "8.0.204");
    assert_eq!(sdk["global_json"]["roll_forward"], "major");
    assert_eq!(sdk["passed_over"][0]["reason"], "it is below 8.0.101");
    let unmet =
        under(&rig, r#"{"sdk": {"version": "7.0.100"}}"#, &["--print-probes", "--json", "test"]);
    assert_eq!(unmet.exits(155).json()["error"]["name"], "sdk-not-found");
}

#[test]
fn a_mistake_gets_our_message_alone_but_dotnet_leaves_it_to_the_sdk() {
    let rig = usual();
    for (line, message) in [
        ("Missing.dll", "cannot find the app Missing.dll"),
        ("--rol-forward Major app/App.dll test", "there is no option --rol-forward"),
        ("--list-runtime", "there is no option --list-runtime"),
        ("--depsfile app/App.deps.json app/App.dll", "put `exec` before"),
        ("./app", "name the app's assembly"),
    ] {
        let words = Vec::from_iter(line.split(' '));
        rig.host(&words).run().exits(155).stdout_is("").stderr_has(message);
        assert_eq!(as_dotnet(&rig, &words).run().stderr_is("").launch().args, words);
    }
}

#[test]
fn what_the_sdk_may_understand_goes_to_it() {
    let rig = usual();
    rig.write("build", "");
    rig.write("build.dll", "");
    for line in ["-d build", "--diagnostics ef", "--cli-schema", "--of-sdk-12 build", "ef", "build"]
    {
        let words = Vec::from_iter(line.split(' '));
        assert_eq!(rig.host(&words).run().stderr_is("").launch().args, words);
    }
    // It is a folder with an app, but may be a tool too.
    assert_eq!(rig.host(&["app"]).run().stderr_has("warning: app is not").launch().args, ["app"]);
}

#[test]
fn as_dotnet_it_leaves_version_and_help_to_the_sdk_of_its_own_install() {
    let rig = usual();
    add_sdk(&rig, "other", "11.0.100");
    for option in ["--version", "--help", "-h"] {
        let outcome = as_dotnet(&rig, &[option]).env("DOTNET_ROOT", rig.path("other")).run();
        assert_eq!(
            (&*sdk(&outcome), &*outcome.launch().args),
            ("10.0.100-rc.1", &[option.into()][..])
        );
    }
    let bare = with_sdks(&[]);
    as_dotnet(&bare, &["--version"]).run().exits(155);
    as_dotnet(&bare, &["--help"]).run().exits(129).stdout_has("Usage:\n  dotnet [OPTIONS]");
}

#[test]
fn info_has_microsofts_sections_after_the_sdks_part() {
    let rig = usual();
    rig.write("global.json", r#"{"sdk": {"version": "8"}}"#);
    let outcome = as_dotnet(&rig, &["--info"]).env("STUB_EXIT_CODE", "3").run().exits(3);
    assert_eq!(outcome.launch().args, ["--info"]);
    let headings =
        outcome.stdout.lines().filter(|line| line.ends_with(':') && !line.starts_with("stub"));
    assert_eq!(
        Vec::from_iter(headings).join(" "),
        "Host: .NET SDKs installed: .NET runtimes installed: Other architectures found: \
         Environment variables: global.json file: Learn more: Download .NET:"
    );
    outcome.stdout_has("  Version:      10.0.1\n").stdout_has("global.json file:\n  Invalid [");

    let info = rig.host(&["--info", "--json"]).run().succeeds().json();
    assert_eq!(info["sdk"]["version"], "10.0.100-rc.1");
    assert_eq!(info["runtimes"], rig.host(&["--list-runtimes", "--json"]).run().json());
}

#[test]
fn a_listing_may_name_an_architecture() {
    let rig = usual();
    let list = |arch: &str| rig.host(&["--list-sdks", "--arch", arch]).run();
    list(&platform::Arch::CURRENT.name().to_uppercase()).succeeds().stdout_has("8.0.100 [");
    list("s390x").succeeds().stdout_is("");
    list("z80").exits(129).stderr_has("x64, x86, arm64");
}

#[test]
fn an_sdk_that_a_variable_hides_is_named_with_a_command_that_uses_it() {
    let rig = with_sdks(&[]);
    add_sdk(&rig, "home/.dotnet", "90.0.100");
    Framework::netcore("10.0.1").write(rig.path("home/.dotnet"));
    rig.write("global.json", r#"{"sdk": {"version": "90.0.100"}}"#);
    let failed = rig.host(&["build", "a b"]).run().exits(155).stderr_has("DOTNET_ROOT is set");
    let (_, command) = failed.stderr.split_once("use that install: ").unwrap();
    let pasted = rig.program("sh").args(["-c", command]).run();
    assert_eq!((&*sdk(&pasted), pasted.launch().args.len()), ("90.0.100", 2));

    rig.host(&["--list-sdks"]).run().succeeds().stdout_is("").stderr_has("DOTNET_ROOT hides");
    rig.host(&["--info"]).run().stdout_has("home/.dotnet (a usual place), hidden by DOTNET_ROOT");
}
