//! Where an executable was published to look for .NET: `AppHostDotNetSearch` and
//! `AppHostRelativeDotNet`, which the SDK writes over a second placeholder.

use std::ffi::CStr;
use std::fmt;
use std::path::PathBuf;

use crate::Environment;

const FIELD_SIZE: usize = 512;

/// A byte of flags, a NUL, and the relative path. This is the placeholder's only copy.
static FIELD: [u8; FIELD_SIZE] = {
    let mut field = [0; FIELD_SIZE];
    let placeholder = b"\0\x0019ff3e9c3602ae8e841925bb461a0adb064a1f1903667a5e0d87e8f608f425ac";
    field.split_at_mut(placeholder.len()).0.copy_from_slice(placeholder);
    field
};

/// The kinds of place in which to look for an install, in the order in which they are tried.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DotnetSearch {
    /// The executable's folder.
    pub app_local: bool,
    /// This folder, from the executable's.
    pub app_relative: Option<PathBuf>,
    /// `DOTNET_ROOT` and its kin.
    pub variables: bool,
    /// The installs of the machine and the user.
    pub global: bool,
}

impl Default for DotnetSearch {
    fn default() -> DotnetSearch {
        DotnetSearch { app_local: true, app_relative: None, variables: true, global: true }
    }
}

impl DotnetSearch {
    /// What the SDK wrote into this executable. A program that calls this carries the placeholder.
    pub fn embedded() -> DotnetSearch {
        let [flags, _, path @ ..] = super::read(&FIELD);
        if flags == 0 {
            return DotnetSearch::default();
        }
        let path = CStr::from_bytes_until_nul(&path).unwrap_or_default().to_string_lossy();
        DotnetSearch {
            app_local: flags & 1 != 0,
            app_relative: (flags & 2 != 0 && !path.is_empty()).then(|| path.into_owned().into()),
            variables: flags & 4 != 0,
            global: flags & 8 != 0,
        }
    }

    /// The search of the program that `environment` describes.
    pub fn of(environment: &Environment) -> &DotnetSearch {
        &environment.dotnet_search
    }

    /// Makes it the search of the program that `environment` describes.
    pub fn apply_to(self, environment: &mut Environment) {
        environment.dotnet_search = self;
    }
}

/// The places, by the names that a project file gives them.
impl fmt::Display for DotnetSearch {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let places = [
            self.app_local.then(|| "AppLocal".into()),
            self.app_relative.as_ref().map(|path| format!("AppRelative ({})", path.display())),
            self.variables.then(|| "EnvironmentVariable".into()),
            self.global.then(|| "Global".into()),
        ];
        f.write_str(&Vec::from_iter(places.into_iter().flatten()).join(", "))
    }
}
