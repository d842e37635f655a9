//! What is refused leaves the root as it was, and says why.

use serde_json::json;
use tar::EntryType::{Fifo, Link, Symlink};
use testapps::files;

use crate::archive::Archive;
use crate::mirror::RUNTIME;
use crate::rig::Rig;

#[track_caller]
fn refuses(rig: &Rig, args: &str, reason: &str) {
    let before = rig.contents("");
    rig.run(args).exits(1).stderr_has(reason).stderr_has("hint: ");
    assert_eq!(rig.contents(""), before);
}

/// A rig with 9.0.4 installed, and with 10.0.1 on offer.
fn rig() -> Rig {
    let rig = Rig::new();
    rig.mirror.release("9.0.4", &[]).release("10.0.1", &[]);
    rig.run("runtime install 9.0").succeeds();
    rig
}

#[test]
fn an_archive_must_have_its_hash() {
    let rig = rig();
    let file =
        rig.mirror.put("10.0.1", RUNTIME, "10.0.1", "linux-x64", &Archive::runtime("10.0.1"));
    files::write(file, Archive::runtime("10.0.1").file("extra", "").tar_gz());
    refuses(&rig, "runtime install 10.0", "does not have the SHA-512");
    for hash in [json!(""), json!("ab".repeat(32)), json!(null)] {
        rig.mirror.edit_release("10.0.1", |it| it["runtime"]["files"][1]["hash"] = hash);
        refuses(&rig, "runtime install 10.0", "has no SHA-512");
    }
}

#[test]
fn names_and_links_stay_in_the_root() {
    let rig = rig();
    let outside = rig.write("outside", "");
    let (outside, sound) = (outside.to_str().unwrap(), || Archive::runtime("10.0.1"));
    for (archive, reason) in [
        (sound().file("../../../../escaped", ""), "would be written outside"),
        (sound().file(&format!("{outside}.new"), ""), "would be written outside"),
        (sound().special("link", Symlink, outside), "leads outside"),
        (sound().special("host/link", Symlink, "../../outside"), "leads outside"),
        (sound().special("link", Link, outside), "leads outside"),
        (sound().special("link", Link, "../../../../outside"), "leads outside"),
        (sound().special("link", Link, "absent"), "leads to no file"),
        (
            sound().special("a/b", Symlink, "../host").special("a/b/c", Symlink, "../../x"),
            "below a link",
        ),
        (sound().special("a", Symlink, "host").file("a/file", ""), "below a link"),
        (sound().file("host", ""), "in place of a folder"),
        (sound().special("pipe", Fifo, ""), "not a file, a folder or a link"),
        (Archive::runtime("10.0.7"), "does not hold Microsoft.NETCore.App 10.0.1"),
    ] {
        rig.mirror.put("10.0.1", RUNTIME, "10.0.1", "linux-x64", &archive);
        refuses(&rig, "runtime install 10.0", reason);
    }
    rig.mirror.put(
        "10.0.1",
        RUNTIME,
        "10.0.1",
        "win-x64",
        &sound().file("../../../../escaped", ""),
    );
    rig.run("runtime install 10.0 --rid win-x64 --install-dir win").exits(1).stderr_has("outside");
    assert!(!rig.path("escaped").exists());
}

#[test]
fn a_damaged_archive_is_refused_even_with_its_hash() {
    let rig = rig();
    let whole = Archive::runtime("10.0.1").tar_gz();
    for bytes in [&whole[..whole.len() / 2], b"<html>", b""] {
        rig.mirror.put_bytes("10.0.1", RUNTIME, "10.0.1", "linux-x64", bytes);
        refuses(&rig, "runtime install 10.0", "it is damaged");
    }
}

#[test]
fn what_is_not_on_offer_is_named() {
    let rig = rig();
    refuses(&rig, "runtime install 10.0.9", "versions: 10.0.1");
    refuses(&rig, "runtime install 12.0", "cannot find Microsoft.NETCore.App 12.0 for linux-x64");
    refuses(&rig, "runtime install 10.0 --rid osx-arm64 --install-dir mac", "for osx-arm64");
    refuses(&rig, "runtime install 10.0 12.0", "cannot find");
    rig.run("runtime install ten").exits(2).stderr_has("not a valid runtime version");
    rig.run("runtime install").exits(2);
}

#[test]
fn a_mirror_that_is_none_is_named() {
    let rig = rig();
    refuses(&rig, "runtime install 10.0 --mirror home", "release-metadata/");
    refuses(
        &rig,
        &format!("runtime install 10.0 --mirror {}/x", rig.server.origin),
        "is not on the mirror",
    );
    refuses(&rig, "runtime install 10.0 --mirror=", "not a valid mirror");
    std::fs::remove_dir_all(rig.path("mirror/Runtime")).unwrap();
    refuses(&rig, "runtime install 10.0", "linux-x64.tar.gz is not on the mirror");
    rig.write("mirror/release-metadata/10.0/releases.json", "{\n\"releases\": 1}");
    refuses(&rig, "runtime install 10.0", "10.0/releases.json");
}

#[test]
fn a_wrong_hash_comes_with_a_way_on() {
    let rig = rig();
    rig.mirror.release("10.0.2", &[]);
    rig.mirror
        .edit_release("10.0.2", |it| it["runtime"]["files"][1]["hash"] = json!("0".repeat(128)));
    refuses(&rig, "runtime install 10.0", "ask for the version 10.0.1 instead, or take this one's");
}

#[test]
fn a_long_name_or_link_is_refused_unread() {
    let rig = rig();
    let sound = || Archive::runtime("10.0.1");
    for (archive, reason) in [
        (sound().file(&"a".repeat(1 << 20), ""), "longer than the limit of 64 KiB"),
        (sound().special("link", Symlink, &"a".repeat(1 << 20)), "longer than the limit of 64 KiB"),
        (sound().file(&"a/".repeat(3000), ""), "is longer than 4096 bytes"),
    ] {
        rig.mirror.put("10.0.1", RUNTIME, "10.0.1", "linux-x64", &archive);
        refuses(&rig, "runtime install 10.0", reason);
    }
}
