//! Where a login comes from, and to whom and when it is sent.

use testapps::server::{Feed, Reply, Server};
use testapps::{Nupkg, Run, json};

use crate::http::{BASIC, NUPKG, login, serve_say};
use crate::rig::{Rig, web_source};

/// For each request since the last call, whether it had a login.
fn logins(server: &Server) -> Vec<bool> {
    server.requests().iter().map(|request| request.authorization.is_some()).collect()
}

#[test]
fn a_login_waits_until_it_is_asked_for_unless_it_is_in_the_url() {
    let (feed, rig) = serve_say();
    rig.configure(&web_source(&feed.index()), &login("expired"));
    rig.install("say").succeeds();
    assert_eq!(logins(&feed), [false; 3]);

    feed.require(BASIC);
    rig.configure(&web_source(&feed.index()), &login("s3cret"));
    rig.tool("exec say").succeeds();
    assert_eq!(logins(&feed), [false, true, true, true]);
    rig.configure(&web_source(&feed.index().replace("//", "//me:s3cret@")), "");
    rig.tool("exec say").succeeds();
    assert_eq!(logins(&feed), [true; 2]);
}

#[test]
fn a_server_that_turns_strangers_away_in_another_way_gets_the_login_too() {
    for refusal in [Reply::status(403), Reply::status(404), Reply::redirect(302, "/sign-in")] {
        let (feed, rig) = serve_say();
        feed.require_or(BASIC, refusal);
        rig.configure(&web_source(&feed.index()), &login("s3cret"));
        rig.tool("exec say").stdout_is("Say 1.0.0\n");
    }
}

#[test]
fn an_expired_login_does_not_turn_a_missing_package_into_a_failure() {
    let (feed, rig) = serve_say();
    feed.on("/reg/other/index.json", [Reply::status(404), Reply::status(401)]);
    rig.configure(&web_source(&feed.index()), &login("expired"));
    rig.install("other").exits(1).stderr_has("cannot find the package other");
}

#[test]
fn a_refused_login_is_not_sent_for_the_next_tool() {
    let feed = Feed::new(&[Nupkg::script("Hidden", "1.0.0", "hidden"), Nupkg::say("1.0.0")]);
    feed.on("/flat/hidden/1.0.0/hidden.1.0.0.nupkg", [Reply::status(401)]);
    let rig = Rig::new(&[]);
    rig.configure(&web_source(&feed.index()), &login("expired"));
    let pin = |command| json!({ "version": "1.0.0", "commands": [command] });
    let tools = json!({ "hidden": pin("hidden"), "say": pin("say") });
    rig.write_json("dotnet-tools.json", &json!({ "isRoot": true, "tools": tools }));
    rig.tool("restore").exits(1).stdout_has("Say 1.0.0").stderr_has("they came from");
    let last = feed.requests().pop().unwrap();
    assert_eq!((last.path.as_str(), last.authorization), (NUPKG, None));
}

#[test]
fn a_signed_link_on_the_same_server_gets_no_login() {
    let (feed, rig) = serve_say();
    feed.on(NUPKG, [Reply::redirect(302, "/blob?sig=1")]);
    feed.on("/blob?sig=1", [Reply::bytes(Nupkg::say("1.0.0").bytes())]);
    rig.configure(&web_source(&feed.index().replace("//", "//me:s3cret@")), "");
    rig.install("say@1.0").succeeds();
    assert_eq!(logins(&feed), [true, true, false]);
}

#[test]
fn a_server_that_wants_a_windows_login_is_named() {
    let (feed, rig) = serve_say();
    feed.require_or(BASIC, Reply::status(401).header("WWW-Authenticate", "Negotiate, NTLM"));
    rig.install("say").exits(1).stderr_has("asks for Negotiate or NTLM, and only Basic");
}

#[test]
fn a_pipelines_token_goes_to_its_prefixes_and_follows_a_refused_login() {
    let (feed, rig) = serve_say();
    // `VssSessionToken:s3cret`.
    feed.require("Basic VnNzU2Vzc2lvblRva2VuOnMzY3JldA==");
    let exec = |stem: &str, prefixes: &str| {
        let mut command = rig.hostkit("exec say");
        command.env(format!("{stem}_ACCESSTOKEN"), "s3cret");
        command.env(format!("{stem}_URI_PREFIXES"), prefixes).run()
    };
    let shorter_port = &feed.origin[..feed.origin.len() - 1];
    exec("VSS_NUGET", &format!("{};;{shorter_port}", feed.url("/other/"))).exits(1);
    assert_eq!(logins(&feed), [false]);
    exec("VSS_NUGET", &format!("{};{}", feed.url("/other/"), feed.url("/INDEX"))).succeeds();
    rig.configure(&web_source(&feed.index()), &login("expired"));
    exec("ARTIFACTS_CREDENTIALPROVIDER", &feed.origin).succeeds();
}

