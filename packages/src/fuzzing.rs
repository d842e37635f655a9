//! What the targets in `fuzz/` do with an input. Each panics if a reader does, or breaks a promise.

use std::path::{Component, Path};

use platform::Environment;
use resolver::source::Source;

use crate::assets::Contents;
use crate::feed::{self, Config, Feeds, Overrides};
use crate::nupkg::{Nupkg, relative_path};
use crate::nuspec::Nuspec;
use crate::tool::settings::{Format, Settings};
use crate::tool::{CommandName, Manifest, Rid};
use crate::{Framework, PackageId, Version, VersionRange};

/// Ids, versions, ranges, frameworks, RIDs, commands and paths.
pub fn names(text: &str) {
    let is_plain =
        |path: &str| Path::new(path).components().all(|c| matches!(c, Component::Normal(_)));
    let is_file_name = |name: &str| is_plain(name) && Path::new(name).components().count() == 1;
    if let Ok(id) = text.parse::<PackageId>() {
        assert!(is_file_name(id.lower()));
        assert_eq!(id.lower().parse::<PackageId>().ok(), Some(id));
    }
    if let Ok(version) = text.parse::<Version>() {
        assert_eq!(version.lower().parse::<Version>().ok(), Some(version));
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
    assert!(relative_path(text).is_none_or(|path| is_plain(&path)));
}

/// Tool settings, nuspecs and NuGet.Config. No source is asked for anything.
pub fn xml(bytes: &[u8]) {
    let Ok(source) = Source::from_reader("input", bytes) else { return };
    if let Ok((settings, _)) = Settings::parse(&source) {
        let written = Source::from_reader("output", settings.to_xml().as_bytes()).unwrap();
        assert_eq!(Settings::parse(&written).unwrap(), (settings, Format::Known));
    }
    let _ = Nuspec::parse(&source);
    let (mut config, environment) =
        (Config::default(), Environment::default().with_var("A", "%A%"));
    if config.merge(&source, &environment).is_ok() {
        let _ = Feeds::new(config, &Overrides::default(), &environment, &());
    }
}

/// Tool manifests and feed replies.
pub fn json(bytes: &[u8]) {
    let Ok(source) = Source::from_reader("input", bytes) else { return };
    let _ = Manifest::parse(&source);
    feed::read_as_any(&source);
}

/// A package's signature file.
pub fn signature(bytes: &[u8]) {
    crate::signature::read_as_any(bytes);
}

/// The archive at `path`, and the choice of its assets.
pub fn nupkg(path: &Path) {
    let _ = crate::signature::verify(path, "", &Default::default(), None);
    let Ok(nupkg) = Nupkg::open(path, String::new()) else { return };
    assert!(nupkg.files().all(|file| file.split('/').all(|part| !matches!(part, "" | "." | ".."))));
    if let Ok(contents) = Contents::open(path) {
        contents.select(&Framework::of_runtime(9, 0), &["linux-x64".into(), "any".into()]);
    }
}
