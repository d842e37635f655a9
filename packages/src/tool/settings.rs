//! DotnetToolSettings.xml, in format versions 1 and 2.

use std::collections::HashSet;
use std::fmt;
use std::str::FromStr;

use resolver::internal::source::{Source, SourceError};

use crate::document::{Element, escape};
use crate::error::ParseError;
use crate::nuget::id::PackageId;
use crate::nuget::nupkg::relative_path;
use crate::nuget::version::Version;

pub(super) const FILE_NAME: &str = "DotnetToolSettings.xml";

/// The name that a tool is run by. It is a plain file name on every system.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CommandName(String);

/// What starts a tool's entry point.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Runner {
    /// The entry point is an assembly, which needs a host.
    Dotnet,
    /// The entry point is a program.
    Executable,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Settings {
    pub(super) command: CommandName,
    pub(super) launch: Launch,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Launch {
    /// The entry point is relative to the settings file, with `/` between its parts.
    Direct { runner: Runner, entry_point: String },
    /// The tool is in one of these packages.
    Pointer(Vec<Offer>),
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Offer {
    pub(super) rid: String,
    pub(super) id: PackageId,
    /// `None` stands for the pointer's own.
    pub(super) version: Option<Version>,
}

/// The format version that a file claims. It rules out no feature.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Format {
    Known,
    Missing,
    Unknown(String),
}

impl Settings {
    pub(super) fn parse(source: &Source) -> Result<(Self, Format), SourceError> {
        let document = source.xml()?;
        let root = Element::root(source, &document, "DotNetCliTool")?;
        let format = match root.attribute("Version")?.map(str::trim) {
            Some("1" | "2") => Format::Known,
            Some(other) => Format::Unknown(other.into()),
            None => Format::Missing,
        };

        let (mut offers, mut rids) = (Vec::new(), HashSet::new());
        for item in root.all(&["RuntimeIdentifierPackages", "RuntimeIdentifierPackage"])? {
            let rid = item.required("RuntimeIdentifier")?.trim();
            if !rids.insert(rid) {
                return Err(item.error(format!("the RID `{rid}` is listed twice")));
            }
            let id = item.parse(item.required("Id")?.trim())?;
            let version = item.attribute("Version")?.map(|text| item.parse(text)).transpose()?;
            offers.push(Offer { rid: rid.into(), id, version });
        }

        let item = root.only(&["Commands", "Command"])?;
        let command = item.parse(item.required("Name")?)?;
        let launch = if offers.is_empty() {
            let entry_point = entry_point(item.required("EntryPoint")?).ok_or_else(|| {
                item.error("`EntryPoint` is not a plain path within the tool's folder")
            })?;
            Launch::Direct { runner: item.parse(item.required("Runner")?)?, entry_point }
        } else {
            Launch::Pointer(offers)
        };
        Ok((Self { command, launch }, format))
    }

    /// The file, in format 1 where that will do, since older SDKs know no other.
    pub(super) fn to_xml(&self) -> String {
        let (format, attributes, packages) = match &self.launch {
            Launch::Direct { runner, entry_point } => {
                let attributes =
                    format!(r#" EntryPoint="{}" Runner="{runner}""#, escape(entry_point));
                (if *runner == Runner::Dotnet { 1 } else { 2 }, attributes, String::new())
            }
            Launch::Pointer(offers) => {
                let items: String = offers.iter().map(Offer::to_xml).collect();
                let list = format!(
                    "  <RuntimeIdentifierPackages>\n{items}  </RuntimeIdentifierPackages>\n"
                );
                (2, String::new(), list)
            }
        };
        let name = escape(&self.command);
        format!(
            r#"<?xml version="1.0" encoding="utf-8"?>
<DotNetCliTool Version="{format}">
  <Commands>
    <Command Name="{name}"{attributes} />
  </Commands>
{packages}</DotNetCliTool>
"#
        )
    }
}

impl Offer {
    fn to_xml(&self) -> String {
        let (rid, id) = (escape(&self.rid), &self.id);
        let version =
            self.version.as_ref().map(|v| format!(r#" Version="{v}""#)).unwrap_or_default();
        format!(
            "    <RuntimeIdentifierPackage RuntimeIdentifier=\"{rid}\" Id=\"{id}\"{version} />\n"
        )
    }
}

/// Normalises an entry point. It goes between quotes on one line of a .cmd file.
pub(super) fn entry_point(text: &str) -> Option<String> {
    relative_path(text).filter(|path| !path.contains(|c: char| c == '"' || c.is_control()))
}

impl CommandName {
    /// The name as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Whether a manifest's entry is meant by `text`. As in the SDK, letter case does not count.
    pub fn is(&self, text: &str) -> bool {
        self.0.to_lowercase() == text.to_lowercase()
    }
}

impl FromStr for CommandName {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let invalid = |rule| Err(ParseError::new(text, "command name", rule));
        if text.is_empty() || text.trim().trim_matches('.') != text {
            return invalid("a name is not empty, and has no dot or space at either end");
        }
        if text.contains(|c: char| c.is_control() || r#"/\:*?"<>|%"#.contains(c)) {
            return invalid(r#"a name has no control character and none of / \ : * ? " < > | %"#);
        }
        Ok(Self(text.into()))
    }
}

impl fmt::Display for CommandName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl FromStr for Runner {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        match text {
            "dotnet" => Ok(Self::Dotnet),
            "executable" => Ok(Self::Executable),
            _ => Err(ParseError::new(text, "runner", "a runner is `dotnet` or `executable`")),
        }
    }
}

impl fmt::Display for Runner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Dotnet => "dotnet",
            Self::Executable => "executable",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_name_is_a_plain_file_name() {
        for text in ["say", "dotnet-ef", "My.Tool", "two words", "工具"] {
            assert_eq!(text.parse::<CommandName>().unwrap().as_str(), text);
        }
        for text in ["", " ", ".", ".store", "../a", "a/b", r"a\b", "C:a", "a%2Fb", "a\n", "a."] {
            assert!(text.parse::<CommandName>().is_err(), "{text}");
        }
    }
}
