//! V3 feeds, and all that can happen on the way to one.

use testapps::server::{Feed, Reply};
use testapps::{Nupkg, Run, json};

use crate::rig::{Rig, web_source};

const NUPKG: &str = "/flat/say/1.0.0/say.1.0.0.nupkg";
/// `me:s3cret`.
const BASIC: &str = "Basic bWU6czNjcmV0";

fn serve_say() -> (Feed, Rig) {
    let server = Feed::new(&[Nupkg::say("1.0.0")]);
    let rig = Rig::with_url(&server.index());
    (server, rig)
}

fn login(password: &str) -> String {
    format!(
        r#"<packageSourceCredentials><web><add key="Username" value="me"/>
        <add key="ClearTextPassword" value="{password}"/></web></packageSourceCredentials>"#
    )
}

#[test]
fn an_unlisted_version_is_taken_only_by_name() {
    let server = Feed::new(&["1.0.0", "1.1.0"].map(Nupkg::say));
    server.publish("Say", "2.0.0", Nupkg::say("2.0.0").bytes(), false);
    let rig = Rig::with_url(&server.index());
    rig.install("say").succeeds();
    rig.says("Say 1.1.0");
    rig.install("say@2.0").succeeds();
    rig.says("Say 2.0.0");
}

#[test]
fn either_resource_alone_will_do() {
    for resource in [("RegistrationsBaseUrl", "/reg"), ("PackageBaseAddress/3.0.0", "/flat/")] {
        let (server, rig) = serve_say();
        server.offer(&[resource]);
        server.on("/flat/say/index.json", [Reply::json(json!({ "versions": ["1.0.0"] }))]);
        rig.install("say").succeeds();
        rig.says("Say 1.0.0");
    }
}

