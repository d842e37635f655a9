//! Release archives, laid out as Microsoft's are.

use std::io::{Cursor, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use tar::{Builder, EntryType, Header};
use testapps::{ASPNETCORE, Framework, NETCORE, Sandbox, json};
use walkdir::WalkDir;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

#[derive(Clone, Default)]
pub struct Archive(Vec<Entry>);

#[derive(Clone)]
struct Entry {
    name: String,
    kind: EntryType,
    mode: u32,
    /// The contents of a file, or the target of a link.
    data: Vec<u8>,
}

impl Archive {
    /// The stub runtime, a hostfxr, and a `dotnet` that prints the version.
    pub fn runtime(version: &str) -> Self {
        let dotnet = format!("#!/bin/sh\necho {version}\n");
        Self::default()
            .framework(&Framework::netcore(version))
            .file(&format!("host/fxr/{version}/libhostfxr.so"), "")
            .file("LICENSE.txt", "MIT")
            .with("dotnet", EntryType::Regular, 0o755, dotnet)
    }

    pub fn aspnetcore(version: &str) -> Self {
        let framework = Framework::new(ASPNETCORE, version).reference(NETCORE, version);
        Self::runtime(version).framework(&framework.option("rollForward", "LatestPatch"))
    }

    pub fn sdk(version: &str, runtime: &str) -> Self {
        let config =
            json!({ "runtimeOptions": { "framework": { "name": NETCORE, "version": runtime } } });
        Self::aspnetcore(runtime)
            .file(&format!("sdk/{version}/dotnet.dll"), "")
            .file(&format!("sdk/{version}/dotnet.runtimeconfig.json"), &config.to_string())
            .file(&format!("packs/{NETCORE}.Ref/{runtime}/ref/System.dll"), "")
            .file(&format!("templates/{runtime}/common.nupkg"), "")
            .file(&format!("sdk-manifests/10.0.100/wasm/{version}/WorkloadManifest.json"), "{}")
    }

    pub fn framework(self, framework: &Framework) -> Self {
        let sandbox = Sandbox::new();
        framework.write(sandbox.path("root"));
        self.folder(&sandbox.path("root"), "")
    }

    /// Adds the files in `folder`, each with `prefix` before its path.
    pub fn folder(self, folder: &Path, prefix: &str) -> Self {
        let entries = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
        let files = entries.map(Result::unwrap).filter(|entry| entry.file_type().is_file());
        files.fold(self, |archive, file| {
            let name = format!("{prefix}{}", file.path().strip_prefix(folder).unwrap().display());
            let mode = platform::internal::fs::mode(&file.metadata().unwrap()).unwrap();
            archive.with(&name, EntryType::Regular, mode, std::fs::read(file.path()).unwrap())
        })
    }

    pub fn file(self, name: &str, text: &str) -> Self {
        self.with(name, EntryType::Regular, 0o644, text)
    }

    /// Adds a link, or another entry that has no contents.
    pub fn special(self, name: &str, kind: EntryType, target: &str) -> Self {
        self.with(name, kind, 0o777, target)
    }

    pub fn with(
        mut self,
        name: &str,
        kind: EntryType,
        mode: u32,
        data: impl Into<Vec<u8>>,
    ) -> Self {
        self.0.push(Entry { name: name.into(), kind, mode, data: data.into() });
        self
    }

    pub fn tar_gz(&self) -> Vec<u8> {
        let mut tar = Builder::new(GzEncoder::new(Vec::new(), Compression::none()));
        append(&mut tar, "./", EntryType::Directory, 0o755, b"");
        for Entry { name, kind, mode, data } in &self.0 {
            let name = if name.starts_with('/') { name.clone() } else { format!("./{name}") };
            // These entries carry any text, where `tar` would refuse to write a bad name.
            append(&mut tar, "@", EntryType::GNULongName, 0, name.as_bytes());
            if !kind.is_file() {
                append(&mut tar, "@", EntryType::GNULongLink, 0, data);
            }
            append(&mut tar, "@", *kind, *mode, if kind.is_file() { data } else { b"" });
        }
        tar.into_inner().unwrap().finish().unwrap()
    }

    pub fn zip(&self) -> Vec<u8> {
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        for Entry { name, data, .. } in &self.0 {
            zip.start_file(name, options).unwrap();
            zip.write_all(data).unwrap();
        }
        zip.finish().unwrap().into_inner()
    }
}

fn append(tar: &mut Builder<impl Write>, name: &str, kind: EntryType, mode: u32, data: &[u8]) {
    let mut header = Header::new_gnu();
    header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
    header.set_entry_type(kind);
    header.set_mode(mode);
    header.set_size(data.len() as u64);
    header.set_cksum();
    tar.append(&header, data).unwrap();
}
