//! `hostkit rid generate`: the rules of a `RuntimeGroup`, and the files that they make.

use serde_json::Value;
use testapps::{Outcome, Run, Sandbox, files};

use crate::rid;

/// The systems that the tests' own groups descend from.
const FAMILIES: &str = r#"
    <RuntimeGroup Include="unix" Parent="any" Architectures="x64;x86;arm" />
    <RuntimeGroup Include="linux" Parent="unix" Architectures="x64;x86;arm" />"#;

const ROOTS: &str = r#"
    <RuntimeGroupWithQualifiers Include="@(RuntimeGroup)" />
    <RuntimeGroupWithQualifiers Include="base" />
    <RuntimeGroupWithQualifiers Include="any" Parent="base" />"#;

/// A props file with `groups` between the usual families and roots. They start on line 4.
pub fn props(groups: &str) -> String {
    format!("<Project><ItemGroup>{FAMILIES}\n{groups}{ROOTS}\n</ItemGroup></Project>")
}

pub struct Generated {
    pub outcome: Outcome,
    pub sandbox: Sandbox,
}

pub fn generate(props: impl AsRef<[u8]>) -> Generated {
    let sandbox = Sandbox::new();
    sandbox.write("groups.props", props);
    Generated { outcome: rid(&sandbox, "generate groups.props --out out").run(), sandbox }
}

impl Generated {
    pub fn file(&self, name: &str) -> String {
        self.outcome.clone().succeeds();
        files::read(self.sandbox.path("out").join(name))
    }

    /// A line for each RID that starts with `prefix`, with its imports.
    pub fn imports(&self, prefix: &str) -> String {
        let graph: Value = serde_json::from_str(&self.file("runtime.json")).unwrap();
        let nodes = graph["runtimes"].as_object().unwrap().iter();
        let line = |(rid, node): (_, &Value)| format!("{rid}:{}\n", words(&node["#import"]));
        nodes.filter(|(rid, _)| rid.starts_with(prefix)).map(line).collect()
    }

    fn expansion(&self, rid: &str) -> String {
        let map: Value = serde_json::from_str(&self.file("runtime.compatibility.json")).unwrap();
        words(&map[rid]).trim_start().into()
    }
}

fn words(array: &Value) -> String {
    array.as_array().unwrap().iter().map(|rid| format!(" {}", rid.as_str().unwrap())).collect()
}

