//! Folder feeds, and several sources together.

use testapps::{Nupkg, Run};

use crate::rig::Rig;

#[test]
fn a_folder_is_flat_or_hierarchical() {
    for path in ["say.1.0.nupkg", "any folder/SAY.1.0.0.NUPKG", "say/1.0.0/say.1.0.0.nupkg"] {
        let rig = Rig::new(&[]);
        rig.write(format!("feed/{path}"), Nupkg::say("1.0.0").bytes());
        rig.write("feed/Say.2.0.0-a.symbols.nupkg", "");
        rig.write("feed/Say.7.1.0.nupkg", Nupkg::script("Say.7", "1.0", "say").bytes());
        rig.install("say --prerelease").succeeds();
        rig.says("Say 1.0.0");
    }
}

#[test]
fn a_source_replaces_the_configured_ones_and_an_added_one_joins_them() {
    let rig = Rig::new(&[Nupkg::say("2.0.0")]);
    for version in ["1.0.0", "3.0.0-rc"] {
        Nupkg::say(version).write(rig.path("more"));
    }
    rig.tool("exec say --source more").stdout_is("Say 1.0.0\n");
    rig.tool("exec say --add-source more").stdout_is("Say 2.0.0\n");
    let url = format!("file://{}", rig.path("more").display());
    rig.hostkit("exec say --prerelease --add-source").arg(url).run().stdout_is("Say 3.0.0-rc\n");
}

#[test]
fn a_failing_source_stops_the_command_unless_it_is_ignored() {
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    let args = "say --source absent --source feed";
    rig.install(args).exits(1).stderr_has("absent is not a folder");
    let outcome = rig.install(&format!("{args} --ignore-failed-sources")).succeeds();
    assert_eq!(outcome.stderr.matches("warning: skipping a source").count(), 1);
}

#[test]
fn what_is_not_found_says_where_it_looked_and_what_there_is() {
    let rig = Rig::new(&["1.0.0-a", "1.0.0-b"].map(Nupkg::say));
    let transcript =
        ["other", "say", "say@2.0"].map(|args| rig.install(args).exits(1).stderr).concat();
    insta::assert_snapshot!(rig.redact(transcript), @"
    error: cannot find the package other
      looked in [ROOT]/feed
      hint: check the id, or name another source with --add-source
    error: cannot find a release of say
      looked in [ROOT]/feed
      versions: 1.0.0-b, 1.0.0-a
      hint: pass --prerelease, or ask for one of those versions
    error: cannot find version 2.0.0 of say
      looked in [ROOT]/feed
      versions: 1.0.0-b, 1.0.0-a
      hint: pass --prerelease, or ask for one of those versions
    ");
}

#[test]
fn a_configured_source_that_is_added_again_is_asked_once() {
    let outcome = Rig::new(&[]).install("say --add-source ./feed").exits(1);
    assert_eq!(outcome.stderr.matches("looked in").count(), 1);
}

#[test]
fn an_empty_source_is_not_the_working_directory() {
    let rig = Rig::new(&[]);
    Nupkg::say("1.0.0").write(rig.path(""));
    for option in ["--source=", "--add-source="] {
        rig.install(&format!("say {option}")).exits(1).stderr_has("the source `` is not a folder");
    }
}

#[test]
fn a_configured_folder_need_not_exist_yet() {
    let rig = Rig::new(&[Nupkg::say("1.0.0")]);
    rig.configure(r#"<add key="built" value="built"/><add key="feed" value="feed"/>"#, "");
    rig.tool("install say").succeeds();
    rig.tool("restore").succeeds();
    rig.install("other").exits(1).stderr_has("built, which does not exist");
    rig.install("say --add-source built").exits(1).stderr_has("built is not a folder");
    rig.write("built", "");
    rig.install("say").exits(1).stderr_has("built is not a folder");
}

#[test]
fn a_leading_tilde_is_the_home_folder() {
    let rig = Rig::new(&[]);
    Nupkg::say("1.0.0").write(rig.path("home/feed"));
    rig.install("say --source=~/feed").succeeds();
    let cache = r#"<config><add key="globalPackagesFolder" value="~/cache"/></config>"#;
    rig.configure(r#"<add key="a" value="~\feed"/>"#, cache);
    rig.tool("exec say").stdout_is("Say 1.0.0\n");
    assert_eq!(rig.names("home/cache/say"), ["1.0.0"]);
    let mut install = rig.command(crate::HOSTKIT);
    let outcome = install.args(["runtime", "install", "10.0", "--mirror=~/mirror"]).run();
    outcome.exits(1).stderr_has(rig.path("home/mirror").to_string_lossy());
}
