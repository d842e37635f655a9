//! The documents that describe an image: an OCI index and manifest, or `docker save`'s own list.

use std::io::{self, BufReader};

use platform::Arch;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use sha2::digest::Output;
use sha2::{Digest, Sha256, Sha512};

use super::content::Content;
use super::error::ImageError;
use super::scratch::BUFFER_SIZE;
use super::tree::{Node, Tree, split};

/// Registries refuse larger documents too.
const LARGEST_DOCUMENT: u64 = 4 << 20;
const MOST_MANIFESTS: usize = 200;
const MOST_LAYERS: usize = 200;

/// The image for one platform.
#[derive(Debug)]
pub struct Manifest {
    pub config: Config,
    pub layers: Vec<Layer>,
}

#[derive(Debug, PartialEq)]
pub enum Layer {
    /// The digest of the blob as it is stored.
    Blob(String),
    /// A file of the archive, and the digest of what it inflates to.
    File { path: String, diff_id: Option<String> },
}

#[derive(Debug, Default, Deserialize, PartialEq)]
#[serde(default)]
pub struct Config {
    os: String,
    architecture: String,
    pub config: Option<Process>,
    rootfs: DiffIds,
}

/// What a container of the image starts.
#[derive(Clone, Debug, Default, Deserialize, PartialEq)]
#[serde(default, rename_all = "PascalCase")]
pub struct Process {
    pub entrypoint: Option<Vec<String>>,
    pub cmd: Option<Vec<String>>,
    pub env: Option<Vec<String>>,
    pub working_dir: Option<String>,
    pub user: Option<String>,
}

#[derive(Debug, Default, Deserialize, PartialEq)]
#[serde(default)]
struct DiffIds {
    diff_ids: Option<Vec<String>>,
}

/// An OCI index, which has `manifests`, or an OCI manifest, which has the rest.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Document {
    manifests: Option<Vec<Descriptor>>,
    config: Option<Descriptor>,
    layers: Option<Vec<Descriptor>>,
}

#[derive(Deserialize)]
struct Descriptor {
    digest: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Saved {
    config: String,
    layers: Option<Vec<String>>,
}

/// `docker save` writes the first as manifest.json, and skopeo's `dir:` the second.
#[derive(Deserialize)]
#[serde(untagged)]
enum Top {
    Saved(Vec<Saved>),
    Oci(Document),
}

impl Config {
    /// As Docker writes it, such as `linux/arm64`.
    pub fn platform(&self) -> String {
        format!("{}/{}", self.os, self.architecture)
    }