#[test]
fn credentials_come_from_the_file_a_variable_or_the_url() {
    let (server, rig) = serve_say();
    server.require(BASIC);
    let exec = || rig.hostkit("exec say");
    exec().run().exits(1).stderr_has("401 Unauthorized to a request without credentials");

    rig.configure(&web_source(&server.index()), &login("%TOKEN%"));
    exec().env("TOKEN", "s3cret").run().stdout_is("Say 1.0.0\n");
    exec().arg("--source").arg(server.index()).env("TOKEN", "s3cret").run().succeeds();
    exec().env("NuGetPackageSourceCredentials_web", "Username=me;Password=s3cret").run().succeeds();
    exec().run().exits(1).stderr_has("check the source's user name and password");

    rig.configure(&web_source(&server.index().replace("//", "//me:s3cre%74@")), "");
    exec().run().succeeds();
    assert!(!rig.tool("exec other").exits(1).stderr.contains("s3cre"));

    let named = web_source(&server.index().replace("//", "//me@"));
    rig.configure(&named, "");
    exec().run().exits(1).stderr_has("to a request with credentials");
    rig.configure(&named, &login("s3cret"));
    exec().run().succeeds();
}

#[test]
fn credentials_stay_with_their_host_and_tokens_out_of_messages() {
    let ((server, rig), storage) = (serve_say(), Feed::new(&[]));
    rig.configure(&web_source(&server.index()), &login("s3cret"));
    server.require(BASIC);
    server.on(NUPKG, [Reply::redirect(307, "../moved")]);
    server.on("/flat/say/moved", [Reply::redirect(302, &storage.url("/blob?sig=t0ken"))]);
    storage.on("/blob?sig=t0ken", [Reply::status(400), Reply::bytes(Nupkg::say("1.0.0").bytes())]);

    let failure = rig.install("say").exits(1).stderr_has("/blob: the server answered 400");
    assert!(!failure.stderr.contains("t0ken"));
    rig.install("say").succeeds();
    let sent = Vec::from_iter(storage.requests().into_iter().map(|request| request.authorization));
    assert_eq!(sent, [None, None]);
}

#[test]
fn a_resource_on_another_origin_gets_the_credentials_if_it_asks() {
    let ((server, rig), other) = (serve_say(), Feed::new(&[Nupkg::say("1.0.0")]));
    rig.configure(&web_source(&server.index()), &login("s3cret"));
    other.require(BASIC);
    server.on(NUPKG, [Reply::redirect(302, &other.url(NUPKG))]);
    rig.install("say").exits(1).stderr_has("to a request without credentials");

    let resource = json!({ "@id": other.url("/flat"), "@type": "PackageBaseAddress/3.0.0" });
    server.on("/index.json", [Reply::json(json!({ "version": "3.0.0", "resources": [resource] }))]);
    rig.install("say@1.0").succeeds();
    let sent = Vec::from_iter(other.requests().into_iter().map(|request| request.authorization));
    assert_eq!(sent, [None, None, Some(BASIC.into())]);
}

#[test]
fn credentials_that_are_kept_elsewhere_are_used_or_named() {
    let (server, rig) = serve_say();
    server.require(BASIC);
    rig.configure(&web_source(&server.index()), &login("AQAA").replace("ClearText", ""));
    rig.install("say").exits(1).stderr_has("Password in NuGet.Config is encrypted");

    let exec =
        |text: &str| rig.hostkit("exec say").env("VSS_NUGET_EXTERNAL_FEED_ENDPOINTS", text).run();
    let endpoint = json!({ "endpoint": server.index(), "username": "me", "password": "s3cret" });
    let text = json!({ "endpointCredentials": [endpoint] }).to_string();
    exec(&text).succeeds();
    exec(&text.replace('"', "'")).succeeds();
    exec(&text.replace("index", "other")).exits(1);
    let broken = exec(&text[1..]).exits(1).stderr_has("ignoring VSS_NUGET_EXTERNAL_FEED_ENDPOINTS");
    assert!(!broken.stderr.contains("s3cret"));
}
