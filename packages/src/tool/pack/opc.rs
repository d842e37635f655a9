//! Writes a nupkg. Its bytes depend only on the names and contents that go in.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use platform::internal::{
    Replacement,
    files::{self, CopyError},
};
use sha2::{Digest, Sha512};
use zip::write::SimpleFileOptions;
use zip::{DateTime, ZipWriter};

use crate::document::escape;
use crate::error::{Error, Result};
use crate::nuget::id::Identity;
use crate::nuget::nupkg::MAX_SIZE;

const DECLARATION: &str = r#"<?xml version="1.0" encoding="utf-8"?>"#;
const OPC: &str = "http://schemas.openxmlformats.org/package/2006";

pub(super) struct Metadata<'a> {
    pub(super) identity: &'a Identity,
    pub(super) authors: &'a str,
    pub(super) description: &'a str,
    pub(super) package_type: &'a str,
}

pub(super) enum Content {
    Text(String),
    File(PathBuf),
}

/// Makes or replaces the package at `path`, with its parts in the order that NuGet writes them.
pub(super) fn write(
    path: &Path,
    metadata: &Metadata,
    payload: Vec<(String, Content)>,
) -> Result<()> {
    let (nuspec_name, nuspec) = (format!("{}.nuspec", metadata.identity.id), nuspec(metadata));
    let unique = digest(&nuspec)[..32].to_lowercase();
    let properties_name = format!("package/services/metadata/core-properties/{unique}.psmdcp");

    let mut parts = vec![
        ("_rels/.rels".into(), Content::Text(relationships(&nuspec_name, &properties_name))),
        (nuspec_name, Content::Text(nuspec)),
    ];
    // Readers percent-decode names, and need nothing else escaped.
    parts.extend(payload.into_iter().map(|(name, content)| (name.replace('%', "%25"), content)));
    let types = content_types(parts.iter().map(|(name, _)| name).chain([&properties_name]));
    parts.push(("[Content_Types].xml".into(), Content::Text(types)));
    parts.push((properties_name, Content::Text(core_properties(metadata))));
    let mut replacement = Replacement::begin(path)?;
    zip(&mut replacement.file, path, &parts)?;
    Ok(replacement.publish()?)
}

fn zip(file: &mut File, path: &Path, parts: &[(String, Content)]) -> Result<()> {
    let failed = |cause: io::Error| Error::io("write", path)(cause);
    let options = SimpleFileOptions::default().last_modified_time(DateTime::default());
    let mut zip = ZipWriter::new(BufWriter::new(file));
    for (name, content) in parts {
        zip.start_file(name, options.unix_permissions(0o644)).map_err(|e| failed(e.into()))?;
        match content {
            Content::Text(text) => zip.write_all(text.as_bytes()).map_err(failed)?,
            Content::File(source) => {
                match files::copy(files::open(source)?.0, &mut zip, MAX_SIZE) {
                    Ok(()) => {}
                    Err(CopyError::Read(cause)) => return Err(Error::io("read", source)(cause)),
                    Err(CopyError::Write(cause)) => return Err(failed(cause)),
                    Err(CopyError::TooLong) => {
                        return Err(failed(io::ErrorKind::FileTooLarge.into()));
                    }
                }
            }
        }
    }
    zip.finish().map_err(io::Error::from).and_then(|mut file| file.flush()).map_err(failed)
}

fn nuspec(metadata: &Metadata) -> String {
    let Metadata { identity: Identity { id, version }, package_type, .. } = metadata;
    let [authors, description] = [metadata.authors, metadata.description].map(escape);
    format!(
        r#"{DECLARATION}
<package xmlns="http://schemas.microsoft.com/packaging/2012/06/nuspec.xsd">
  <metadata>
    <id>{id}</id>
    <version>{version}</version>
    <authors>{authors}</authors>
    <description>{description}</description>
    <packageTypes>
      <packageType name="{package_type}" />
    </packageTypes>
  </metadata>
</package>
"#
    )
}

fn core_properties(metadata: &Metadata) -> String {
    let Identity { id, version } = metadata.identity;
    let [authors, description] = [metadata.authors, metadata.description].map(escape);
    format!(
        r#"{DECLARATION}
<coreProperties xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns="{OPC}/metadata/core-properties">
  <dc:creator>{authors}</dc:creator>
  <dc:description>{description}</dc:description>
  <dc:identifier>{id}</dc:identifier>
  <version>{version}</version>
  <lastModifiedBy>hostkit</lastModifiedBy>
</coreProperties>
"#
    )
}

fn relationships(nuspec: &str, properties: &str) -> String {
    let line = |kind: &str, name: &str| {
        let id = &digest(&format!("/{name}"))[..16];
        format!(r#"  <Relationship Type="{kind}" Target="/{name}" Id="R{id}" />"#)
    };
    let nuspec = line("http://schemas.microsoft.com/packaging/2010/07/manifest", nuspec);
    let properties = line(&format!("{OPC}/relationships/metadata/core-properties"), properties);
    format!(
        "{DECLARATION}\n<Relationships xmlns=\"{OPC}/relationships\">\n{nuspec}\n{properties}\n</Relationships>\n"
    )
}

fn content_types<'a>(names: impl Iterator<Item = &'a String>) -> String {
    let line = |name: &String| {
        let extension = name.rsplit('/').next().and_then(|file| file.rsplit_once('.'));
        let extension = extension.map_or(String::new(), |(_, end)| escape(end.to_lowercase()));
        let kind = match extension.as_str() {
            "rels" => "application/vnd.openxmlformats-package.relationships+xml",
            "psmdcp" => "application/vnd.openxmlformats-package.core-properties+xml",
            _ => "application/octet",
        };
        match extension.as_str() {
            "" => format!("  <Override PartName=\"/{}\" ContentType=\"{kind}\" />\n", escape(name)),
            _ => format!("  <Default Extension=\"{extension}\" ContentType=\"{kind}\" />\n"),
        }
    };
    let lines = String::from_iter(BTreeSet::from_iter(names.map(line)));
    format!("{DECLARATION}\n<Types xmlns=\"{OPC}/content-types\">\n{lines}</Types>\n")
}

fn digest(text: &str) -> String {
    format!("{:X}", Sha512::digest(text))
}
