//! Remedies as lines for a Dockerfile.

use std::path::Path;

use platform::Os;
use platform::internal::Shell;
use resolver::{ErrorKind, Explanation, Version};

use crate::check::{Finding, Kind};
use crate::file_system::FileSystem;
use crate::folder::stem;
use crate::image::Container;
use crate::image::user::READ;

/// By the stem of a library, its package for apt, apk, dnf and tdnf.
#[rustfmt::skip]
const PACKAGES: [(&str, [&str; 4]); 11] = [
    ("icuuc",       ["libicu",           "icu-libs",   "libicu",       "icu"]),
    ("ssl",         ["libssl",           "libssl3",    "openssl-libs", "openssl-libs"]),
    ("crypto",      ["libssl",           "libcrypto3", "openssl-libs", "openssl-libs"]),
    ("stdc++",      ["libstdc++6",       "libstdc++",  "libstdc++",    "libstdc++"]),
    ("gcc_s",       ["libgcc-s1",        "libgcc",     "libgcc",       "libgcc"]),
    ("fontconfig",  ["libfontconfig1",   "fontconfig", "fontconfig",   "fontconfig"]),
    ("gssapi_krb5", ["libgssapi-krb5-2", "krb5-libs",  "krb5-libs",    "krb5"]),
    ("z",           ["zlib1g",           "zlib",       "zlib",         "zlib"]),
    ("gomp",        ["libgomp1",         "libgomp",    "libgomp",      "libgomp"]),
    ("odbc",        ["unixodbc",         "unixodbc",   "unixODBC",     "unixODBC"]),
    ("zoneinfo",    ["tzdata",           "tzdata",     "tzdata",       "tzdata"]),
];

/// By its program, each package manager's column in [`PACKAGES`] and its command.
const MANAGERS: [(&str, usize, &str); 6] = [
    ("apt-get", 0, "apt-get update && apt-get install -y --no-install-recommends"),
    ("apk", 1, "apk add --no-cache"),
    ("tdnf", 3, "tdnf install -y"),
    ("microdnf", 2, "microdnf install -y"),
    ("dnf", 2, "dnf install -y"),
    ("yum", 2, "yum install -y"),
];

/// Debian and Ubuntu put the version in the names of ICU's and OpenSSL's packages.
const VERSIONED: [(&str, &str, &str); 6] = [
    ("debian.11", "libicu67", "libssl1.1"),
    ("debian.12", "libicu72", "libssl3"),
    ("debian.13", "libicu76", "libssl3t64"),
    ("ubuntu.20.04", "libicu66", "libssl1.1"),
    ("ubuntu.22.04", "libicu70", "libssl3"),
    ("ubuntu.24.04", "libicu74", "libssl3t64"),
];

pub fn remedy(
    finding: &Finding,
    container: &Container,
    explanation: Option<&Explanation>,
) -> Option<String> {
    let is_denied = container.has(&finding.file) && !container.may(READ, &finding.file);
    // The finding may be about the closed folder itself.
    let closed = container.closed_folder(&finding.file.join("any"));
    match finding.kind {
        Kind::LaunchError(ErrorKind::FrameworkNotFound) => base_image(container, explanation?),
        Kind::NotExecutable => Some(chmod(container, "a+x", &finding.file)),
        Kind::MissingFile | Kind::UnreadableAssembly | Kind::UnreadableLibrary
            if is_denied || closed.is_some() =>
        {
            // What closed one file has mostly closed those beside it too.
            let folder = finding.file.parent().filter(|it| *it != container.root());
            Some(chmod(container, "-R a+rX", closed.as_deref().or(folder).unwrap_or(&finding.file)))
        }
        _ => install(container, &finding.lacks),
    }
}

fn run(container: &Container, command: &str) -> String {
    let place = if container.user.is_root() { "" } else { ", as USER root" };
    format!("add to the Dockerfile{place}: RUN {command}")
}

fn chmod(container: &Container, mode: &str, path: &Path) -> String {
    let path = container.inside(path);
    let path = Shell::Posix.quote(path.as_ref());
    match container.has("/bin/sh") {
        true => run(container, &format!("chmod {mode} {path}")),
        false => format!("in the Dockerfile, copy {path} with COPY --chmod=755"),
    }
}

/// The line that installs `libraries`, if the packages of all of them are known.
fn install(container: &Container, libraries: &[String]) -> Option<String> {
    let rows = libraries.iter().map(|name| PACKAGES.iter().find(|(key, _)| *key == stem(name)));
    let rows = rows.collect::<Option<Vec<_>>>().filter(|rows| !rows.is_empty())?;
    let has_program =
        |name| ["/usr/bin", "/sbin", "/bin"].iter().any(|it| container.has(format!("{it}/{name}")));
    let Some(&(_, column, command)) = MANAGERS.iter().find(|(name, ..)| has_program(name)) else {
        let is_in_extra = rows.iter().all(|(key, _)| matches!(*key, "icuuc" | "zoneinfo"));
        let hint = match is_in_extra {
            true => {
                "the image has no package manager; of a chiseled or distroless one, use the -extra variant"
            }
            false => {
                "the image has no package manager; use a full one, or COPY the library from a stage that has it"
            }
        };
        return Some(hint.into());
    };
    let release = container.machine.release().map(|release| release.name());
    let versioned = VERSIONED.iter().find(|(name, ..)| Some(*name) == release);
    let mut packages =
        Vec::from_iter(rows.iter().map(|(_, names)| match (column, names[column]) {
            (0, "libicu") => versioned.map_or("libicu-dev", |it| it.1),
            (0, "libssl") => versioned.map_or("openssl", |it| it.2),
            (1, "icu-libs") => "icu-libs icu-data-full",
            (_, name) => name,
        }));
    packages.dedup();
    Some(run(container, &format!("{command} {}", packages.join(" "))))
}

/// Microsoft's image that has the frameworks which the app asks for.
fn base_image(container: &Container, explanation: &Explanation) -> Option<String> {
    let requested = Vec::from_iter(explanation.plan.requested_frameworks());
    let mut repository = "runtime";
    for &(name, _) in &requested {
        match name {
            "Microsoft.NETCore.App" => {}
            "Microsoft.AspNetCore.App" => repository = "aspnet",
            _ if resolver::internal::framework_exists_for(name, Os::Linux) => {
                return Some(format!("check the spelling of {name}, or install it in the image"));
            }
            _ => return Some(format!("{name} exists only for Windows; run the app there")),
        }
    }
    let version = requested.iter().filter_map(|(_, it)| it.parse::<Version>().ok()).max()?;
    let variant = if container.machine.os() == Os::LinuxMusl { "-alpine" } else { "" };
    let (major, minor) = (version.major(), version.minor());
    Some(format!(
        "build the image on one that has it: FROM mcr.microsoft.com/dotnet/{repository}:{major}.{minor}{variant}"
    ))
}
