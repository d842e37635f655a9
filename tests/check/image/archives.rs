//! The forms that an image comes in, and damaged and hostile ones.

use std::fs::{self, File};

use testapps::image::{self, Image, gzip};
use testapps::{Run, json};

use super::{Dock, is_sound, layer};

/// Frames of raw blocks, with a skippable frame after each, as `zstd:chunked` has its index.
fn zstd(bytes: &[u8]) -> Vec<u8> {
    let frame = |block: &[u8]| {
        let header = ((block.len() as u32) << 3 | 1).to_le_bytes();
        [b"\x28\xb5\x2f\xfd\0\x38", &header[..3], block, b"\x50\x2a\x4d\x18\x01\0\0\0!"].concat()
    };
    bytes.chunks(100_000).flat_map(frame).collect()
}

#[test]
fn every_form_gives_the_same_verdict() {
    let dock = Dock::new();
    let saved = dock.image.docker_archive();
    for archive in [gzip(&saved), zstd(&saved), saved] {
        is_sound(dock.check_archive(archive, ""));
        let input = File::open(dock.path("image.tar")).unwrap();
        is_sound(dock.hostkit("check --image -").stdin(input).run());
    }

    let mut image = dock.image.clone();
    (image.layers[0], image.layers[1]) = (gzip(&image.layers[0]), zstd(&image.layers[1]));
    image::write_oci(&[image], dock.path("oci"));
    is_sound(dock.hostkit("check --image oci").run());
    is_sound(dock.check_archive(layer().tree(".", dock.path("oci")).tar(), ""));
}

#[test]
fn a_root_file_system_is_an_image_with_no_config() {
    let dock = Dock::new();
    for tar in &dock.image.layers {
        tar::Archive::new(&tar[..]).unpack(dock.path("root")).unwrap();
    }
    let outcome = dock.hostkit("check --image root").run().exits(1);
    outcome.stdout_has("the image has no ICU").stdout_has("App.dll on debian.12-x64: 1 error");
}

#[test]
fn an_index_of_several_platforms_takes_a_rid() {
    let dock = Dock::new();
    let arm = Image { architecture: "arm64", ..dock.image.clone() };
    image::write_oci(&[dock.image.clone(), arm], dock.path("oci"));
    let check = |options| dock.hostkit(&format!("check --image oci {options}")).run();
    check("").exits(2).stderr_has("several platforms: linux/amd64, linux/arm64");
    is_sound(check("--rid linux-x64"));
    check("--rid linux-arm64").exits(1).stdout_has("dotnet is built for x64, not for arm64");
    check("--rid linux-x64 --rid linux-arm64").exits(1).stdout_has("on: debian.12-arm64");
    check("--rid linux-arm").exits(2).stderr_has("not for linux-arm\n");
    check("--rid linux-musl-x64").exits(2).stderr_has("is for linux-x64, not for linux-musl-x64");
}

#[test]
fn damage_is_named() {
    let dock = Dock::new();
    let saved = dock.image.docker_archive();
    for whole in [gzip(&saved), zstd(&saved), saved.clone()] {
        let outcome = dock.check_archive(&whole[..whole.len() / 2], "");
        outcome.exits(2).stderr_has("image.tar is cut short");
    }
    let mut flipped = saved;
    flipped[100_000] ^= 1;
    dock.check_archive(flipped, "")
        .exits(2)
        .stderr_has("layer 1 (0/layer.tar) has the wrong digest");
    dock.check_archive("text", "").exits(2).stderr_has("neither a container image nor a root");
    dock.check_archive(b"\xfd7zXZ\0....", "").exits(2).stderr_has("compressed with xz");

    image::write_oci(std::slice::from_ref(&dock.image), dock.path("oci"));
    let hex = image::hex(&dock.image.layers[2]);
    let blob = dock.write(format!("oci/blobs/sha256/{hex}"), "other");
    let check = || dock.hostkit("check --image oci").run().exits(2);
    check().stderr_has(format!("layer 3 (sha256:{hex}) has the wrong digest"));
    fs::remove_file(blob).unwrap();
    check().stderr_has("the image lacks layer 3");
}

#[test]
fn limits_are_named() {
    let dock = Dock::new();
    let deep = Image::new(json!({}), vec![layer().tar(); 201]);
    dock.check_image(deep, "").exits(2).stderr_has("more than 200 layers");
    for (length, limit) in [(5000, "4,096 bytes in a path"), (2 << 20, "1 MiB in the headers")] {
        let (mut tar, mut header) = (tar::Builder::new(Vec::new()), tar::Header::new_gnu());
        header.set_size(0);
        header.set_mode(0o644);
        tar.append_data(&mut header, "a".repeat(length), &[][..]).unwrap();
        let image = Image::new(json!({}), vec![tar.into_inner().unwrap()]);
        dock.check_image(image, "").exits(2).stderr_has(limit);
    }
}

#[test]
fn whiteouts_hide_only_what_is_below() {
    let dock = Dock::new();
    let outcome = dock.with(layer().file("app/.wh.App.runtimeconfig.json", ""));
    outcome.exits(1).stdout_has("error[config-not-found]: /app/App.runtimeconfig.json");
    dock.with(layer().file("app/.wh..wh..opq", "")).exits(1).stdout_has("error[app-not-found]");
    is_sound(dock.with(layer().tree("app", dock.path("app")).file("app/.wh..wh..opq", "")));
}

#[test]
fn names_and_links_stay_inside_the_image() {
    let dock = Dock::new();
    let outside = dock.path("app").display().to_string();
    let config = format!("{outside}/App.runtimeconfig.json");
    let before = fs::read(&config).unwrap();
    for target in [config.clone(), format!("../../../../../..{config}")] {
        let outcome = dock.with(layer().link("app/App.runtimeconfig.json", &target));
        outcome.exits(1).stdout_has("error[config-not-found]");
    }
    let writes = layer()
        .link("app/out", &outside)
        .file("app/out/App.runtimeconfig.json", "{}")
        .file(&format!("app/../../../../..{outside}/new.deps.json"), "{}")
        .link("app/loop", "loop")
        .link("app/up", "/");
    is_sound(dock.with(writes));
    assert_eq!(
        (fs::read(&config).unwrap(), dock.path("app/new.deps.json").exists()),
        (before, false)
    );
}
