//! What each fuzz target does with an input. It panics if a reader does, or breaks a promise.

mod apps;
mod binaries;
mod feed;
mod images;
mod installs;
mod nuget;
mod rids;
mod scratch;

/// Takes an input, and says whether the reader accepted it.
pub type Target = fn(&[u8]) -> bool;

/// Each target, with the name of its folder in `seeds/`.
pub const TARGETS: &[(&str, Target)] = &[
    ("app", apps::app),
    ("archive", installs::archive),
    ("binary", binaries::binary),
    ("bundle", apps::bundle),
    ("compat", rids::compat),
    ("feed", feed::replies),
    ("global_json", apps::global_json),
    ("image", images::image),
    ("loader_cache", binaries::loader_cache),
    ("names", nuget::names),
    ("nuget_config", nuget::config),
    ("nupkg", nuget::nupkg),
    ("props", rids::props),
    ("pruned_manifest", apps::pruned_manifest),
    ("releases", installs::releases),
    ("signature", nuget::signature),
    ("text", apps::text),
    ("tool", nuget::tool),
    ("tool_manifest", nuget::tool_manifest),
];
