//! Container images, as `docker save` and the OCI layout store them.

use std::io::Write;
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use tar::{Builder, EntryType, Header};

use crate::files;

/// A tar archive in the making. Its names are written as given, however unfit.
pub struct Layer(Builder<Vec<u8>>);

impl Default for Layer {
    fn default() -> Self {
        Self(Builder::new(Vec::new()))
    }
}

impl Layer {
    /// Adds a file that all may read and run. An empty one named `.wh.NAME` is a whiteout.
    pub fn file(self, path: &str, content: impl AsRef<[u8]>) -> Self {
        self.entry(EntryType::Regular, path, 0o755, content.as_ref(), "")
    }

    /// Adds a file of root's with that mode.
    pub fn file_with_mode(self, path: &str, mode: u32, content: impl AsRef<[u8]>) -> Self {
        self.entry(EntryType::Regular, path, mode, content.as_ref(), "")
    }

    /// Adds a folder of root's with that mode.
    pub fn folder(self, path: &str, mode: u32) -> Self {
        self.entry(EntryType::Directory, path, mode, &[], "")
    }

    /// Adds a symbolic link.
    pub fn link(self, path: &str, target: &str) -> Self {
        self.entry(EntryType::Symlink, path, 0o777, &[], target)
    }

    /// Adds a hard link.
    pub fn hard_link(self, path: &str, target: &str) -> Self {
        self.entry(EntryType::Link, path, 0o755, &[], target)
    }

    /// Adds all that is in `folder` at `path`, with links followed.
    pub fn tree(mut self, path: &str, folder: impl AsRef<Path>) -> Self {
        self.0.mode(tar::HeaderMode::Deterministic);
        self.0.append_dir_all(path, folder).expect("the folder can be read");
        self
    }

    fn entry(mut self, kind: EntryType, path: &str, mode: u32, data: &[u8], target: &str) -> Self {
        let mut header = Header::new_gnu();
        header.as_old_mut().name[..path.len()].copy_from_slice(path.as_bytes());
        header.as_old_mut().linkname[..target.len()].copy_from_slice(target.as_bytes());
        header.set_entry_type(kind);
        header.set_mode(mode);
        header.set_size(data.len() as u64);
        header.set_cksum();
        self.0.append(&header, data).expect("a vector grows");
        self
    }

    /// The archive.
    pub fn tar(self) -> Vec<u8> {
        self.0.into_inner().expect("a vector grows")
    }
}

/// An image for one platform.
#[derive(Clone)]
pub struct Image {
    /// Docker's name for the CPU.
    pub architecture: &'static str,
    /// `Entrypoint`, `Env`, `User` and their like.
    pub config: Value,
    /// The layers as they are stored, lowest first.
    pub layers: Vec<Vec<u8>>,
}

impl Image {
    /// An image for x64.
    pub fn new(config: Value, layers: Vec<Vec<u8>>) -> Self {
        Self { architecture: "amd64", config, layers }
    }

    /// Adds a layer.
    pub fn with(mut self, layer: Layer) -> Self {
        self.layers.push(layer.tar());
        self
    }

    /// Sets a key of the config.
    pub fn set(mut self, key: &str, value: Value) -> Self {
        self.config[key] = value;
        self
    }

    /// What `docker save` wrote before Docker 25. The layers must be plain.
    pub fn docker_archive(&self) -> Vec<u8> {
        let (config, mut archive) = (self.config_file(), Layer::default());
        let names = Vec::from_iter((0..self.layers.len()).map(|it| format!("{it}/layer.tar")));
        for (name, layer) in names.iter().zip(&self.layers) {
            archive = archive.file(name, layer);
        }
        let name = format!("{}.json", hex(&config));
        let manifest = json!([{ "Config": name, "Layers": names }]);
        archive.file(&name, config).file("manifest.json", manifest.to_string()).tar()
    }

    fn config_file(&self) -> Vec<u8> {
        let diff_ids = Vec::from_iter(self.layers.iter().map(|it| format!("sha256:{}", hex(it))));
        let (architecture, config) = (self.architecture, &self.config);
        let rootfs = json!({ "diff_ids": diff_ids });
        let file = json!({ "os": "linux", "architecture": architecture, "config": config, "rootfs": rootfs });
        file.to_string().into()
    }
}

/// Writes an OCI folder whose index leads to an index of `images`, as a build for several does.
pub fn write_oci(images: &[Image], folder: impl AsRef<Path>) {
    let folder = folder.as_ref();
    let blob = |bytes: &[u8]| {
        files::write(folder.join("blobs/sha256").join(hex(bytes)), bytes);
        json!({ "digest": format!("sha256:{}", hex(bytes)), "size": bytes.len() })
    };
    let manifests = Vec::from_iter(images.iter().map(|image| {
        let layers = Vec::from_iter(image.layers.iter().map(|layer| blob(layer)));
        let manifest = json!({ "config": blob(&image.config_file()), "layers": layers });
        blob(manifest.to_string().as_bytes())
    }));
    let index = blob(json!({ "manifests": manifests }).to_string().as_bytes());
    files::write_json(folder.join("index.json"), &json!({ "manifests": [index] }));
    files::write_json(folder.join("oci-layout"), &json!({ "imageLayoutVersion": "1.0.0" }));
}

/// The SHA-256 of `bytes`, by which a blob is named.
pub fn hex(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

/// `bytes` compressed as registries have them.
pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).expect("a vector grows")
}
