//! `missing-library`: P/Invokes for which there is no library at all.

use std::collections::HashSet;

use crate::check::context::{App, Code};
use crate::check::{Finding, Kind, Problem, Severity};
use crate::folder::{self, file_name, some_of, stem};
use crate::loader::Loader;

/// What portable code imports and calls only on Windows or macOS, and the runtime's own names.
const NOT_FILES_HERE: &str = "advapi32 bcrypt combase comctl32 comdlg32 crypt32 dbghelp dwmapi gdi32 \
    iphlpapi kernel32 kernelbase mpr msvcrt ncrypt netapi32 ntdll ole32 oleaut32 powrprof psapi \
    secur32 setupapi shcore shell32 shlwapi ucrtbase user32 userenv uxtheme version winmm wintrust \
    ws2_32 wtsapi32 objc proc system c qcall __internal *";

#[derive(thiserror::Error, Debug)]
#[error("{user} imports {}, which neither the app nor this machine has", some_of(names))]
struct Unmet {
    user: String,
    names: Vec<String>,
    is_bundle: bool,
}

/// Libraries' imports are left alone: they are full of optional ones, and those of other systems.
pub fn check(app: &App, code: &Code, loader: &Loader) -> Option<Finding> {
    let entry = code.assemblies.iter().find(|assembly| assembly.is_entry)?;
    // Code that takes loading into its own hands may map a name to any file.
    if code.uses_type("DllImportResolver") {
        return None;
    }
    // What a manifest lists or the folder holds is judged by the other checks.
    let listed = folder::assets(app.explanation).map(|(_, asset)| stem(&asset.path));
    let held = app.listing.files().filter(|file| file_name(file).contains(".so"));
    let known: HashSet<_> = listed.chain(held.map(stem)).collect();
    let names = entry.managed()?.modules.iter().filter(|name| {
        let (lower, stem) = (name.to_lowercase(), stem(name));
        let marks = [".dll", ".drv", ".exe", ".dylib", ".framework/", "api-ms-"];
        !marks.iter().any(|mark| lower.contains(mark))
            && !NOT_FILES_HERE.split_whitespace().any(|other| other == stem)
            && !known.contains(&stem)
            && !is_installed(loader, name)
    });
    let names: Vec<_> = names.cloned().collect();
    let (user, is_bundle) = (file_name(&entry.path).into(), app.bundle().is_some());
    (!names.is_empty()).then(|| Finding::new(&Unmet { user, names, is_bundle }, None, &entry.path))
}

/// Whether the system has a library that answers to `name` in a P/Invoke.
pub fn is_installed(loader: &Loader, name: &str) -> bool {
    file_names(name).iter().any(|name| loader.find(name, None).is_some())
}

/// The files that the runtime tries on Linux for `name` in a P/Invoke.
pub fn file_names(name: &str) -> [String; 4] {
    [name.into(), format!("{name}.so"), format!("lib{name}"), format!("lib{name}.so")]
}

impl Problem for Unmet {
    fn identity(&self) -> (Kind, Severity) {
        (Kind::MissingLibrary, Severity::Warning)
    }

    fn hint(&self) -> String {
        let place = if self.is_bundle { "the bundle" } else { "the app" };
        format!("unless it is for another OS, install it or put it beside {place}")
    }
}
