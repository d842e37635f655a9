//! Which certificates are trusted, and what is said of those that are not.

use std::io::{Read, Write};
use std::net::TcpListener;
use std::thread;

use rcgen::{ExtendedKeyUsagePurpose, date_time_ymd};
use testapps::server::{Feed, Reply, Server};
use testapps::{Nupkg, Outcome, Run, files};

use crate::authority::{Authority, design, for_loopback};
use crate::http::NUPKG;
use crate::rig::Rig;

fn exec(server: Server, trusted: &str) -> Outcome {
    let rig = Rig::with_url(&Feed::at(server, &[Nupkg::say("1.0.0")]).index());
    rig.hostkit("exec say").env("SSL_CERT_FILE", rig.write("ca.pem", trusted)).run()
}

#[test]
fn each_flaw_of_a_certificate_is_named() {
    let root = Authority::new("Root", None);
    let middle = Authority::new("Middle", Some(&root));
    let stranger = Authority::new("Stranger", None);
    exec(middle.server(for_loopback(), &[&middle]), &root.pem()).stdout_is("Say 1.0.0\n");
    exec(middle.server(for_loopback(), &[]), &middle.pem()).stdout_is("Say 1.0.0\n");

    let [mut old, mut early, mut for_mail] = [(); 3].map(|()| for_loopback());
    old.not_after = date_time_ymd(2001, 2, 3);
    early.not_before = date_time_ymd(2999, 2, 3);
    for_mail.extended_key_usages = vec![ExtendedKeyUsagePurpose::EmailProtection];
    let elsewhere = design("Feed", &["feed.test", "::1"]);
    for (server, cause, needs_trust) in [
        (Server::secure(for_loopback()).0, "is self-signed", true),
        (stranger.server(for_loopback(), &[&stranger]), "`CN=Stranger`, which is not a", true),
        (middle.server(for_loopback(), &[]), "leaves out an intermediate", true),
        (root.server(old, &[]), "`CN=Feed` expired at 2001-02-03", false),
        (root.server(early, &[]), "is not valid before 2999-02-03", false),
        (root.server(elsewhere, &[]), "is for feed.test, ::1, and not for 127.0.0.1", false),
        (root.server(design("127.0.0.1", &[]), &[]), "has no subjectAltName", false),
        (root.server(for_mail, &[]), "does not include server authentication", false),
    ] {
        let outcome = exec(server, &root.pem()).exits(1).stderr_has(cause);
        assert_eq!(outcome.stderr.contains("SSL_CERT_FILE"), needs_trust, "{outcome}");
    }
}

#[test]
fn each_failure_of_a_handshake_is_named() {
    let alert = |code: u8| vec![21, 3, 3, 0, 2, 2, code];
    for (answer, cause) in [
        (alert(40), "no cipher suite is shared"),
        (alert(70), "speaks neither TLS 1.2 nor TLS 1.3"),
        (alert(112), "has no certificate for this host name"),
        (alert(116), "asks for a client certificate"),
        (b"HTTP/1.1 400 Bad Request\r\n\r\n".to_vec(), "does not speak TLS on this port"),
        (Vec::new(), "hung up during the TLS handshake"),
    ] {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let rig = Rig::with_url(&format!("https://{}/index.json", listener.local_addr().unwrap()));
        thread::spawn(move || {
            for mut client in listener.incoming().flatten() {
                let _ = client.read(&mut [0; 4096]).and_then(|_| client.write_all(&answer));
            }
        });
        let root = rig.write("ca.pem", Authority::new("Root", None).pem());
        let outcome = rig.hostkit("exec say").env("SSL_CERT_FILE", root).run();
        assert!(!outcome.exits(1).stderr_has(cause).stderr.contains("SSL_CERT_FILE"));
    }
}

#[test]
fn the_two_variables_add_up_and_one_that_adds_nothing_is_named() {
    let [first, second] = ["First", "Second"].map(|name| Authority::new(name, None));
    let feed = Feed::at(first.server(for_loopback(), &[]), &[Nupkg::say("1.0.0")]);
    let storage = second.server(for_loopback(), &[]);
    feed.on(NUPKG, [Reply::redirect(302, &storage.url(NUPKG))]);
    storage.on(NUPKG, [Reply::bytes(Nupkg::say("1.0.0").bytes())]);
    let rig = Rig::with_url(&feed.index());
    rig.write("home/first.pem", first.pem());
    rig.write("first.der", first.certificate.der());
    rig.write("more/second.crt", second.pem());
    let exec =
        |file| rig.hostkit("exec say").env("SSL_CERT_FILE", file).env("SSL_CERT_DIR", "more").run();
    exec("absent").exits(1).stderr_has("SSL_CERT_FILE is absent, which cannot be read");
    exec("first.der").exits(1).stderr_has("which has no certificate in PEM form");
    std::fs::File::create(rig.path("huge")).unwrap().set_len(1 << 30).unwrap();
    exec("huge").exits(1).stderr_has("larger than the limit of 64 MiB");
    exec("~/first.pem").stdout_is("Say 1.0.0\n");
}

#[test]
#[ignore = "needs user namespaces"]
fn the_systems_roots_still_count_beside_the_variables() {
    let [public, company] = ["Public", "Company"].map(|name| Authority::new(name, None));
    let feed = Feed::at(public.server(for_loopback(), &[]), &[Nupkg::say("1.0.0")]);
    let rig = Rig::with_url(&feed.index());
    files::write(rig.path("store/ca-certificates.crt"), public.pem());
    rig.write("extra/company.pem", company.pem());
    for (variable, value) in [("SSL_CERT_FILE", "extra/company.pem"), ("SSL_CERT_DIR", "extra")] {
        let script = r#"mount --bind store /etc/ssl/certs && exec "$0" tool exec say"#;
        let mut unshare = rig.command("/usr/bin/unshare");
        unshare.args(["-rm", "sh", "-c", script, crate::HOSTKIT]).env(variable, value);
        unshare.run().stdout_is("Say 1.0.0\n");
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
