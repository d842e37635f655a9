//! Packages written entry by entry, so that the readers are not tested only against our packer.

use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use serde_json::json;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::{NETCORE, files};

/// A NuGet package in the making.
#[derive(Clone)]
pub struct Nupkg {
    /// The id in its nuspec.
    pub id: String,
    /// The version in its nuspec.
    pub version: String,
    entries: Vec<(String, Vec<u8>)>,
}

impl Nupkg {
    /// A package with only a nuspec, to whose `<metadata>` is added `extra`.
    pub fn new(id: &str, version: &str, extra: &str) -> Self {
        let nuspec = format!(
            r#"<?xml version="1.0" encoding="utf-8"?>
<package xmlns="http://schemas.microsoft.com/packaging/2012/06/nuspec.xsd">
  <metadata><id>{id}</id><version>{version}</version>{extra}</metadata>
</package>"#
        );
        let package = Self { id: id.into(), version: version.into(), entries: Vec::new() };
        package.file(&format!("{id}.nuspec"), nuspec)
    }

    /// A tool package with no payload yet.
    pub fn tool(id: &str, version: &str) -> Self {
        Self::new(id, version, r#"<packageTypes><packageType name="DotnetTool"/></packageTypes>"#)
    }

    /// A tool whose command `name` is a script that prints the id, the version and its arguments.
    pub fn script(id: &str, version: &str, name: &str) -> Self {
        Self::tool(id, version)
            .settings(
                "any/any",
                &format!(r#"Name="{name}" EntryPoint="run.sh" Runner="executable""#),
            )
            .file("tools/any/any/run.sh", format!("#!/bin/sh\necho {id} {version} \"$@\"\n"))
    }

    /// The script `say`, in the package `Say`.
    pub fn say(version: &str) -> Self {
        Self::script("Say", version, "say")
    }

    /// The pointer `Say` to packages that are each given as `RID` or `RID@VERSION`.
    pub fn pointer(version: &str, rids: &[&str]) -> Self {
        let item = |rid: &&str| {
            let (rid, version) = match rid.split_once('@') {
                Some((rid, version)) => (rid, format!(r#"Version="{version}""#)),
                None => (*rid, String::new()),
            };
            format!(
                r#"<RuntimeIdentifierPackage RuntimeIdentifier="{rid}" Id="Say.{rid}" {version}/>"#
            )
        };
        let settings = format!(
            r#"<DotNetCliTool Version="2"><Commands><Command Name="say"/></Commands>
<RuntimeIdentifierPackages>{}</RuntimeIdentifierPackages></DotNetCliTool>"#,
            String::from_iter(rids.iter().map(item))
        );
        Self::tool("Say", version).file("tools/net10.0/any/DotnetToolSettings.xml", settings)
    }

    /// `Say` with an assembly for each major version of .NET, for the stub runtime to start.
    pub fn managed(version: &str, majors: &[u32]) -> Self {
        majors.iter().fold(Self::tool("Say", version), |package, major| {
            let framework = json!({ "name": NETCORE, "version": format!("{major}.0.0") });
            let config = json!({ "runtimeOptions": { "framework": framework } });
            let folder = format!("net{major}.0/any");
            package
                .settings(&folder, r#"Name="say" EntryPoint="Say.dll" Runner="dotnet""#)
                .file(&format!("tools/{folder}/Say.dll"), "")
                .file(&format!("tools/{folder}/Say.runtimeconfig.json"), config.to_string())
        })
    }

    /// Puts in `tools/<folder>` a settings file whose command has these attributes.
    pub fn settings(self, folder: &str, command: &str) -> Self {
        let xml = format!(
            r#"<DotNetCliTool Version="1"><Commands><Command {command}/></Commands></DotNetCliTool>"#
        );
        self.file(&format!("tools/{folder}/DotnetToolSettings.xml"), xml)
    }

    /// Adds or replaces an entry.
    pub fn file(mut self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        self.entries.retain(|(other, _)| other != name);
        self.entries.push((name.into(), contents.as_ref().into()));
        self
    }

    /// The name and the contents of each entry.
    pub fn entries(&self) -> &[(String, Vec<u8>)] {
        &self.entries
    }

    /// The entries in a zip that is still open for more.
    pub fn zip(&self) -> ZipWriter<Cursor<Vec<u8>>> {
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, contents) in &self.entries {
            zip.start_file(name, SimpleFileOptions::default()).unwrap();
            zip.write_all(contents).unwrap();
        }
        zip
    }

    /// The contents of the nupkg file.
    pub fn bytes(&self) -> Vec<u8> {
        self.zip().finish().unwrap().into_inner()
    }

    /// Writes the package into a flat folder feed.
    pub fn write(&self, folder: impl AsRef<Path>) -> PathBuf {
        let path = folder.as_ref().join(format!("{}.{}.nupkg", self.id, self.version));
        files::write(&path, self.bytes());
        path
    }
}
