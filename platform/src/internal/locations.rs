//! Where each system keeps .NET.

use std::path::PathBuf;

pub use crate::sys::{default_install, registered_install, servicing_dir, usual_installs};
use crate::{Arch, Environment, Os};

/// The system-wide install for another architecture than this process's.
pub fn install_for(arch: Arch, environment: &Environment) -> Option<PathBuf> {
    let record =
        crate::internal::fs::read_small(format!("/etc/dotnet/install_location_{arch}").as_ref());
    let registered = record
        .ok()
        .and_then(|text| String::from_utf8_lossy(&text).lines().next().map(PathBuf::from));
    let by_default = || match (Os::CURRENT, arch) {
        (Os::Windows, Arch::X86) => {
            Some(environment.absolute_var("ProgramFiles(x86)")?.join("dotnet"))
        }
        (Os::Windows | Os::MacOs, Arch::X64) => Some(default_install(environment)?.join("x64")),
        (Os::Windows | Os::MacOs, Arch::Arm64) => {
            let own = default_install(environment)?;
            own.parent().filter(|_| own.ends_with("x64")).map(Into::into)
        }
        _ => None,
    };
    registered.or_else(by_default).filter(|root| root.is_absolute() && root.is_dir())
}

/// The folder under which single-file bundles are extracted, unless a variable names another.
pub fn extraction_base(environment: &Environment) -> Option<PathBuf> {
    let parent: PathBuf = match Os::CURRENT {
        Os::Windows => ["TMP", "TEMP"].iter().find_map(|name| environment.var(name))?.into(),
        // The account's record stands in for an unset variable.
        _ => environment.var("HOME").map(PathBuf::from).or_else(std::env::home_dir)?,
    };
    // An account whose home is absent, such as `/nonexistent`, is meant to have none.
    let parent = environment.canonicalize(parent).ok().filter(|parent| parent.is_dir())?;
    Some(parent.join(".net"))
}
