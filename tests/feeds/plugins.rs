//! NuGet's credential plug-ins: a script that speaks their protocol, and Microsoft's own.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use testapps::server::{Feed, Proxy};
use testapps::{Run, files, fixtures, samples};

use crate::authority::{Authority, for_loopback};
use crate::http::{BASIC, login, serve_say};
use crate::rig::{Rig, web_source};

pub const PLUGIN: &str = include_str!("plugin.sh");

/// Writes a script. It is copied into place, since a file that we hold open could not be run.
pub fn program(rig: &Rig, path: &str, text: &str) -> PathBuf {
    let draft = rig.write("draft", text);
    fs::set_permissions(&draft, fs::Permissions::from_mode(0o755)).unwrap();
    files::copy_program(draft, rig.path(path));
    rig.path(path)
}

fn private_feed() -> (Feed, Rig) {
    let (feed, rig) = serve_say();
    feed.require(BASIC);
    program(&rig, "bin/nuget-plugin-test", PLUGIN);
    (feed, rig)
}

/// How often the plug-in was asked for credentials since the last call.
fn questions(rig: &Rig) -> usize {
    let log = fs::read_to_string(rig.path("home/plugin.log")).unwrap_or_default();
    rig.write("home/plugin.log", "");
    log.matches("GetAuthenticationCredentials").count()
}

#[test]
fn a_plugin_is_asked_only_when_nothing_else_serves() {
    let (feed, rig) = private_feed();
    let exec = || rig.hostkit("exec say").env("PASSWORD", "s3cret").run();
    exec().stdout_is("Say 1.0.0\n").stderr_is("");
    assert_eq!(questions(&rig), 1);
    for (password, expected) in [("s3cret", 0), ("expired", 1)] {
        rig.configure(&web_source(&feed.index()), &login(password));
        exec().stdout_is("Say 1.0.0\n");
        assert_eq!(questions(&rig), expected);
    }
}

#[test]
fn a_refused_token_is_renewed_but_not_for_ever() {
    let (_feed, rig) = private_feed();
    let exec =
        |renewed| rig.hostkit("exec say").env("PASSWORD", "old").env("RENEWED", renewed).run();
    exec("s3cret").stdout_is("Say 1.0.0\n");
    assert_eq!(questions(&rig), 2);
    exec("old").exits(1).stderr_has("they came from the plug-in").stderr_has("--interactive");
    assert_eq!(questions(&rig), 2);
}

#[test]
fn a_device_login_needs_interactive_and_may_take_its_time() {
    let (_feed, rig) = private_feed();
    let exec = |args| {
        let mut command = rig.hostkit(args);
        command.env("PASSWORD", "s3cret").env("CODE", "ABC123");
        command
    };
    let refusal = exec("exec say").run().exits(1);
    refusal.stderr_has("Nobody has signed in.").stderr_has("hint: pass --interactive to sign in");
    let mut slow = exec("exec --quiet --interactive say");
    slow.env("PAUSES", "1 2 3 4 5 6 7").env("NUGET_PLUGIN_REQUEST_TIMEOUT_IN_SECONDS", "3");
    slow.run().stdout_is("Say 1.0.0\n").stderr_is("To sign in, enter the code ABC123.\n");
}

#[test]
fn the_variables_name_plugins_and_a_relative_path_is_never_run() {
    let (_feed, rig) = private_feed();
    let other = program(&rig, "home/other", PLUGIN);
    let exec = |name, value: &str| {
        rig.hostkit("exec say").env("PASSWORD", "s3cret").env(name, value).run()
    };
    exec("PATH", "/usr/bin:/bin:bin").exits(1);
    exec("NUGET_PLUGIN_PATHS", "home/other").exits(1).stderr_has("with an absolute path");
    assert_eq!(questions(&rig), 0);
    exec("NUGET_PLUGIN_PATHS", &format!("/absent;{}", other.display())).succeeds();
    exec("NUGET_NETCORE_PLUGIN_PATHS", &rig.path("bin").to_string_lossy()).succeeds();
}

