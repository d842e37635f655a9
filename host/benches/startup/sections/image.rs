//! `hostkit check --image` on an ASP.NET Core image, beside `gzip` only inflating its layers.

use std::fs;
use std::path::Path;

use testapps::image::{self, Image, Layer};
use testapps::sdk::Shape;
use testapps::{Run, Sandbox, fixtures, json};

use crate::HOSTKIT;
use crate::harness::{Bench, Contender, Table, interleave};

const ROW: &str = "ASP.NET Core";
/// As many small files as a slim Debian has.
const SMALL_FILES: usize = 4500;

pub fn measure(bench: &Bench) {
    if !bench.selects("image", ROW) {
        return;
    }
    let (sandbox, app) = (Sandbox::new(), Shape::Web.published());
    let name = app.assembly().file_name().expect("a file").display().to_string();
    let layers = [
        base(&sandbox),
        Layer::default().tree("usr/share/dotnet", fixtures::dotnet_10_root()),
        Layer::default().tree("app", app.assembly().with_file_name("")),
    ];
    let tars = layers.map(Layer::tar);
    let layers = Vec::from_iter(tars.iter().map(|tar| image::gzip(tar)));
    let mut inflate = sandbox.command("/bin/gzip");
    inflate.arg("--test");
    inflate.args(layers.iter().map(|layer| format!("image/blobs/sha256/{}", image::hex(layer))));
    let config = json!({
        "Entrypoint": ["/usr/share/dotnet/dotnet", format!("/app/{name}")],
        "Env": ["DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1"],
    });
    image::write_oci(&[Image::new(config, layers)], sandbox.path("image"));

    let mut check = sandbox.command(HOSTKIT);
    check.args(["check", "--image", "image"]);
    let (runs, figures) = interleave(&mut [&inflate, &check].map(Contender::new), bench.effort);
    let (gzip, ours) = (figures[0], figures[1]);
    let size = format!("{} MiB", tars.iter().map(Vec::len).sum::<usize>() >> 20);
    let ratio = format!("**{}**", ours.ratio_to(gzip));
    let mut table = Table::new(
        "Checking an image with gzip layers.",
        ["Image", "Inflated", "Runs", "`gzip --test`", "`hostkit`", "Ratio", "Peak memory"],
    );
    table.row(ROW, [size, runs.to_string(), gzip.time(), ours.time(), ratio, ours.peak()]);
    table.print();
}

/// The libraries of this machine that the runtime needs, among many small files.
fn base(sandbox: &Sandbox) -> Layer {
    let runtime = fixtures::dotnet_10_root().join("shared/Microsoft.NETCore.App");
    let coreclr = runtime.join(fixtures::NET_10).join("libcoreclr.so");
    let listing = sandbox.command("ldd").arg(coreclr).run().succeeds().stdout;
    let mut layer = Layer::default().link("lib64", "lib");
    for path in listing.split_whitespace().filter(|word| word.starts_with('/')).map(Path::new) {
        let name = path.file_name().expect("a file").display();
        layer = layer.file(&format!("lib/{name}"), fs::read(path).expect("ldd has found it"));
    }
    for index in 0..SMALL_FILES {
        let text = image::hex(&index.to_le_bytes()).repeat(64);
        layer = layer.file(&format!("usr/share/doc/{}/{index}", index % 300), text);
    }
    layer
}
