//! Signed packages: those that are let in, and those that are refused before they are unpacked.

use std::fs;
use std::io::{Cursor, Write};

use testapps::server::{Feed, Reply};
use testapps::{Nupkg, Outcome, Run, files, json, sdk};
use zip::CompressionMethod::{Deflated, Stored};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::rig::Rig;
use crate::signer::{SHA256, Signer, attach, sign, signature};

const FEED: &str = r#"<add key="feed" value="feed"/>"#;
const REQUIRE: &str = r#"<config><add key="signatureValidationMode" value="Require"/></config>"#;

fn say() -> Nupkg {
    Nupkg::say("1.0.0")
}

fn offering(nupkg: Vec<u8>) -> Rig {
    let rig = Rig::new(&[]);
    rig.write("feed/Say.1.0.0.nupkg", nupkg);
    rig
}

#[track_caller]
fn refuses(rig: &Rig, message: &str) -> Outcome {
    rig.tool("exec say").exits(1).stderr_has(message);
    assert!(!rig.path("home/.nuget/packages/say").exists());
    let outcome = rig.install("say").exits(1).stderr_has(message).stderr_has("signature");
    rig.has_nothing_installed();
    outcome
}

fn trust(rig: &Rig, role: &str, fingerprint: &str, any_root: bool, more: &str) {
    let certificate = format!(
        r#"<certificate fingerprint="{fingerprint}" hashAlgorithm="SHA256" allowUntrustedRoot="{any_root}"/>"#
    );
    let signer = format!(r#"<{role} name="a">{certificate}{more}</{role}>"#);
    rig.configure(FEED, &format!("{REQUIRE}<trustedSigners>{signer}</trustedSigners>"));
}

#[test]
fn a_changed_package_is_refused_from_any_source() {
    let (author, gallery) = (Signer::author("A").on("20100101000000Z"), Signer::repository("G"));
    let good = signature(&say(), &[&author, &gallery]);
    offering(attach(&say(), &good)).tool("exec say").stdout_is("Say 1.0.0\n");

    let changed =
        offering(attach(&say().file("tools/any/any/run.sh", "#!/bin/sh\necho other"), &good));
    refuses(&changed, "its content does not match its signature");
    let mut exec = changed.hostkit("exec say");
    exec.env("DOTNET_NUGET_SIGNATURE_VERIFICATION", "False").run().stdout_is("other\n");

    // The author's, the gallery's and the timestamp's, each of which is an OCTET STRING of 256.
    let starts = Vec::from_iter((0..good.len()).filter(|at| {
        good[*at..].starts_with(b"\0\x04\x82\x01\0")
            || good[*at..].starts_with(b"\x01\x04\x82\x01\0")
    }));
    assert_eq!(starts.len(), 3);
    for start in starts {
        let mut forged = good.clone();
        forged[start + 99] ^= 1;
        refuses(&offering(attach(&say(), &forged)), "its signature does not verify");
    }
    for broken in [&b""[..], &good[..good.len() / 2], &vec![0; 300 << 10]] {
        refuses(&offering(attach(&say(), broken)), "its signature is malformed");
    }
    let appended = say().file(".signature.p7s", &good).file("tools/any/any/more", "");
    refuses(&offering(appended.bytes()), "its signature is malformed");
}

#[test]
fn a_signature_may_lie_anywhere_and_be_in_ber_but_may_not_be_compressed() {
    let good = signature(&say(), &[&Signer::author("A")]);
    let entries = say().entries().to_vec();
    let packed = |place: usize, signature: &[u8], method| {
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        let mut all = entries.clone();
        all.insert(place, (".signature.p7s".into(), signature.into()));
        for (index, (name, contents)) in all.into_iter().enumerate() {
            let usual = SimpleFileOptions::default();
            let options = if index == place { usual.compression_method(method) } else { usual };
            zip.start_file(name, options).unwrap();
            zip.write_all(&contents).unwrap();
        }
        zip.finish().unwrap().into_inner()
    };
    let indefinite = [b"\x30\x80", &good[4..], b"\0\0"].concat();
    for place in 0..=entries.len() {
        for signature in [&good, &indefinite] {
            offering(packed(place, signature, Stored)).tool("exec say").stdout_is("Say 1.0.0\n");
        }
    }
    refuses(&offering(packed(0, &good, Deflated)), "it is compressed");
    let other = signature(&say().file("more", ""), &[&Signer::author("A")]);
    refuses(&offering(packed(1, &other, Stored)), "its content does not match its signature");

    // The entry after the signature is made to start inside it.
    let mut bytes = packed(0, &good, Stored);
    let records =
        Vec::from_iter((0..bytes.len()).filter(|at| bytes[*at..].starts_with(b"PK\x01\x02")));
    let offset = records[records.len() - entries.len()] + 42;
    bytes[offset..offset + 4].fill(0);
    refuses(&offering(bytes), "it does not end where the next entry starts");
}

#[test]
fn no_byte_of_the_content_can_change_unnoticed() {
    let (unsigned, signed) = (say().bytes(), sign(&say(), &[&Signer::author("A")]));
    let directory = |zip: &[u8]| zip.windows(4).position(|it| it == b"PK\x01\x02").unwrap();
    let records =
        directory(&signed)..directory(&signed) + unsigned.len() - 22 - directory(&unsigned);
    let rig = Rig::new(&[]);
    for at in
        (0..directory(&unsigned)).chain(records).chain(signed.len() - 22..signed.len()).step_by(13)
    {
        let mut changed = signed.clone();
        changed[at] ^= 1;
        rig.write("feed/Say.1.0.0.nupkg", changed);
        rig.install("say@1.0").exits(1);
    }
}

#[test]
fn a_feed_that_signs_everything_is_held_to_its_word() {
    let (author, gallery) = (Signer::author("A"), Signer::repository("Gallery"));
    let serve = |nupkg, signs_all: bool| {
        let server = Feed::new(&[]);
        server.publish("Say", "1.0.0", nupkg, true);
        server.offer(&[
            ("PackageBaseAddress/3.0.0", "/flat"),
            ("RegistrationsBaseUrl", "/reg"),
            ("RepositorySignatures/4.7.0", "/absent"),
            ("RepositorySignatures/5.0.0", "/signatures"),
        ]);
        let listed =
            [&author, &gallery].map(|it| json!({ "fingerprints": { SHA256: it.fingerprint() } }));
        let reply = json!({ "allRepositorySigned": signs_all, "signingCertificates": listed });
        server.on("/signatures", [Reply::json(reply)]);
        (Rig::with_url(&server.index()), server)
    };
    for signers in [&[&gallery][..], &[&author, &gallery]] {
        serve(sign(&say(), signers), true).0.install("say").succeeds().stderr_is("");
    }
    for nupkg in [say().bytes(), sign(&say(), &[&author])] {
        refuses(&serve(nupkg.clone(), true).0, "it has no repository signature");
        serve(nupkg, false).0.install("say").succeeds();
    }
    let stranger = sign(&say(), &[&Signer::repository("Stranger")]);
    refuses(&serve(stranger, true).0, "does not list").stderr_has("repository CN=Stranger");

    let (rig, server) = serve(say().bytes(), true);
    server.on("/signatures", [Reply::status(404)]);
    refuses(&rig, "/signatures: the server answered 404");
}

#[test]
fn under_require_only_trusted_signers_are_let_in() {
    let (author, gallery) = (Signer::author("A"), Signer::repository("Gallery"));
    let nupkg = sign(&say(), &[&author, &gallery]);
    for (role, signer, owners, is_let_in) in [
        ("author", &author, "", true),
        ("repository", &gallery, "", true),
        ("repository", &gallery, "<owners>bob; alice</owners>", true),
        ("repository", &gallery, "<owners>bob</owners>", false),
        ("author", &gallery, "", false),
        ("author", &Signer::author("B"), "", false),
    ] {
        let rig = offering(nupkg.clone());
        trust(&rig, role, &signer.fingerprint(), true, owners);
        match is_let_in {
            true => rig.install("say").succeeds(),
            false => {
                refuses(&rig, "trustedSigners").stderr_has(author.fingerprint().to_uppercase())
            }
        };
    }
}

#[test]
fn require_is_never_passed_over() {
    let rig = offering(say().bytes());
    rig.configure(FEED, REQUIRE);
    refuses(&rig, "it has no signature");
    let unchecked =
        rig.hostkit("exec say").env("DOTNET_NUGET_SIGNATURE_VERIFICATION", "false").run();
    unchecked.succeeds().stderr_has("turns signature checks off");
    rig.tool("exec say").exits(1).stderr_has("say.1.0.0.nupkg: it has no signature");
    rig.configure(FEED, &REQUIRE.replace("Require", "required"));
    rig.tool("exec say").exits(1).stderr_has("must be `accept` or `require`");
}

#[test]
fn a_trusted_signer_is_judged_at_its_timestamp_and_by_its_root() {
    let trusting = |signer: &Signer, any_root| {
        let rig = offering(sign(&say(), &[signer]));
        trust(&rig, "author", &signer.fingerprint(), any_root, "");
        rig
    };
    let old = Signer::valid_until("Old", 2020);
    trusting(&old.clone().on("20190101000000.25Z"), true).install("say").succeeds();
    refuses(&trusting(&old.clone().on("20210101000000Z"), true), "was not valid at the time");
    refuses(&trusting(&old, true), "it has no timestamp");

    let author = Signer::author("A");
    let rig = trusting(&author, false);
    refuses(&rig, "leads to no trusted root");
    let root = rig.write("root.pem", author.pem());
    rig.hostkit("exec say").env("SSL_CERT_FILE", &root).run().stdout_is("Say 1.0.0\n");
    let rig = trusting(&author.on("20190101000000Z"), false);
    rig.hostkit("exec say")
        .env("SSL_CERT_FILE", &root)
        .run()
        .exits(1)
        .stderr_has("timestamp leads to no");
}

/// The SDK comes with packages that Microsoft signed. None is a tool, which is found out later.
#[test]
fn microsofts_signature_holds_until_a_byte_changes() {
    let packs = sdk::root().join("sdk").join(sdk::VERSION).join("FSharp/library-packs");
    let path = fs::read_dir(packs).unwrap().next().unwrap().unwrap().path();
    let (rig, mut bytes) = (Rig::new(&[]), fs::read(&path).unwrap());
    let copy = rig.path("feed").join(path.file_name().unwrap());
    files::write(&copy, &bytes);
    let exec = || rig.hostkit("exec FSharp.Core").env("DOTNET_ROOT", sdk::root()).run().exits(1);
    exec().stderr_has("is not a .NET tool");

    rig.configure(FEED, REQUIRE);
    let refusal = exec().stderr_has("author CN=Microsoft Corporation").stderr;
    trust(&rig, "author", &refusal.split_once("SHA256 ").unwrap().1[..64], false, "");
    exec().stderr_has("is not a .NET tool");

    bytes[100_000] ^= 1;
    files::write(&copy, bytes);
    exec().stderr_has("its content does not match its signature");
}
