//! Container images.

use inspect::{Image, check_image};
use serde_json::json;
use sha2::{Digest, Sha256};

use crate::scratch::{Scratch, show, shown};

/// An archive as it comes, and then as a config and a layer, which are split at the first form
/// feed. Those get the right digests, or no input would get past them.
pub fn image(input: &[u8]) -> bool {
    let whole = shown(Image::read(input)).is_some_and(|image| check(&image));
    let [config, layer] = crate::scratch::parts(input);
    let scratch = Scratch::new();
    let blob = |bytes: &[u8]| {
        let hex = format!("{:x}", Sha256::digest(bytes));
        scratch.write(format!("blobs/sha256/{hex}"), bytes);
        json!({ "digest": format!("sha256:{hex}") })
    };
    let manifest = json!({ "config": blob(config), "layers": [blob(layer), blob(layer)] });
    let index = json!({ "manifests": [blob(manifest.to_string().as_bytes())] });
    scratch.write("index.json", index.to_string());
    shown(Image::open(&scratch.path(""))).is_some_and(|image| check(&image)) || whole
}

/// A report tells only of the image's own paths.
fn check(image: &Image) -> bool {
    let Some(report) = shown(check_image(image, None, &[])) else { return false };
    for entry in &report.findings {
        show(&entry.finding);
        assert!(!format!("{:?}", entry.finding).contains("/corehost-image-"), "{entry:?}");
    }
    true
}
