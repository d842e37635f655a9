//! Release metadata and archives, from a mirror in a folder.

use std::io::empty;
use std::time::SystemTime;

use flate2::Compression;
use flate2::write::GzEncoder;
use packages::dotnet::{Installer, Mirror, Origin, Root, Wanted};
use serde_json::json;
use sha2::{Digest, Sha512};
use tar::{Builder, EntryType, Header};
use walkdir::WalkDir;

use crate::scratch::{Scratch, shown};

/// One document that serves as the index and as the channel 10.0. No address leaves the mirror.
pub fn releases(input: &[u8]) -> bool {
    let scratch = Scratch::new();
    let root = Root::at(scratch.path("root"));
    let installer = installer(&scratch, &root, "10.0", input);
    let wanted =
        [Wanted::runtime("10.0.1"), Wanted::runtime("aspnetcore"), Wanted::sdk("10.0.1xx")];
    let plans = wanted.into_iter().filter_map(|it| shown(installer.plan(&[it.unwrap()])));
    let offers = Vec::from_iter(plans.flat_map(|plan| plan.downloads));
    for offer in &offers {
        assert!(offer.address().starts_with(scratch.path("mirror").to_str().unwrap()));
        assert!(!offer.address().contains("/../"));
        shown(mirror(&scratch).standing(offer.component(), SystemTime::UNIX_EPOCH));
    }
    !offers.is_empty()
}

/// A tar with an entry for each line `KIND NAME [TARGET]`, since mutated bytes would fail its
/// checksums. Nothing appears beside the root, and no link leads out of it.
pub fn archive(input: &[u8]) -> bool {
    let (scratch, archive) = (Scratch::new(), tar(input));
    let hash = format!("{:x}", Sha512::digest(&archive));
    let file = json!({ "name": "dotnet-sdk-linux-x64.tar.gz", "url": "", "hash": hash });
    let metadata = json!({
        "releases-index": [{ "channel-version": "1.0", "releases.json": "" }],
        "releases": [{ "sdk": { "version": "1.0.0", "files": [file] } }],
    });
    scratch.write("mirror/Sdk/1.0.0/dotnet-sdk-1.0.0-linux-x64.tar.gz", archive);
    let root = Root::at(scratch.path("").canonicalize().unwrap().join("root"));
    let installer = installer(&scratch, &root, "1.0", metadata.to_string().as_bytes());
    let wanted = [Wanted::sdk("1.0.0").unwrap()];
    let added = shown(installer.install(&installer.plan(&wanted).unwrap().downloads[0]));

    assert_eq!(scratch.path("").read_dir().unwrap().count(), 2);
    let entries = WalkDir::new(root.path()).into_iter().flatten();
    assert!(entries.flat_map(|it| it.path().canonicalize()).all(|it| it.starts_with(root.path())));
    added.is_some() && shown(root.uninstall(&wanted, &())).is_some()
}

fn tar(lines: &[u8]) -> Vec<u8> {
    let mut tar = Builder::new(GzEncoder::new(Vec::new(), Compression::none()));
    for line in lines.split(|&byte| byte == b'\n').filter(|line| !line.is_empty()) {
        let (mut words, mut header) = (line.split(|&byte| byte == b' '), Header::new_gnu());
        header.set_entry_type(match words.next() {
            Some(b"f") => EntryType::Regular,
            Some(b"d") => EntryType::Directory,
            Some(b"s") => EntryType::Symlink,
            Some(b"h") => EntryType::Link,
            _ => EntryType::new(line[0]),
        });
        let raw = header.as_old_mut();
        for (field, word) in [&mut raw.name, &mut raw.linkname].into_iter().zip(words) {
            field.iter_mut().zip(word).for_each(|(to, from)| *to = *from);
        }
        header.set_size(0);
        header.set_cksum();
        tar.append(&header, empty()).unwrap();
    }
    tar.into_inner().unwrap().finish().unwrap()
}

fn installer<'a>(scratch: &Scratch, root: &'a Root, channel: &str, json: &[u8]) -> Installer<'a> {
    scratch.write("mirror/release-metadata/releases-index.json", json);
    scratch.write(format!("mirror/release-metadata/{channel}/releases.json"), json);
    let origin = Origin::Mirror(mirror(scratch).into());
    Installer::new(root, "linux-x64".parse().unwrap(), origin, &()).unwrap()
}

fn mirror(scratch: &Scratch) -> Mirror<'static> {
    Mirror::new(Some("mirror"), &scratch.environment(), &()).unwrap()
}