#[test]
fn a_broken_plugin_is_named_and_the_next_is_asked() {
    let (_feed, rig) = private_feed();
    let old = PLUGIN.replace("2.0.0", "1.0.0");
    let for_downloads = PLUGIN.replace(r#"["Authentication"]"#, r#"["DownloadPackage"]"#);
    for (script, cause) in [
        ("#!/bin/sh\necho No runtime. >&2", "ended without an answer\n    No runtime."),
        ("#!/bin/sh\necho Password: s3cret; cat", "wrote something that is not a message"),
        ("#!/bin/sh\nexec cat /dev/zero", "longer than the limit of 1 MiB"),
        ("#!/absent", "cannot be started"),
        (&old, "does not speak version 2"),
        (&for_downloads, "does not provide credentials"),
    ] {
        program(&rig, "bin/nuget-plugin-broken", script);
        assert!(!rig.tool("exec say").exits(1).stderr_has(cause).stderr.contains("s3cret"));
        rig.hostkit("exec say").env("PASSWORD", "s3cret").run().succeeds();
    }
    program(&rig, "bin/nuget-plugin-broken", "#!/bin/sh\nexec sleep 100");
    let mut exec = rig.hostkit("exec say");
    let outcome = exec.env("NUGET_PLUGIN_HANDSHAKE_TIMEOUT_IN_SECONDS", "1").run();
    outcome.exits(1).stderr_has("nuget-plugin-broken did not answer within 1 s");
}

/// Microsoft's provider is told of nothing but the loopback feed, and its proxy leads nowhere else.
#[test]
fn from_an_empty_home_through_a_proxy_a_private_ca_and_microsofts_plugin_to_a_tool() {
    let rig = Rig::new(&[]);
    files::symlink(fixtures::dotnet_10_root().join("shared"), rig.path("dotnet/shared"));
    samples::inspect("10.0.0").write(rig.path("app"));
    rig.tool("pack app --id Inspect --version 1.0.0 -o feed").succeeds();
    let company = Authority::new("Company", None);
    let feed = Feed::at(company.server(for_loopback(), &[]), &[]);
    feed.publish("Inspect", "1.0.0", fs::read(rig.path("feed/Inspect.1.0.0.nupkg")).unwrap(), true);
    // `VssSessionToken:s3cret`, and for the proxy `me:p@ss`.
    feed.require("Basic VnNzU2Vzc2lvblRva2VuOnMzY3JldA==");
    let proxy = Proxy::to(&feed, "Basic bWU6cEBzcw==");
    rig.configure(&format!(r#"<add key="company" value="{}"/>"#, feed.index()), "");
    fs::remove_dir_all(rig.path("home/.nuget")).unwrap();

    let mut install = rig.hostkit("install --global inspect --verbose");
    install.env("all_proxy", &proxy.address);
    install.run().exits(1).stderr_has("the proxy answered 407").stderr_has("USER:PASSWORD@HOST");
    install.env("all_proxy", format!("http://me:p%40ss@{}", proxy.address));
    install.run().exits(1).stderr_has("leads to `CN=Company`").stderr_has("SSL_CERT_FILE");
    install.env("SSL_CERT_FILE", rig.write("company.pem", company.pem()));
    install.run().exits(1).stderr_has("401 Unauthorized to a request without credentials");

    // Where its installer puts it. It knows that the feed is none of Azure's.
    let plugins = fixtures::python_packages(&["artifacts-keyring==1.0.0"])
        .join("artifacts_keyring/plugins/plugins");
    files::symlink(&plugins, rig.path("home/.nuget/plugins"));
    install.run().exits(1).stderr_has("CredentialProvider.Microsoft.dll has no credentials");

    // Only the provider gets these variables, or hostkit would have no need of it.
    let provider =
        plugins.join("netcore/CredentialProvider.Microsoft/CredentialProvider.Microsoft");
    let script = format!(
        "#!/bin/sh\nVSS_NUGET_ACCESSTOKEN=s3cret VSS_NUGET_URI_PREFIXES={} exec '{}' '{}.dll' \"$@\"",
        feed.url("/"),
        env!("CARGO_BIN_EXE_host"),
        provider.display()
    );
    install.env("NUGET_PLUGIN_PATHS", program(&rig, "provider", &script));
    let outcome = install.run().succeeds().stderr_has("with the login from the plug-in");
    for secret in ["s3cret", "p@ss", "p%40ss", "VnNzU2Vz", "bWU6cEBz"] {
        assert!(!outcome.stderr.contains(secret), "{outcome}");
    }
    rig.command("home/.dotnet/tools/inspect")
        .args(["args", "hi"])
        .run()
        .succeeds()
        .stdout_has("hi");
    let tunnels = proxy.tunnels();
    assert!(tunnels.iter().all(|it| feed.origin == format!("https://{it}")), "{tunnels:?}");
}
