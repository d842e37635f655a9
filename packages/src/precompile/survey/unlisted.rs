//! Code that an app refers to, though the runtime is not given it: the app loads that by itself.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use platform::{Machine, is_portable_rid, without_arch};

use super::tree::File;

/// The `candidates` that `wanted` names, and those that they refer to in turn, by folder.
/// No name in `known` is looked for. An app may choose among several builds, so all are taken.
pub(super) fn find<'a>(
    mut wanted: Vec<String>,
    mut known: HashSet<String>,
    candidates: impl Iterator<Item = &'a File>,
) -> BTreeMap<PathBuf, Vec<File>> {
    let mut by_name = HashMap::<String, Vec<&File>>::new();
    for file in candidates {
        by_name.entry(file.name()).or_default().push(file);
    }
    let mut found = BTreeMap::<PathBuf, Vec<File>>::new();
    while let Some(name) = wanted.pop() {
        if !known.insert(name.clone()) {
            continue;
        }
        for file in by_name.remove(&name).unwrap_or_default() {
            let Some(image) = file.image().ok().flatten().filter(|image| !image.is_data) else {
                continue;
            };
            wanted.extend(image.references);
            found.entry(file.path.with_file_name("")).or_default().push(file.clone());
        }
    }
    found
}

/// Whether the folders on the way to a file say that it is not for running on `machine`.
pub(super) fn is_set_aside(relative: &Path, machine: &Machine) -> bool {
    let folders = relative.parent().into_iter().flatten();
    let folders = Vec::from_iter(folders.map(|name| name.to_string_lossy().to_lowercase()));
    let is_foreign = |rid: &String| !machine.portable_chain().contains(rid);
    let is_foreign_asset = |pair: &[String]| pair[0] == "runtimes" && is_foreign(&pair[1]);
    let holds_no_code = |name: &String| {
        // Browsers fetch what is in wwwroot, and check its hash.
        matches!(&**name, "ref" | "refs" | "wwwroot")
            || is_desktop_framework(name)
            || (is_portable_rid(name) && without_arch(name) != name && is_foreign(name))
    };
    folders.windows(2).any(is_foreign_asset) || folders.iter().any(holds_no_code)
}

/// As `net48` is, and `net8.0` is not.
fn is_desktop_framework(name: &str) -> bool {
    let version = name.strip_prefix("net").unwrap_or_default().as_bytes();
    matches!(version, [b'2'..=b'4', rest @ ..] if !rest.is_empty() && rest.iter().all(u8::is_ascii_digit))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folders_tell_what_is_not_for_this_machine() {
        let machine = "linux-x64".parse().unwrap();
        let is_aside = |folder: &str| is_set_aside(&Path::new(folder).join("A.dll"), &machine);
        for folder in
            ["refs", "tasks/Net472", "runtimes/win/lib", "osx-arm64", "wwwroot/_framework"]
        {
            assert!(is_aside(folder), "{folder}");
        }
        for folder in ["", "net8.0", "network", "base", "runtimes/unix/lib", "linux-x64"] {
            assert!(!is_aside(folder), "{folder}");
        }
    }
}
