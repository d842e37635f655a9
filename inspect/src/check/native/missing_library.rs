//! `missing-library`: P/Invokes for which there is no library at all.

use std::collections::HashSet;

use crate::check::context::{App, Assembly, Code};
use crate::check::{Finding, Kind, Problem, Requirements, Severity};
use crate::folder::{self, file_name, some_of, stem};
use crate::loader::Loader;

/// What portable code imports and calls only on Windows or macOS, and the runtime's own names.
const NOT_FILES_HERE: &str = "advapi32 bcrypt combase comctl32 comdlg32 crypt32 dbghelp dwmapi gdi32 \
    iphlpapi kernel32 kernelbase mpr msvcrt ncrypt netapi32 ntdll ole32 oleaut32 powrprof psapi \
    secur32 setupapi shcore shell32 shlwapi ucrtbase user32 userenv uxtheme version winmm wintrust \
    ws2_32 wtsapi32 objc proc system c qcall __internal *";

/// Libraries of the system that a package exists to call, and so cannot do without.
const ESSENTIAL: [&str; 1] = ["odbc"];

/// The parts of the C library, which every Linux has under one name or another.
const C_LIBRARY: [&str; 6] = ["dl", "m", "pthread", "rt", "util", "resolv"];

/// What .NET opens for Windows authentication.
const KERBEROS: &str = "libgssapi_krb5.so.2";

#[derive(thiserror::Error, Debug)]
#[error("{user} imports {}, which neither the app nor {machine} has", some_of(names))]
struct Unmet {
    user: String,
    names: Vec<String>,
    machine: &'static str,
    is_bundle: bool,
    severity: Severity,
}

/// Only the app's own code and the packages that it calls count. Others are full of optional
/// imports. For a machine that is only described, the libraries become `requirements`.
pub fn check(
    app: &App,
    code: &Code,
    loader: &Loader,
    requirements: &mut Requirements,
) -> Vec<Finding> {
    // What a manifest lists or the folder holds is judged by the other checks.
    let listed = folder::assets(app.explanation).map(|(_, asset)| stem(&asset.path));
    let held = app.listing.files().filter(|file| file_name(file).contains(".so"));
    let known: HashSet<_> = listed.chain(held.map(stem)).collect();
    let mut findings = Vec::new();
    for user in &code.assemblies {
        let mut names = system_imports(code, user);
        names.retain(|name| !known.contains(&stem(name)));
        requirements.libraries.extend(names.iter().filter(|it| is_for_linux(it)).cloned());
        names.retain(|name| app.is_inspected() && !is_installed(loader, name));
        if names.is_empty() {
            continue;
        }
        let is_called = user.is_entry || code.own_callers(user).iter().any(|it| it.is_entry);
        // This machine may only be where the app is built, but an image is where it runs.
        let is_promised = user.is_own && app.container.is_some();
        let is_needed = |name: &String| is_essential(name) || is_promised && name != KERBEROS;
        let is_certain =
            is_called && names.iter().any(is_needed) && !code.own().any(Assembly::tests_os);
        let unmet = Unmet {
            user: file_name(&user.path).into(),
            names,
            machine: app.machine_name(),
            is_bundle: app.bundle().is_some(),
            severity: Severity::error_if(is_certain),
        };
        let package = user.package_id().filter(|_| !user.is_entry);
        findings.push(Finding::new(&unmet, package, &user.path));
    }
    findings
}

/// The libraries that `user` can be expected to call on Linux.
fn system_imports(code: &Code, user: &Assembly) -> Vec<String> {
    let mut names = user.managed().map(|managed| managed.modules.clone()).unwrap_or_default();
    names.retain(|name| {
        let (lower, stem) = (name.to_lowercase(), stem(name));
        let marks = [".dll", ".drv", ".exe", ".dylib", ".framework/", "api-ms-"];
        !marks.iter().any(|mark| lower.contains(mark))
            && !NOT_FILES_HERE.split_whitespace().any(|other| other == stem)
    });
    if user.is_entry || user.is_own && !user.tests_os() {
        // Code that takes loading into its own hands may map a name to any file.
        names.retain(|_| !code.uses_type("DllImportResolver"));
        names.retain(|name| !C_LIBRARY.contains(&&*stem(name)) || user.is_entry);
    } else {
        if user.uses_any(&["DllImportResolver"]) {
            names = names.iter().filter_map(|name| mapped_to(user, name)).collect();
        }
        // A package that asks for the OS has features for some systems, as a rule optional ones.
        let is_needed =
            |name: &String| is_essential(name) || is_for_linux(name) && !user.tests_os();
        names.retain(|name| is_needed(name) && !C_LIBRARY.contains(&&*stem(name)));
        if !names.is_empty() && !user.is_own && code.own_callers(user).is_empty() {
            names.clear();
        }
    }
    if user.is_own && user.uses_any(&["NegotiateAuthentication", "NegotiateStream"]) {
        names.push(KERBEROS.into());
    }
    names
}

/// The soname that the resolver of `user` loads for `name`, if its strings have just one.
fn mapped_to(user: &Assembly, name: &str) -> Option<String> {
    let family = |name: &str| stem(name).split('-').next().map(String::from);
    let literals = user.managed()?.literals.iter();
    let sonames = literals.filter(|it| it.contains(".so.") && family(it) == family(name));
    let [only] = Vec::from_iter(sonames)[..] else { return None };
    Some(only.clone())
}

fn is_essential(name: &str) -> bool {
    name.starts_with("lib") && ESSENTIAL.contains(&&*stem(name))
}

/// Whether `name` is beyond doubt that of a library that distros package.
fn is_for_linux(name: &str) -> bool {
    name.contains(".so.") || is_essential(name)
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
        (Kind::MissingLibrary, self.severity)
    }

    fn lacks(&self) -> Vec<String> {
        self.names.clone()
    }

    fn hint(&self) -> String {
        let place = if self.is_bundle { "the bundle" } else { "the app" };
        if self.names.iter().all(|name| is_for_linux(name)) {
            return format!("install the system package that has it, or put it beside {place}");
        }
        format!("unless it is for another OS, install it or put it beside {place}")
    }
}
