//! The samples in each shape that `dotnet publish` can give them.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::install;
use crate::files::{self, OrFail};
use crate::{Run, Sandbox, cache, fixtures, samples};

/// A way to publish. [`Web`](Self::Web) is the `Site` sample, and the others are `Parcel`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// A folder for any platform, with native libraries under `runtimes/`.
    Portable,
    /// A folder for linux-x64.
    RidSpecific,
    /// A folder with its own runtime.
    SelfContained,
    /// A portable ASP.NET Core app.
    Web,
    /// A framework-dependent bundle, with the native library beside it.
    SingleFile,
    /// The same with `IncludeNativeLibrariesForSelfExtract`.
    SingleFileNative,
    /// The same with `IncludeAllContentForSelfExtract`.
    SingleFileAll,
    /// A bundle with its own runtime.
    SingleFileContained,
    /// The same with `EnableCompressionInSingleFile`.
    SingleFileCompressed,
}

impl Shape {
    /// The shapes that leave the app's assembly on disk.
    pub const FOLDERS: [Self; 4] =
        [Self::Portable, Self::RidSpecific, Self::SelfContained, Self::Web];

    /// The single-file shapes.
    pub const BUNDLES: [Self; 5] = [
        Self::SingleFile,
        Self::SingleFileNative,
        Self::SingleFileAll,
        Self::SingleFileContained,
        Self::SingleFileCompressed,
    ];

    /// The sample in this shape, published on first use.
    ///
    /// The folder is shared. To change it, use [`Published::mirror`].
    pub fn published(self) -> Published {
        let sources = cache::fingerprint(&projects());
        let inputs = (install::VERSION, fixtures::REVISION, self.properties(), samples::WHICHRID_C);
        let key = cache::sha256(format!("{inputs:?}{sources}"));
        let folder = cache::folder(&format!("published-{self:?}-{}", &key[..12]), |folder| {
            self.publish(folder, &[]);
        });
        Published { folder, name: self.project() }
    }

    /// Publishes into `folder`, with `host` in place of Microsoft's apphost. This is not cached.
    pub fn publish_around(self, host: impl AsRef<Path>, folder: impl AsRef<Path>) -> Published {
        self.publish(folder, &[&format!("AppHostSourcePath={}", host.as_ref().display())])
    }

    /// Publishes into `folder`, with further MSBuild properties as `Name=Value`. This is not cached.
    pub fn publish(self, folder: impl AsRef<Path>, properties: &[&str]) -> Published {
        let (sandbox, folder) = (Sandbox::new(), folder.as_ref().to_owned());
        files::mirror(projects(), sandbox.path("projects"));
        pack_native_library(&sandbox.path("feed/whichrid.1.0.0.nupkg"));
        let properties = self.properties().into_iter().chain(properties.iter().copied());
        install::command(&sandbox)
            .args(["publish", &format!("projects/{}", self.project()), "--source"])
            .args([sandbox.path("feed"), "--output".into(), folder.clone()])
            .args(properties.map(|property| format!("-property:{property}")))
            .run()
            .succeeds();
        Published { folder, name: self.project() }
    }

    /// What the sample prints when it is given no arguments.
    pub fn output(self) -> String {
        let assembly = match self {
            Self::Web => return "{\"doubled\":42}\n".into(),
            Self::Portable | Self::RidSpecific | Self::SelfContained | Self::SingleFileAll => {
                "on disk"
            }
            _ => "in the bundle",
        };
        format!(
            "Hello from .NET {}\nNative library: linux-x64\nSatellite: Guten Tag\n\
             Content: this side up\nAssembly: {assembly}\nArguments: \n",
            fixtures::NET_10
        )
    }

    fn project(self) -> &'static str {
        if self == Self::Web { "Site" } else { "Parcel" }
    }

    fn properties(self) -> Vec<&'static str> {
        let (base, more): (_, &[_]) = match self {
            Self::Portable | Self::Web => return Vec::new(),
            Self::RidSpecific => {
                (Self::Portable, &["RuntimeIdentifier=linux-x64", "SelfContained=false"])
            }
            Self::SelfContained => {
                (Self::Portable, &["RuntimeIdentifier=linux-x64", "SelfContained=true"])
            }
            Self::SingleFile => (Self::RidSpecific, &["PublishSingleFile=true"]),
            Self::SingleFileNative => {
                (Self::SingleFile, &["IncludeNativeLibrariesForSelfExtract=true"])
            }
            Self::SingleFileAll => (Self::SingleFile, &["IncludeAllContentForSelfExtract=true"]),
            Self::SingleFileContained => (Self::SelfContained, &["PublishSingleFile=true"]),
            Self::SingleFileCompressed => {
                (Self::SingleFileContained, &["EnableCompressionInSingleFile=true"])
            }
        };
        [&base.properties(), more].concat()
    }
}

/// What `dotnet publish` left.
#[derive(Debug, Clone)]
pub struct Published {
    /// The output folder.
    pub folder: PathBuf,
    /// The app's name: `Parcel` or `Site`.
    pub name: &'static str,
}

impl Published {
    /// The app's own executable, which is the bundle in a single-file shape.
    pub fn executable(&self) -> PathBuf {
        self.folder.join(self.name)
    }

    /// The entry assembly. A bundle has none on disk.
    pub fn assembly(&self) -> PathBuf {
        self.executable().with_extension("dll")
    }

    /// A cheap copy in `folder`. See [`files::mirror`] for how it may be changed.
    pub fn mirror(&self, folder: impl AsRef<Path>) -> Self {
        let copy = Self { folder: folder.as_ref().to_owned(), name: self.name };
        files::mirror(&self.folder, &copy.folder);
        files::copy_program(self.executable(), copy.executable());
        copy
    }
}

fn projects() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("projects")
}

/// Writes the package that `Parcel` refers to. The host has to choose between its two builds.
fn pack_native_library(path: &Path) {
    let nuspec = "<package><metadata><id>WhichRid</id><version>1.0.0</version>\
                  <authors>corehost</authors><description>Names its RID</description>\
                  </metadata></package>";
    let mut package = ZipWriter::new(File::create(files::vacate(path)).or_fail("create", path));
    let mut add = |name: &str, contents: &[u8]| {
        package.start_file(name, SimpleFileOptions::default()).or_fail("write", path);
        package.write_all(contents).or_fail("write", path);
    };
    add("WhichRid.nuspec", nuspec.as_bytes());
    for rid in ["linux-x64", "linux"] {
        let library = samples::native_library(rid);
        let contents = fs::read(&library).or_fail("read", &library);
        add(&format!("runtimes/{rid}/native/libwhichrid.so"), &contents);
    }
    package.finish().or_fail("write", path);
}
