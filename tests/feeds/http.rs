//! V3 feeds, and all that can happen on the way to one.

use std::io::Read;

use flate2::Compression;
use flate2::read::{DeflateEncoder, ZlibEncoder};
use flate2::write::GzEncoder;
use sha2::{Digest, Sha512};
use testapps::server::{Feed, Reply, Server};
use testapps::{Nupkg, Run, json};

use crate::rig::{Rig, web_source};

pub const NUPKG: &str = "/flat/say/1.0.0/say.1.0.0.nupkg";
/// `me:s3cret`.
pub const BASIC: &str = "Basic bWU6czNjcmV0";

pub fn serve_say() -> (Feed, Rig) {
    let server = Feed::new(&[Nupkg::say("1.0.0")]);
    let rig = Rig::with_url(&server.index());
    (server, rig)
}

pub fn login(password: &str) -> String {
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
fn plain_http_and_v2_are_refused_unasked() {
    let (server, rig) = (Feed::new(&[]), Rig::new(&[]));
    let install = |path| rig.install(&format!("say --source {}", server.url(path))).exits(1);
    install("/index.json").stderr_has("allowInsecureConnections=\"true\"");
    install("/api/v2").stderr_has("V2 feed").stderr_has("ends in index.json");
    assert!(server.requests().is_empty());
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

#[test]
fn a_reply_is_decoded_by_what_it_is_as_well_as_by_its_label() {
    let nupkg = Nupkg::say("1.0.0").bytes();
    let (mut zlib, mut deflate) = (Vec::new(), Vec::new());
    ZlibEncoder::new(&nupkg[..], Compression::fast()).read_to_end(&mut zlib).unwrap();
    DeflateEncoder::new(&nupkg[..], Compression::fast()).read_to_end(&mut deflate).unwrap();
    for (reply, label) in [
        (Reply::bytes(zlib), "deflate"),
        (Reply::bytes(deflate), "Deflate"),
        (Reply::gzip(&nupkg), "gzip, aws-chunked"),
        (Reply::bytes(nupkg), "gzip"),
    ] {
        let (server, rig) = serve_say();
        server.on(NUPKG, [reply.header("Content-Encoding", label)]);
        rig.tool("exec say").stdout_is("Say 1.0.0\n");
    }
}

/// Apache and S3 call a `.tar.gz` gzip-encoded, and a proxy may compress it once more.
#[test]
fn a_mirrors_archive_is_taken_as_the_file_that_it_is() {
    let mut tar = tar::Builder::new(GzEncoder::new(Vec::new(), Compression::fast()));
    let mut header = tar::Header::new_gnu();
    header.set_size(2);
    let deps = "shared/Microsoft.NETCore.App/10.0.2/Microsoft.NETCore.App.deps.json";
    tar.append_data(&mut header, deps, &b"{}"[..]).unwrap();
    let archive = tar.into_inner().unwrap().finish().unwrap();
    let hash = format!("{:x}", Sha512::digest(&archive));
    let file = json!({ "name": "dotnet-runtime-linux-x64.tar.gz", "url": "", "hash": hash });
    let releases = json!({ "releases": [{ "runtime": { "version": "10.0.2", "files": [file] } }] });
    let channel =
        json!({ "channel-version": "10.0", "latest-runtime": "10.0.2", "releases.json": "" });

    let labelled = Reply::bytes(archive.clone()).header("Content-Encoding", "gzip");
    for reply in [labelled, Reply::gzip(&archive)] {
        let (mirror, rig) = (Server::plain(), Rig::new(&[]));
        let index = json!({ "releases-index": [channel] });
        mirror.on("/release-metadata/releases-index.json", [Reply::json(index)]);
        mirror.on("/release-metadata/10.0/releases.json", [Reply::json(releases.clone())]);
        mirror.on("/Runtime/10.0.2/dotnet-runtime-10.0.2-linux-x64.tar.gz", [reply]);
        let mut install = rig.command(crate::HOSTKIT);
        install.args(["runtime", "install", "10.0", "--mirror", &mirror.origin]).run().succeeds();
        assert!(rig.path("dotnet").join(deps).exists());
    }
}
