//! What a nupkg may hold, and how large it may be.

use std::fs::File;

use testapps::Nupkg;

use crate::rig::Rig;

const FILE: &str = "feed/Say.1.0.0.nupkg";

/// `Say` with two entries of the very same name.
fn with_twins(first: &str, second: &str) -> Vec<u8> {
    let mut bytes = Nupkg::say("1.0.0").file("icon.png", first).file("icon.pnX", second).bytes();
    while let Some(name) = bytes.windows(8).position(|window| window == b"icon.pnX") {
        bytes[name + 7] = b'g';
    }
    bytes
}

#[test]
fn a_file_may_be_there_twice_if_it_is_the_same() {
    let respelled = Nupkg::say("1.0.0").file("a/icon.png", "same").file(r"a\%69con.png", "same");
    for nupkg in [with_twins("same", "same"), respelled.bytes()] {
        let rig = Rig::new(&[]);
        rig.write(FILE, nupkg);
        rig.tool("exec say").stdout_is("Say 1.0.0\n");
    }
    // These two have one length and one CRC.
    let rig = Rig::new(&[]);
    rig.write(FILE, with_twins("plumless", "buckeroo"));
    rig.install("say").exits(1).stderr_has("two of its entries have the same name");
}

#[test]
fn what_is_too_large_or_no_zip_is_refused_unread() {
    let rig = Rig::new(&[]);
    for (size, cause) in [(5 << 30, "the limit of 4 GiB"), (1 << 20, "does not end as a zip does")]
    {
        File::create(rig.path(FILE)).unwrap().set_len(size).unwrap();
        rig.install("say").exits(1).stderr_has(cause);
    }
    let mut bytes = Nupkg::say("1.0.0").bytes();
    let directory_size = bytes.len() - 10;
    bytes[directory_size + 3] = 0x7f;
    rig.write(FILE, bytes);
    rig.install("say")
        .exits(1)
        .stderr_has("its list of entries is larger than the limit of 64 MiB");
}
