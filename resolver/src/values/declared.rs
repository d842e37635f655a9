//! Frameworks as files name them.

use crate::values::policy::roll_forward::RollForward;

pub(crate) const NETCORE: &str = "Microsoft.NETCore.App";

/// What `hostkit runtime install` calls the framework `name`, if Microsoft releases it.
pub fn framework_keyword(name: &str) -> Option<&'static str> {
    match name {
        NETCORE => Some("dotnet"),
        "Microsoft.AspNetCore.App" => Some("aspnetcore"),
        "Microsoft.WindowsDesktop.App" => Some("windowsdesktop"),
        _ => None,
    }
}

/// A framework reference as the files state it.
#[derive(Debug, Default)]
pub(crate) struct Declared {
    pub name: String,
    pub version: String,
    pub roll_forward: Option<RollForward>,
    pub apply_patches: Option<bool>,
    /// No file states it: it stands for the runtime of a draft app.
    pub is_implied: bool,
}

impl Declared {
    /// What an app in the draft format is taken to ask for.
    pub fn newest_runtime() -> Declared {
        let roll_forward = Some(RollForward::LatestMajor);
        Declared {
            name: NETCORE.into(),
            version: "1.0.0".into(),
            roll_forward,
            apply_patches: None,
            is_implied: true,
        }
    }
}

/// Whether the framework `name` can be installed on `os`. Windows Forms and WPF are tied to one.
pub fn framework_exists_for(name: &str, os: platform::Os) -> bool {
    os == platform::Os::Windows || !name.starts_with("Microsoft.WindowsDesktop.App")
}
