//! docs/rids.md, and the reference pages on RIDs and RID graphs.

use testapps::fixtures::NET_10;
use testapps::manual::examples;
use testapps::{App, files, json, samples};

use crate::reader::Reader;

const RIDS: &str = "docs/rids.md";
const RULES: &str = "docs/reference/rids.md";
const GRAPHS: &str = "docs/reference/rid-graphs.md";

#[test]
fn a_package_for_another_distro() {
    let ([report, _, _, _], [chain, _, _, _, _]) = (examples(RIDS), examples(RULES));
    let reader = Reader::with(samples::my_app_for(NET_10, &["ubuntu.22.04-x64", "win-x64"]));
    reader.replay(&report);
    reader.replay(&chain);
}

#[test]
fn a_declaration_holds_on_the_machine_that_is_described() {
    let ([_, reports, _, _], [_, declaration, _, chain, _]) = (examples(RIDS), examples(RULES));
    let section: serde_json::Value = format!("{{{}}}", declaration.text).parse().unwrap();
    let name = "runtimeCompatibility";
    let reader = Reader::with(samples::my_app(NET_10).section(name, section[name].clone()));
    reader.write("app/os-release", "ID=linuxmint\nVERSION_ID=22\n");
    (reader.types(&reports.text))
        .stdout_has("win-x64: runtimes/win-x64/native/whichrid.dll")
        .stdout_has("linuxmint.22-x64, linuxmint.22, ubuntu.24.04-x64, ubuntu.24.04, linux-x64");
    reader.types(&chain.text).stdout_has("linuxmint.22-arm64");
}

#[test]
fn the_draft_manifest() {
    let ([_, _, _, _, manifest], reader) = (examples(RULES), Reader::new());
    let assets =
        ["runtimes/unix/lib/netstandard1.5/Codec.dll", "runtimes/linux-x64/native/libcodec.so"];
    for file in ["MyApp.dll", assets[0], assets[1]] {
        reader.write(format!("app/{file}"), "");
    }
    reader.write("app/MyApp.deps.json", &manifest.text);
    let plan = reader.types("host --print-probes --json --rid debian.12-x64 MyApp.dll").json();
    assert_eq!(plan["native_dirs"], json!([reader.path("app/runtimes/linux-x64/native/")]));
    assert_eq!(plan["tpa"], json!([reader.path("app/MyApp.dll")]));
}

#[test]
fn expanding_a_rid() {
    let ([session, _], reader) = (examples(GRAPHS), Reader::new());
    let graph = json!({ "runtimes": {
        "base": { "#import": [] },
        "any": { "#import": ["base"] },
        "win": { "#import": ["any"] },
        "win-x64": { "#import": ["win"] },
        "win7": { "#import": ["win"] },
        "win7-x64": { "#import": ["win7", "win-x64"] },
    } });
    reader.write_json("app/runtime.json", &graph);
    reader.replay(&session);
}

#[test]
fn generating_a_graph() {
    let ([_, props], reader) = (examples(GRAPHS), Reader::new());
    reader.write("app/runtimeGroups.props", &props.text);
    reader.types("hostkit rid generate runtimeGroups.props --out graph");
    let graph = files::read_json(reader.path("app/graph/runtime.json"));
    assert_eq!(graph["runtimes"]["kiosk.2-arm64"]["#import"], json!(["kiosk.2", "kiosk.1-arm64"]));
}

#[test]
fn copying_a_declaration_from_a_project() {
    let ([_, _, groups, session], reader) = (examples(RIDS), Reader::new());
    reader.write("app/MyApp.csproj", format!("<Project>{}</Project>", groups.text));
    App::portable("MyApp", NET_10).write(reader.path("app/out"));
    reader.replay(&session);

    let [_, _, property, _, _] = examples(RULES);
    reader.write("app/MyApp.csproj", format!("<Project>{}</Project>", property.text));
    reader.types("hostkit rid compat out/MyApp.dll --from MyApp.csproj").stdout_has("-> rhel.9");
}
