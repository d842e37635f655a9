//! `--verbose`, `--quiet` and `--offline`.

use testapps::server::{Feed, Reply};
use testapps::{App, Nupkg, Outcome, Run};

use crate::HOSTKIT;
use crate::http::{BASIC, NUPKG, login, serve_say};
use crate::plugins::{PLUGIN, program};
use crate::rig::{Rig, web_source};

fn hostkit(rig: &Rig, line: &str) -> Outcome {
    rig.command(HOSTKIT).args(line.split(' ')).run()
}

#[test]
fn verbose_shows_each_step_and_no_secret() {
    let (feed, rig) = serve_say();
    feed.require(BASIC);
    feed.on(NUPKG, [Reply::status(503), Reply::redirect(302, "/blob?sig=t0ken")]);
    feed.on("/blob?sig=t0ken", [Reply::bytes(Nupkg::say("1.0.0").bytes())]);
    rig.configure(&web_source(&feed.index()), &login("exp1red"));
    program(&rig, "bin/nuget-plugin-test", PLUGIN);
    let mut install = rig.hostkit("install say --tool-path bin --verbose");
    let outcome = install.env("PASSWORD", "s3cret").run().succeeds();
    let log = rig.redact(&outcome.stderr).replace(&feed.origin, "[FEED]");
    for line in [
        "reading [ROOT]/nuget.config",
        "the package sources are: [FEED]/index.json",
        "GET [FEED]/index.json with the login from [ROOT]/nuget.config",
        "the server answered 401 Unauthorized",
        "asking the plug-in [ROOT]/bin/nuget-plugin-test for credentials",
        "the plug-in says: Found the token ***.",
        "chose say 1.0.0 for the range *",
        "locked [ROOT]/bin/.store/.stage/hostkit.lock",
        "trying [FEED]/flat/say/1.0.0/say.1.0.0.nupkg again in 250ms: the server answered 503",
        "GET [FEED]/blob\n",
    ] {
        assert!(log.contains(&format!("debug: {line}")), "{line} is not in:\n{log}");
    }
    for secret in ["s3cret", "exp1red", "t0ken", "Basic bWU6"] {
        assert!(!log.contains(secret), "{secret} is in:\n{log}");
    }
}

#[test]
fn quiet_prints_only_errors_and_json() {
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    let install = "install say --tool-path elsewhere --add-source absent --ignore-failed-sources";
    hostkit(&rig, &format!("-q tool {install}")).succeeds().stdout_is("").stderr_is("");
    rig.install("other --quiet").exits(1).stderr_has("error: cannot find the package other");
    let listed = rig.tool("list --tool-path elsewhere --json --quiet").json();
    assert_eq!(listed["data"][0]["packageId"], "say");
}

#[test]
fn the_sdks_verbosity_maps_onto_them_and_the_last_of_ours_counts() {
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    for (options, prints, logs) in [
        ("-v q", false, false),
        ("--verbosity:Quiet", false, false),
        ("-v minimal", true, false),
        ("-v:diag", true, true),
        ("-v", true, true),
        ("--quiet --verbose --verbose", true, true),
        ("--verbose -v d -q", false, false),
    ] {
        let outcome = rig.install(&format!("say {options}")).succeeds();
        let found = (!outcome.stdout.is_empty(), outcome.stderr.contains("debug: "));
        assert_eq!(found, (prints, logs), "{outcome}");
    }
}

#[test]
fn after_a_tools_name_the_options_are_the_tools() {
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    rig.tool("install say").succeeds();
    for verb in ["exec", "run"] {
        for option in ["--verbose", "--quiet", "-q", "--offline"] {
            for (typed, passed) in [("", ""), (" -- x", " x")] {
                let outcome = rig.tool(&format!("{verb} say {option}{typed}"));
                outcome.stdout_is(format!("Say 1.0.0 {option}{passed}\n")).stderr_is("");
            }
        }
        for line in [format!("--verbose tool {verb} say -- x"), format!("tool {verb} -v say x")] {
            hostkit(&rig, &line).stdout_is("Say 1.0.0 x\n").stderr_has("debug: ");
        }
    }
}

#[test]
fn offline_takes_what_is_at_hand_and_says_what_it_lacked() {
    let feed = Feed::new(&["1.0.0", "2.0.0"].map(Nupkg::say));
    let rig = Rig::with_url(&feed.index());
    let lacked = format!("did not ask {}, since hostkit is offline", feed.index());
    rig.install("say --offline").exits(1).stderr_has(&lacked).stderr_has("without --offline");
    assert!(feed.requests().is_empty());

    rig.tool("exec say@1.0").succeeds();
    feed.requests();
    rig.tool("exec --offline say").stdout_is("Say 1.0.0\n");
    rig.hostkit("exec say").env("HOSTKIT_OFFLINE", "1").run().stdout_is("Say 1.0.0\n");
    rig.install("say --offline").succeeds();
    rig.says("Say 1.0.0");
    rig.install("say@2.0 --offline").exits(1).stderr_has("version 2.0.0").stderr_has(&lacked);
    Nupkg::say("3.0.0").write(rig.path("feed"));
    rig.tool("exec --offline --add-source feed say").stdout_is("Say 3.0.0\n");
    Nupkg::say("4.0.0").write(rig.path("feed"));
    rig.install("say --source feed").succeeds();
    rig.tool("update --all --tool-path bin --offline").succeeds();
    rig.says("Say 4.0.0");

    let runtime =
        hostkit(&rig, &format!("runtime install 10.0 --offline --mirror {}", feed.origin));
    runtime.exits(1).stderr_has("releases-index.json: hostkit is offline");
    assert!(feed.requests().is_empty());
}

#[test]
fn commands_that_use_no_feed_take_them_too() {
    let rig = Rig::new(&[]).with_runtime("10.0.0");
    App::portable("App", "10.0.0").write(rig.path("app"));
    for line in ["rid", "runtime list", "new tool-manifest --force", "check app/App.dll --json"] {
        let usual = hostkit(&rig, line);
        hostkit(&rig, &format!("--offline {line} -v")).exits(usual.code).stdout_is(&usual.stdout);
        let quiet = hostkit(&rig, &format!("{line} -q")).exits(usual.code).stderr_is("");
        assert_eq!(quiet.stdout.is_empty(), !line.ends_with("--json"), "{quiet}");
    }
}