#[test]
fn https_needs_a_trusted_certificate() {
    let (server, certificate) = Feed::secure(&[Nupkg::say("1.0.0")]);
    let rig = Rig::new(&[]);
    let install = |certificate| {
        let mut command =
            rig.hostkit(&format!("install say --tool-path bin --source {}", server.index()));
        command.env("SSL_CERT_FILE", rig.write("ca.pem", certificate)).run()
    };
    install(Feed::secure(&[]).1).exits(1).stderr_has("certificate").stderr_has("SSL_CERT_FILE");

    let plain = Feed::new(&[]);
    server.on(
        NUPKG,
        [Reply::redirect(302, &plain.url(NUPKG)), Reply::bytes(Nupkg::say("1.0.0").bytes())],
    );
    install(certificate.clone()).exits(1).stderr_has("plain http is not secure");
    assert!(plain.requests().is_empty());

    install(certificate).succeeds();
    rig.says("Say 1.0.0");

    let index = server.index();
    rig.configure(
        &format!(r#"<add key="a" value="{index}" disableTLSCertificateValidation="True"/>"#),
        "",
    );
    rig.tool("exec say").stdout_is("Say 1.0.0\n");
}

#[test]
fn plain_http_and_v2_are_refused_unasked() {
    let (server, rig) = (Feed::new(&[]), Rig::new(&[]));
    let install = |path| rig.install(&format!("say --source {}", server.url(path))).exits(1);
    install("/index.json").stderr_has("allowInsecureConnections=\"true\"");
    install("/api/v2").stderr_has("V2 feed").stderr_has("ends in index.json");
    assert!(server.requests().is_empty());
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
fn passing_failures_are_retried() {
    let (server, rig) = serve_say();
    let whole = Reply::bytes(Nupkg::say("1.0.0").bytes());
    let busy = Reply::status(429).header("Retry-After", "0");
    server.on(NUPKG, [busy, whole.clone().cut_short(), whole]);
    rig.install("say").succeeds().stderr_is("");
    rig.says("Say 1.0.0");
}

#[test]
fn a_failed_download_is_given_up_on_and_leaves_the_old_tool() {
    let (server, rig) = serve_say();
    rig.install("say").succeeds();
    server.requests();
    server.on("/flat/say/2.0.0/say.2.0.0.nupkg", [Reply::status(503)]);
    rig.install("say@2.0").exits(1).stderr_has("503 Service Unavailable");
    assert_eq!(server.downloads().len(), 4);
    rig.says("Say 1.0.0");
    assert_eq!(rig.names("bin/.store/.stage"), ["hostkit.lock"]);
}

#[test]
fn bad_replies_are_named() {
    let pages = json!({ "items": vec![json!({ "items": [] }); 1001] });
    let leaf = json!({ "items": [{ "items": [{ "catalogEntry": { "version": "latest" } }] }] });
    let registration = "/reg/say/index.json";
    for (path, reply, message) in [
        ("/index.json", Reply::status(404), "/index.json: the server answered 404"),
        ("/index.json", Reply::bytes(b"<html>".into()), "/index.json: invalid JSON"),
        ("/index.json", Reply::json(json!({ "version": "4.0.0" })), "not the service index"),
        ("/index.json", Reply::redirect(301, "/index.json"), "redirects more than 10 times"),
        ("/index.json", Reply::redirect(301, "file:///index.json"), "not an http or https URL"),
        (registration, Reply::json(pages), "more than the limit of 1000 pages"),
        (registration, Reply::json(leaf), "`latest` is not a valid version"),
        (registration, Reply::json(json!({ "items": 1 })), "at \"items\": invalid type"),
        (registration, Reply::gzip(&vec![b' '; 65 << 20]), "larger than the limit of 64 MiB"),
        (NUPKG, Reply::status(200).header("Content-Length", "5000000000"), "limit of 4096 MiB"),
        (NUPKG, Reply::bytes(Nupkg::say("1.0.1").bytes()), "its nuspec says that it is Say 1.0.1"),
    ] {
        let (server, rig) = serve_say();
        server.on(path, [reply]);
        let outcome = rig.install("say").exits(1).stderr_has(message);
        assert!(!outcome.stderr.contains("correct the file"), "{outcome}");
        rig.has_nothing_installed();
    }
}

#[test]
fn a_proxy_is_used_unless_the_host_is_exempt() {
    let ((server, rig), proxy) = (serve_say(), Feed::new(&[Nupkg::say("2.0.0")]));
    let exec = || rig.hostkit("exec say");
    exec().env("http_proxy", proxy.url("")).run().stdout_is("Say 2.0.0\n");
    assert_eq!(format!("http://{}", proxy.requests()[0].path), server.url(""));

    let setting = format!(r#"<config><add key="http_proxy" value="{}"/></config>"#, proxy.url(""));
    rig.configure(&web_source(&server.index()), &setting);
    exec().run().stdout_is("Say 2.0.0\n");
    assert!(server.requests().is_empty());
    exec().env("NO_PROXY", "127.0.0.1").run().stdout_is("Say 1.0.0\n");
}

#[test]
fn a_proxy_that_cannot_be_used_is_not_bypassed() {
    let (server, rig) = serve_say();
    for proxy in [server.url("").replace("http", "socks5"), "not a URL".into()] {
        let outcome = rig.hostkit("exec say").env("all_proxy", proxy).run();
        outcome.exits(1).stderr_has("the proxy that is set is not an http or https URL");
    }
    assert!(server.requests().is_empty());
}

#[test]
fn a_failure_names_the_proxy_but_not_its_login() {
    let ((_server, rig), proxy) = (serve_say(), Feed::new(&[]));
    proxy.on("/index.json", [Reply::status(400)]);
    let url = proxy.url("").replace("//", "//me:s3cret@");
    let outcome = rig.hostkit("exec say").env("http_proxy", url).run().exits(1);
    assert!(!outcome.stderr.contains("s3cret"));
    outcome.stderr_has(proxy.url("").replace("http://", "asked through the proxy "));
}

#[test]
fn a_root_may_be_the_servers_own_certificate() {
    for (host, last_year, is_trusted) in
        [("127.0.0.1", 2999, true), ("feed.test", 2999, false), ("127.0.0.1", 2001, false)]
    {
        let mut params = rcgen::CertificateParams::new([host.into()]).unwrap();
        params.is_ca = rcgen::IsCa::Ca(rcgen::BasicConstraints::Unconstrained);
        params.not_after = rcgen::date_time_ymd(last_year, 1, 1);
        let (server, certificate) = Feed::secure_as(&[Nupkg::say("1.0.0")], params);
        let rig = Rig::with_url(&server.index());
        let exec = |root| rig.hostkit("exec say").env("SSL_CERT_FILE", rig.write("ca", root)).run();
        exec(Feed::secure(&[]).1).exits(1);
        exec(certificate).exits((!is_trusted).into());
    }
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

#[test]
fn the_habits_of_other_servers_are_borne() {
    let leaf = json!({ "CatalogEntry": { "Version": "1.0.0" } });
    let registration = Reply::json(json!({ "Items": [{ "Items": [leaf] }] }));
    for reply in [Reply::status(204), Reply::status(404), registration] {
        let (server, rig) = serve_say();
        server.on("/reg/say/index.json", [reply]);
        let versions = Reply::json(json!({ "versions": ["1.0.0"] }));
        server.on("/flat/say/index.json", [versions.header("Content-Encoding", "utf-8")]);
        rig.tool("exec say").stdout_is("Say 1.0.0\n");
    }
}
