//! Installing tools of over 100 MB, beside the SDK. They are packed here from real apps.

use std::fs;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use testapps::{Nupkg, Sandbox, fixtures, sdk};
use walkdir::WalkDir;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::tools::tool;
use crate::harness::{Bench, Contender, Table, interleave};

#[allow(dead_code, reason = "the tests sign in more ways")]
#[path = "../../../../tests/feeds/signer.rs"]
mod signer;

/// A name, the app, and the frameworks that the package has it for.
type Row = (&'static str, fn() -> PathBuf, &'static [&'static str]);

pub fn measure(bench: &Bench) {
    let mut table = Table::new(
        "Installing a large signed tool from a folder.",
        ["Package", "Size", "Runs", "SDK", "`hostkit`", "Ratio", "`hostkit`'s peak memory"],
    );
    let rows: [Row; 2] = [
        (
            "One framework",
            || sdk::root().join("sdk").join(sdk::VERSION).join("dotnet.dll"),
            &["net10.0"],
        ),
        ("Three frameworks", fixtures::azmcp, &["net8.0", "net9.0", "net10.0"]),
    ];
    for (name, app, frameworks) in rows.iter().filter(|row| bench.selects("large-tool", row.0)) {
        let sandboxes = [Sandbox::new(), Sandbox::new()];
        let package = sandboxes[0].write("feed/Large.1.0.0.nupkg", pack(&app(), frameworks));
        let feed = sandboxes[0].path("feed");
        let mut contenders =
            [(&sandboxes[0], false), (&sandboxes[1], true)].map(|(sandbox, is_ours)| {
                let mut install = tool(sandbox, is_ours);
                install.args(["install", "Large@1.0.0", "--tool-path", "fresh", "--source"]);
                Contender::new(install.arg(&feed)).discarding(sandbox.path("fresh"))
            });
        let (runs, figures) = interleave(&mut contenders, bench.effort);
        let (sdk, ours) = (figures[0], figures[1]);
        let size = format!("{} MB", package.metadata().expect("it was written").len() / 1_000_000);
        let ratio = format!("**{}**", ours.ratio_to(sdk));
        table.row(name, [size, runs.to_string(), sdk.time(), ours.time(), ratio, ours.peak()]);
    }
    table.print();
}

/// A signed package with a copy of the folder of `app` for each of the `frameworks`.
fn pack(app: &Path, frameworks: &[&str]) -> Vec<u8> {
    let entry_point = app.file_stem().expect("an app has a name").display();
    let command = format!(r#"Name="large" EntryPoint="{entry_point}.dll" Runner="dotnet""#);
    let with_settings = |package: Nupkg, tfm| package.settings(&format!("{tfm}/any"), &command);
    let head = frameworks.iter().fold(Nupkg::tool("Large", "1.0.0"), with_settings);
    let mut files = deflate(app.parent().expect("an app has a folder"));

    let mut unsigned = || {
        let mut zip = head.zip();
        for tfm in frameworks {
            for index in 0..files.len() {
                let file = files.by_index_raw(index).expect("it was just written");
                let name = format!("tools/{tfm}/any/{}", file.name());
                zip.raw_copy_file_rename(file, name).expect("memory takes it");
            }
        }
        zip
    };
    let finish = |zip: ZipWriter<Cursor<Vec<u8>>>| zip.finish().expect("a zip").into_inner();
    let signature =
        signer::signature_over(&finish(unsigned()), &[&signer::Signer::author("Bench")]);
    finish(signer::with_signature(unsigned(), &signature))
}

fn deflate(folder: &Path) -> ZipArchive<Cursor<Vec<u8>>> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let files = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().flatten();
    for file in files.filter(|entry| entry.file_type().is_file()) {
        let name = file.path().strip_prefix(folder).expect("it lies below");
        zip.start_file_from_path(name, SimpleFileOptions::default()).expect("a new name");
        zip.write_all(&fs::read(file.path()).expect("a fixture")).expect("memory takes it");
    }
    zip.finish_into_readable().expect("a zip")
}
