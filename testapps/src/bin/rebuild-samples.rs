//! Rebuilds the checked-in assemblies of the samples with Mono's C# compiler, `mcs`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use testapps::fixtures::{self, NET_3_1, NET_9};
use testapps::{ASPNETCORE, NETCORE, Run, files, samples};

const CORE: &[&str] =
    &["System.Private.CoreLib", "System.Runtime", "System.Console", "System.Linq"];

const CORE_3_1: &[&str] = &[
    "System.Collections",
    "System.ComponentModel.Primitives",
    "System.Diagnostics.Process",
    "System.Runtime.Extensions",
    "System.Threading",
];

const WEB: &[&str] = &[
    "Microsoft.AspNetCore.Hosting",
    "Microsoft.AspNetCore.Hosting.Abstractions",
    "Microsoft.AspNetCore.Hosting.Server.Abstractions",
    "Microsoft.AspNetCore.Http.Abstractions",
    "Microsoft.AspNetCore.Server.Kestrel",
    "Microsoft.AspNetCore.Server.Kestrel.Core",
    "Microsoft.Extensions.Features",
];

fn main() {
    // What is built against the oldest runtime runs on all of them.
    let core = references(NETCORE, NET_3_1, &[CORE, CORE_3_1].concat());
    for app in ["Empty", "Inspect", "Localized", "MyApp", "PluginHost", "Prompt"] {
        compile(app, "exe", app, &core);
    }
    for library in ["Hook", "Phrases"] {
        compile(library, "library", library, &core);
    }
    for culture in ["de", "fr"] {
        let satellite = format!("{culture}/Localized.resources");
        compile(&format!("Localized.{culture}"), "library", &satellite, &core);
    }
    compile("Plugin", "library", "Plugin", &[core, vec![samples::assembly("Phrases")]].concat());

    let web = [references(NETCORE, NET_9, CORE), references(ASPNETCORE, NET_9, WEB)].concat();
    compile("Web", "exe", "Web", &web);
}

fn references(framework: &str, version: &str, names: &[&str]) -> Vec<PathBuf> {
    let folder = fixtures::dotnet_root().join("shared").join(framework).join(version);
    names.iter().map(|name| folder.join(format!("{name}.dll"))).collect()
}

fn compile(source: &str, target: &str, assembly: &str, references: &[PathBuf]) {
    let output = samples::assembly(assembly);
    files::create_dir(output.parent().expect("a file has a folder"));
    Command::new("mcs")
        .args(["-nostdlib", "-noconfig", "-optimize", "-unsafe", &format!("-target:{target}")])
        .args(references.iter().map(|reference| option("-reference:", reference)))
        .arg(option("-out:", &output))
        .arg(samples::sources().join(format!("{source}.cs")))
        .run()
        .succeeds();
    println!("{}", output.display());
}

fn option(name: &str, path: &Path) -> OsString {
    let mut option = OsString::from(name);
    option.push(path);
    option
}
