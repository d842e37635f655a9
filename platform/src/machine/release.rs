//! Turning what an OS says about itself into the name that RIDs use. Plain logic, on every OS.

use os_release::OsRelease;

use crate::Os;

/// One release of an OS or distro: the part of a RID that comes before the architecture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Release {
    name: String,
    like: Vec<String>,
}

impl Release {
    /// Reads the text of an os-release file. Without an `ID` it stands for plain Linux, and with
    /// one that is no name, or with no field at all, for nothing.
    pub fn from_os_release(text: &str) -> Option<Release> {
        // The crate panics on a value that is one lone quote, so it sees no quotes at all.
        let fields: OsRelease = text
            .trim_start_matches('\u{feff}')
            .split(['\n', '\r'])
            .map(|line| line.split(" #").next().unwrap_or(line).replace(['"', '\''], ""))
            .collect();
        let is_id = |id: &str| {
            !id.is_empty() && id.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
        };
        if !text
            .split(['\n', '\r'])
            .any(|line| line.trim_start_matches('\u{feff}').starts_with("ID="))
        {
            let is_field = |line: &str| line.split_once('=').is_some_and(|(key, _)| is_id(key));
            return text.lines().any(is_field).then(|| Release::named("linux"));
        } else if !is_id(&fields.id) {
            return None;
        }
        // Rolling distros put a build tag here, or a placeholder.
        let numeric = fields.version_id.chars().all(|c| c.is_ascii_digit() || c == '.');
        let significant = match fields.id.as_str() {
            _ if !numeric => 0,
            "rhel" | "rocky" => 1,
            "alpine" => 2,
            _ => usize::MAX,
        };
        let version = fields.version_id.split_terminator('.').take(significant);
        Some(Release {
            name: [fields.id.as_str()].into_iter().chain(version).collect::<Vec<_>>().join("."),
            like: fields.id_like.split(' ').filter(|id| is_id(id)).map(Into::into).collect(),
        })
    }

    /// The release for a Windows kernel version. Windows 11 is 10.0 too, and has no RID of its own.
    pub fn windows(major: u32, minor: u32) -> Release {
        Release::named(match (major, minor) {
            (..=5, _) | (6, ..=1) => "win7",
            (6, 2) => "win8",
            (6, _) => "win81",
            (7.., _) => "win10",
        })
    }

    /// The release for a macOS product version such as `14.2.1`.
    pub fn macos(product_version: &str) -> Option<Release> {
        let mut numbers = product_version.trim().split('.').map(|part| part.parse::<u32>().ok());
        Some(Release::named(match (numbers.next()??, numbers.next().flatten()) {
            // Big Sur calls itself 10.16 to programs that were built before it.
            (10, Some(16)) | (11, _) => "osx.11.0".into(),
            (10, minor) => format!("osx.10.{}", minor?),
            (major, _) => format!("osx.{major}"),
        }))
    }

    pub(crate) fn named(name: impl Into<String>) -> Release {
        Release { name: name.into(), like: Vec::new() }
    }

    /// The name in RIDs, such as `debian.12`, `arch` or `win10`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The distros that this one says it derives from (`ID_LIKE`). Good for advice only: it is
    /// no promise that their binaries load.
    pub fn like(&self) -> &[String] {
        &self.like
    }

    pub(crate) fn os(&self) -> Os {
        match Os::of_release(&self.name) {
            Os::Linux if self.like.iter().any(|id| id == "alpine" || id == "openwrt") => {
                Os::LinuxMusl
            }
            os => os,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn os_release_files() {
        for (text, expected) in [
            ("ID=debian\nVERSION_ID=\"12\"", Some("debian.12")),
            ("VERSION_ID='22.04'\nID='ubuntu'", Some("ubuntu.22.04")),
            ("ID=arch", Some("arch")),
            ("ID=arch\nVERSION_ID=", Some("arch")),
            ("ID=arch\nVERSION_ID=TEMPLATE", Some("arch")),
            ("ID=nixos\nVERSION_ID=24.05.1.abc", Some("nixos")),
            ("ID=rhel\nVERSION_ID=9.6", Some("rhel.9")),
            ("ID=rocky\nVERSION_ID=8.10", Some("rocky.8")),
            ("ID=ol\nVERSION_ID=9.1", Some("ol.9.1")),
            ("ID=alpine\nVERSION_ID=3.22.1", Some("alpine.3.22")),
            ("\u{feff}ID=debian\r\nVERSION_ID=12 # bookworm\r\n", Some("debian.12")),
            ("ID=debian\rVERSION_ID=12\r", Some("debian.12")),
            ("NAME=\"\nID=debian", Some("debian")),
            ("NAME=Custom\nVERSION_ID=1", Some("linux")),
            ("ID=\"", None),
            ("ID=a:b", None),
            ("#ID=debian", None),
        ] {
            let release = Release::from_os_release(text);
            assert_eq!(release.as_ref().map(Release::name), expected, "{text:?}");
        }
    }

    #[test]
    fn a_derivative_of_alpine_is_musl() {
        let release = Release::from_os_release("ID=small\nID_LIKE=\"other alpine\"").unwrap();
        assert_eq!(release.like(), ["other", "alpine"]);
        assert_eq!(release.os(), Os::LinuxMusl);
    }

    #[test]
    fn openwrt_and_its_derivatives_are_musl() {
        for text in ["ID=\"openwrt\"\nVERSION_ID=24.10.0", "ID=turris\nID_LIKE=\"lede openwrt\""] {
            assert_eq!(Release::from_os_release(text).unwrap().os(), Os::LinuxMusl);
        }
    }

    #[test]
    fn windows_versions() {
        let names = [(6, 1), (6, 2), (6, 3), (10, 0)].map(|(a, b)| Release::windows(a, b).name);
        assert_eq!(names, ["win7", "win8", "win81", "win10"]);
    }

    #[test]
    fn macos_versions() {
        let names = ["10.15.7", "10.16", "11.7.1", "14.2", "26", "", "10"]
            .map(|version| Release::macos(version).map_or(String::new(), |release| release.name));
        assert_eq!(names, ["osx.10.15", "osx.11.0", "osx.11.0", "osx.14", "osx.26", "", ""]);
    }
}