    /// The CPU, if this is Linux on one that .NET runs on.
    pub fn arch(&self) -> Option<Arch> {
        let arch = match &*self.architecture {
            "amd64" => Arch::X64,
            "386" => Arch::X86,
            "arm64" => Arch::Arm64,
            "arm" => Arch::Arm,
            "loong64" => Arch::LoongArch64,
            "ppc64le" => Arch::Ppc64le,
            "riscv64" => Arch::RiscV64,
            "s390x" => Arch::S390x,
            _ => return None,
        };
        (self.os == "linux").then_some(arch)
    }
}

/// Each image in `archive`, once.
pub fn read_all(archive: &Tree) -> Result<Vec<Manifest>, ImageError> {
    let name = if archive.get("index.json").is_some() { "index.json" } else { "manifest.json" };
    let found = match parse(name, file(archive, name)?)? {
        Top::Saved(all) if all.len() > MOST_MANIFESTS => return Err(too_many_manifests()),
        Top::Saved(all) => all.into_iter().map(|it| of_saved(archive, it)).collect(),
        Top::Oci(document) => under(archive, document),
    };
    let mut manifests: Vec<Manifest> = Vec::new();
    for manifest in found? {
        if manifest.layers.len() > MOST_LAYERS {
            return Err(ImageError::Limit("200 layers"));
        }
        // Signatures and attestations are stored as images for no platform.
        let is_image = !matches!(&*manifest.config.os, "" | "unknown");
        if is_image && !manifests.iter().any(|other| other.config == manifest.config) {
            manifests.push(manifest);
        }
    }
    if manifests.is_empty() { Err(ImageError::Lacks("a manifest".into())) } else { Ok(manifests) }
}

fn of_saved(archive: &Tree, saved: Saved) -> Result<Manifest, ImageError> {
    let (what, content) = (format!("the config {}", saved.config), file(archive, &saved.config)?);
    let config: Config = parse(&what, content)?;
    // The file is named for its digest, by custom.
    let hex = split(&saved.config).1.trim_end_matches(".json").trim_start_matches("sha256:");
    if hex.len() == 64 {
        verify(&what, content, &format!("sha256:{hex}"))?;
    }
    let mut diff_ids = config.rootfs.diff_ids.iter().flatten().cloned();
    let paths = saved.layers.into_iter().flatten();
    let layers = paths.map(|path| Layer::File { path, diff_id: diff_ids.next() }).collect();
    Ok(Manifest { config, layers })
}

/// The images that `top` leads to. An index may list platforms that were never pulled.
fn under(archive: &Tree, top: Document) -> Result<Vec<Manifest>, ImageError> {
    let (mut manifests, mut digests, mut absent) = (Vec::new(), Vec::new(), None);
    let (mut next, mut visits) = (Some(top), 0);
    loop {
        let Document { manifests: listed, config, layers } = next.take().unwrap_or_default();
        digests.extend(listed.into_iter().flatten().rev().map(|it| it.digest));
        if let Some(Descriptor { digest }) = config {
            let layers = layers.into_iter().flatten().map(|it| Layer::Blob(it.digest)).collect();
            manifests.push(Manifest { config: document(archive, "config", &digest)?, layers });
        }
        if visits + digests.len() > MOST_MANIFESTS {
            return Err(too_many_manifests());
        }
        let Some(digest) = digests.pop() else { break };
        visits += 1;
        match document(archive, "manifest", &digest) {
            Err(lack @ ImageError::Lacks(_)) => absent = Some(lack),
            outcome => next = Some(outcome?),
        }
    }
    absent.filter(|_| manifests.is_empty()).map_or(Ok(manifests), Err)
}

fn too_many_manifests() -> ImageError {
    ImageError::Limit("200 manifests")
}

fn document<T: DeserializeOwned>(
    archive: &Tree,
    role: &str,
    digest: &str,
) -> Result<T, ImageError> {
    let what = format!("the {role} {digest}");
    let content = blob(archive, &what, digest)?;
    if content.size() <= LARGEST_DOCUMENT {
        verify(&what, content, digest)?;
    }
    parse(&what, content)
}

fn parse<T: DeserializeOwned>(what: &str, content: &Content) -> Result<T, ImageError> {
    if content.size() > LARGEST_DOCUMENT {
        return Err(ImageError::Limit("4 MiB in an index, manifest or config"));
    }
    let bytes = content.to_vec().map_err(ImageError::decoding(what))?;
    serde_json::from_slice(&bytes).map_err(|error| ImageError::decoding(what)(error.into()))
}

pub fn file<'t>(archive: &'t Tree, path: &str) -> Result<&'t Content, ImageError> {
    archive.get(path).and_then(Node::content).ok_or_else(|| ImageError::Lacks(path.into()))
}

/// The blob that is named for `digest`, which may yet have another.
pub fn blob<'t>(archive: &'t Tree, what: &str, digest: &str) -> Result<&'t Content, ImageError> {
    let (algorithm, hex) = digest.split_once(':').unwrap_or_default();
    let found = file(archive, &format!("blobs/{algorithm}/{hex}")).or_else(|_| file(archive, hex));
    found.map_err(|_| ImageError::Lacks(what.into()))
}

pub fn verify(what: &str, content: &Content, stated: &str) -> Result<(), ImageError> {
    fn hash<D: Digest + io::Write>(content: &Content) -> io::Result<Output<D>> {
        let mut hasher = D::new();
        io::copy(&mut BufReader::with_capacity(BUFFER_SIZE, content.reader()?), &mut hasher)?;
        Ok(hasher.finalize())
    }
    let found = match stated.starts_with("sha512:") {
        true => hash::<Sha512>(content).map(|hash| format!("sha512:{hash:x}")),
        false => hash::<Sha256>(content).map(|hash| format!("sha256:{hash:x}")),
    };
    let found = found.map_err(ImageError::decoding(what))?;
    if found == stated {
        return Ok(());
    }
    Err(ImageError::WrongDigest { what: what.into(), stated: stated.into(), found })
}
