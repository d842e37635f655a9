//! A stand-in for libcoreclr that prints what the host hands it, and a reader for that output.
//!
//! | Variable | Effect on the stub |
//! |---|---|
//! | `STUB_EXIT_CODE` | What `Main` returns |
//! | `STUB_LATCHED_EXIT_CODE` | What shutdown reports, if that differs |
//! | `STUB_FAIL` | The step that fails: `initialize`, `execute` or `shutdown` |

use std::collections::BTreeMap;
use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::cc;

const SOURCE: &str = include_str!("../../native/stub_coreclr.c");

/// The file name of the runtime library.
pub const CORECLR: &str =
    if cfg!(target_os = "macos") { "libcoreclr.dylib" } else { "libcoreclr.so" };

/// Puts the stub in `folder`.
pub fn install(folder: impl AsRef<Path>) {
    cc::shared_library(SOURCE, &["-ldl"], folder.as_ref().join(CORECLR));
}

/// Puts in `folder` a stub for benchmarks, which prints nothing.
///
/// It links what CoreCLR links, so that a host is not charged for loading those libraries early.
pub fn install_silent(folder: impl AsRef<Path>) {
    let flags = ["-DSILENT", "-Wl,--no-as-needed", "-l:libstdc++.so.6", "-lm", "-ldl"];
    cc::shared_library(SOURCE, &flags, folder.as_ref().join(CORECLR));
}

/// What the stub was handed. See [`Outcome::launch`](crate::Outcome::launch).
#[derive(Debug, Default, Clone, PartialEq, Eq)]
pub struct Launch {
    /// The copy of the stub that was loaded.
    pub coreclr: PathBuf,
    /// The path that the host gave as its own.
    pub executable: PathBuf,
    /// The name of the app domain.
    pub domain: String,
    /// The runtime properties.
    pub properties: BTreeMap<String, String>,
    /// The entry assembly.
    pub assembly: PathBuf,
    /// The arguments of `Main`.
    pub args: Vec<OsString>,
}

impl Launch {
    /// `None` unless the stub was asked to run an assembly.
    pub(crate) fn parse(stdout: &str) -> Option<Self> {
        let text = |field| decode(field).to_string_lossy().into_owned();
        let mut launch = Self::default();
        for record in stdout.lines().filter_map(|line| line.strip_prefix("stub ")) {
            match record.split(' ').collect::<Vec<_>>()[..] {
                ["coreclr", path] => launch.coreclr = decode(path).into(),
                ["executable", path] => launch.executable = decode(path).into(),
                ["domain", name] => launch.domain = text(name),
                ["assembly", path] => launch.assembly = decode(path).into(),
                ["argument", argument] => launch.args.push(decode(argument)),
                ["property", key, value] => {
                    let earlier = launch.properties.insert(text(key), text(value));
                    assert!(earlier.is_none(), "{key} was passed twice, which CoreCLR refuses");
                }
                _ => panic!("the stub runtime does not print {record:?}"),
            }
        }
        (launch.assembly != Path::new("")).then_some(launch)
    }

    /// A property's value, if it was passed.
    pub fn property(&self, name: &str) -> Option<&str> {
        self.properties.get(name).map(String::as_str)
    }

    /// The name of the folder that the runtime came from: its version, in a shared install.
    pub fn runtime_version(&self) -> &str {
        let folder = self.coreclr.parent().and_then(Path::file_name);
        folder.and_then(|name| name.to_str()).expect("the runtime is in a folder")
    }

    /// The trusted platform assemblies.
    pub fn tpa(&self) -> Vec<PathBuf> {
        self.paths("TRUSTED_PLATFORM_ASSEMBLIES")
    }

    /// The folders searched for native libraries.
    pub fn native_dirs(&self) -> Vec<PathBuf> {
        self.paths("NATIVE_DLL_SEARCH_DIRECTORIES")
    }

    /// The folders searched for satellite assemblies.
    pub fn resource_dirs(&self) -> Vec<PathBuf> {
        self.paths("PLATFORM_RESOURCE_ROOTS")
    }

    /// The items of a property that is a list of paths.
    #[track_caller]
    pub fn paths(&self, name: &str) -> Vec<PathBuf> {
        let Some(list) = self.property(name) else { panic!("{name} was not passed: {self:#?}") };
        env::split_paths(list).filter(|path| path != Path::new("")).collect()
    }
}

/// Undoes the stub's percent-encoding.
fn decode(field: &str) -> OsString {
    let mut pieces = field.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let (hex, rest) = piece.split_at(2);
        bytes.push(u8::from_str_radix(hex, 16).expect("two hex digits"));
        bytes.extend(rest.bytes());
    }
    #[cfg(unix)]
    return std::os::unix::ffi::OsStringExt::from_vec(bytes);
    #[cfg(not(unix))]
    return String::from_utf8_lossy(&bytes).into_owned().into();
}
