//! Packages, and the files that say where they come from.

use std::io::{Cursor, Write};
use std::path::{Component, Path};

use packages::assets::Contents;
use packages::dotnet::Wanted;
use packages::feed::{Config, Feeds, Overrides};
use packages::tool::{Cache, CommandName, Manifest, Rid, Target};
use packages::{Framework, Identity, PackageId, Version, VersionRange};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::scratch::{Scratch, parts, shown};

/// Ids, versions, ranges, frameworks, RIDs and commands. Each reads back as it is written, and
/// those that become file names are plain ones.
pub fn names(input: &[u8]) -> bool {
    let Ok(text) = str::from_utf8(input) else { return false };
    let is_file_name = |name: &str| {
        matches!(Vec::from_iter(Path::new(name).components())[..], [Component::Normal(_)])
    };
    if let Ok(id) = text.parse::<PackageId>() {
        assert!(is_file_name(id.lower()));
        assert_eq!(id.lower().parse::<PackageId>().ok(), Some(id));
    }
    if let Ok(version) = text.parse::<Version>() {
        assert_eq!(version.to_string().parse::<Version>().ok(), Some(version));
    }
    if let Ok(range) = text.parse::<VersionRange>() {
        let exact = Vec::from_iter(range.exact().cloned());
        assert_eq!(range.best(&exact), range.exact());
    }
    if let Ok(framework) = text.parse::<Framework>() {
        assert_eq!(framework.to_string().parse::<Framework>().ok(), Some(framework));
    }
    assert!(text.parse::<Rid>().is_err() || is_file_name(text));
    assert!(text.parse::<CommandName>().is_err() || is_file_name(text));
    shown(Wanted::runtime(text).or(Wanted::sdk(text))).is_some_and(|it| !it.to_string().is_empty())
}

/// NuGet.Config. No source is asked for anything.
pub fn config(input: &[u8]) -> bool {
    let scratch = Scratch::new();
    let environment = scratch.environment().with_var("A", "%A%");
    let config = Config::read(&scratch.write("NuGet.Config", input), &environment);
    shown(config.and_then(|it| Feeds::new(it, &Overrides::default(), &environment, &()))).is_some()
}

/// dotnet-tools.json.
pub fn tool_manifest(input: &[u8]) -> bool {
    let scratch = Scratch::new();
    scratch.write(".config/dotnet-tools.json", input);
    let manifests = shown(Manifest::discover(&scratch.path(""), &scratch.environment()));
    manifests.is_some_and(|manifests| manifests.iter().any(|it| !it.pins().is_empty()))
}

/// A whole package, for its assets and as a tool.
pub fn nupkg(input: &[u8]) -> bool {
    let scratch = Scratch::new();
    let contents = shown(Contents::open(&scratch.write("input.nupkg", input)));
    let (framework, chain) = ("net9.0".parse().unwrap(), ["linux-x64".into(), "any".into()]);
    fetch(input) | contents.map(|contents| contents.select(&framework, &chain)).is_some()
}

/// A nuspec and DotnetToolSettings.xml, in a sound zip.
pub fn tool(input: &[u8]) -> bool {
    fetch(&zip(&tool_files(input)))
}

/// The signature file of a sound tool. The seed is the SDK's signature of that very zip.
pub fn signature(input: &[u8]) -> bool {
    let files = tool_files(include_bytes!("../seeds/tool/settings"));
    fetch(&zip(&[&files[..], &[(".signature.p7s", input)]].concat()))
}

fn tool_files(input: &[u8]) -> [(&str, &[u8]); 3] {
    let [nuspec, settings] = parts(input);
    let settings = ("tools/net9.0/any/DotnetToolSettings.xml", settings);
    [("A.nuspec", nuspec), settings, ("tools/net9.0/any/a/Say.dll", b"")]
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for (name, contents) in files {
        zip.start_file(name, options).unwrap();
        zip.write_all(contents).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Fetches `package` as the tool A 1.0.0 from a folder. Its entry point must lie in the cache.
fn fetch(package: &[u8]) -> bool {
    let scratch = Scratch::new();
    scratch.write("feed/A.1.0.0.nupkg", package);
    let environment = scratch.environment().with_var("NUGET_PACKAGES", scratch.path("cache"));
    let mut overrides = Overrides::default();
    overrides.sources = vec!["feed".into()];
    let feeds = Feeds::new(Config::default(), &overrides, &environment, &()).unwrap();
    let cache = Cache::locate(&Config::default(), &environment).unwrap();
    let identity = Identity { id: "A".parse().unwrap(), version: "1.0.0".parse().unwrap() };
    let Some(tool) = shown(cache.fetch(&identity, &Target::current(&environment), &feeds)) else {
        return false;
    };
    let cache = scratch.path("cache").canonicalize().unwrap();
    assert!(tool.entry_point().canonicalize().unwrap().starts_with(cache));
    true
}