#[test]
fn a_new_distro() {
    let generated = generate(props(
        r#"<RuntimeGroup Include="myLinuxDistro">
             <Parent>linux</Parent>
             <Architectures>x86;x64;arm</Architectures>
             <Versions>42.0;43.0</Versions>
           </RuntimeGroup>"#,
    ));
    insta::assert_snapshot!(generated.imports("my").replace("myLinuxDistro", "my"), @r"
    my: linux
    my-arm: my linux-arm
    my-x64: my linux-x64
    my-x86: my linux-x86
    my.42.0: my
    my.42.0-arm: my.42.0 my-arm
    my.42.0-x64: my.42.0 my-x64
    my.42.0-x86: my.42.0 my-x86
    my.43.0: my.42.0
    my.43.0-arm: my.43.0 my.42.0-arm
    my.43.0-x64: my.43.0 my.42.0-x64
    my.43.0-x86: my.43.0 my.42.0-x86
    ");
}

#[test]
fn the_import_convention() {
    let osx = r#"<RuntimeGroup Include="osx" Parent="unix" Architectures="x64"
                   Versions="10.10;10.11" />"#;
    insta::assert_snapshot!(generate(props(osx)).imports("osx"), @r"
    osx: unix
    osx-x64: osx unix-x64
    osx.10.10: osx
    osx.10.10-x64: osx.10.10 osx-x64
    osx.10.11: osx.10.10
    osx.10.11-x64: osx.10.11 osx.10.10-x64
    ");
}

#[test]
fn a_second_group_starts_a_new_band_and_versions_keep_their_order() {
    let bands = r#"<RuntimeGroup Include="os" Parent="linux" Versions="10;9" />
                   <RuntimeGroup Include="os" Parent="linux" Versions="11" />"#;
    assert_eq!(
        generate(props(bands)).imports("os"),
        "os: linux\nos.10: os\nos.11: os\nos.9: os.10\n"
    );
}

#[test]
fn mint_follows_its_releases_to_ubuntu_whose_own_are_independent() {
    let generated = generate(props(
        r#"<RuntimeGroup Include="debian" Parent="linux" />
           <RuntimeGroup Include="ubuntu" Parent="debian" Versions="18.04;18.10"
             TreatVersionsAsCompatible="false" />
           <RuntimeGroup Include="linuxmint.19" Parent="ubuntu.18.04" Versions="1;2" />"#,
    ));
    let rest = "ubuntu debian linux unix any base";
    assert_eq!(generated.expansion("ubuntu.18.10"), format!("ubuntu.18.10 {rest}"));
    assert_eq!(generated.expansion("linuxmint.19"), format!("linuxmint.19 ubuntu.18.04 {rest}"));
    assert_eq!(
        generated.expansion("linuxmint.19.2"),
        format!("linuxmint.19.2 linuxmint.19.1 linuxmint.19 ubuntu.18.04 {rest}")
    );
}

#[test]
fn qualifiers_under_any_without_a_version_delimiter() {
    let generated = generate(props(
        r#"<RuntimeGroup Include="win" Parent="any" Architectures="x64" Versions="7;8"
             OmitVersionDelimiter="true" AdditionalQualifiers="aot" />
           <RuntimeGroup Include="aot" Parent="any" />"#,
    ));
    assert_eq!(generated.expansion("win7-x64"), "win7-x64 win7 win-x64 win any base");
    insta::assert_snapshot!(generated.imports("win"), @r"
    win: any
    win-aot: win aot
    win-x64: win
    win-x64-aot: win-aot win-x64
    win7: win
    win7-aot: win7 win-aot
    win7-x64: win7 win-x64
    win7-x64-aot: win7-aot win7-x64 win7 win-x64-aot
    win8: win7
    win8-aot: win8 win7-aot
    win8-x64: win8 win7-x64
    win8-x64-aot: win8-aot win8-x64 win8 win7-x64-aot
    ");
}

#[test]
fn qualifiers_do_not_stack() {
    let groups = r#"<RuntimeGroup Include="os" AdditionalQualifiers="a;b" />
                    <RuntimeGroup Include="a;b" />"#;
    assert_eq!(generate(props(groups)).imports("os"), "os:\nos-a: os a\nos-b: os b\n");
}

#[test]
fn versions_applied_to_the_parent() {
    let shape = r#"Architectures="x64" Versions="7" AdditionalQualifiers="q""#;
    let generated = generate(props(&format!(
        r#"<RuntimeGroup Include="q" />
           <RuntimeGroup Include="rhel" Parent="any" {shape} />
           <RuntimeGroup Include="ol" Parent="rhel" {shape} ApplyVersionsToParent="true" />"#
    )));
    insta::assert_snapshot!(generated.imports("ol"), @r"
    ol: rhel
    ol-q: ol rhel-q
    ol-x64: ol rhel-x64
    ol-x64-q: ol-q ol-x64 rhel-x64-q
    ol.7: ol rhel.7
    ol.7-q: ol.7 ol-q rhel.7-q
    ol.7-x64: ol.7 ol-x64 rhel.7-x64
    ol.7-x64-q: ol.7-q ol.7-x64 ol.7 ol-x64-q
    ");
}

#[test]
fn the_three_omissions() {
    let with = |option: &str, other_groups: &str| {
        let group = format!(r#"<RuntimeGroup Include="os" Versions="1;2;3" {option}="os.2" />"#);
        generate(props(&(group + other_groups))).imports("os.")
    };
    assert_eq!(with("OmitRIDs", ""), "os.1: os\nos.3:\n");
    assert_eq!(with("OmitRIDReferences", ""), "os.1: os\nos.2: os.1\nos.3:\n");
    let elsewhere = r#"<RuntimeGroup Include="os.2" Parent="linux" />"#;
    assert_eq!(with("OmitRIDDefinitions", elsewhere), "os.1: os\nos.2: linux\nos.3: os.2\n");
    assert_eq!(with("OmitRIDs", elsewhere), "os.1: os\nos.2: linux\nos.3:\n");
}

#[test]
fn the_files_have_microsofts_layout() {
    let generated = generate(
        r#"<ItemGroup><RuntimeGroup Include="a" Parent="B" /><RuntimeGroup Include="B" /></ItemGroup>"#,
    );
    let graph = r##"{
  "runtimes": {
    "B": {
      "#import": []
    },
    "a": {
      "#import": [
        "B"
      ]
    }
  }
}"##;
    assert_eq!(generated.file("runtime.json"), graph);
    assert_eq!(
        generated.file("runtime.compatibility.json"),
        "{\n  \"B\": [\n    \"B\"\n  ],\n  \"a\": [\n    \"a\",\n    \"B\"\n  ]\n}"
    );
}

#[test]
fn check_fails_on_stale_files_and_writes_nothing() {
    let generated = generate(props(""));
    let sandbox = &generated.sandbox;
    let check = || rid(sandbox, "generate groups.props --out out --check").run();
    check().succeeds().stdout_has("Up to date");

    let graph = generated.file("runtime.json");
    sandbox.write("out/runtime.json", graph.replace('\n', "\r\n"));
    check().exits(1).stderr_has("runtime.json differs only in its encoding or line ends");

    sandbox.write("out/runtime.json", &graph);
    sandbox.write("groups.props", props(r#"<RuntimeGroup Include="arch" />"#));
    std::fs::remove_file(sandbox.path("out/runtime.compatibility.json")).unwrap();
    insta::assert_snapshot!(check(), @r"
    exit code: 1
    --- stderr
    error: the files generated from groups.props are stale
      out/runtime.json differs from line 8
      out/runtime.compatibility.json is missing
      hint: run the same command without --check
    ");
    assert_eq!(generated.file("runtime.json"), graph);
}

#[test]
fn an_unwritable_folder_is_named() {
    let sandbox = generate(props("")).sandbox;
    let outcome = rid(&sandbox, "generate groups.props --out groups.props").run();
    outcome.exits(1).stderr_has("cannot write groups.props/runtime.json");
}
