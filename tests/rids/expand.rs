//! `hostkit rid expand`.

use insta::assert_snapshot;
use serde_json::{Map, Value};
use testapps::{Outcome, Run, Sandbox, json};

use crate::{encodings, rid};

const WINDOWS: &[(&str, &str)] = &[
    ("any", ""),
    ("win", "any"),
    ("win-x86", "win"),
    ("win-x64", "win"),
    ("win7", "win"),
    ("win7-x86", "win7 win-x86"),
    ("win7-x64", "win7 win-x64"),
];

fn graph(nodes: &[(&str, &str)]) -> Value {
    let node = |imports: &str| json!({ "#import": Vec::from_iter(imports.split_terminator(' ')) });
    let nodes = nodes.iter().map(|(rid, imports)| (rid.to_string(), node(imports)));
    json!({ "runtimes": Map::from_iter(nodes) })
}

fn expand(nodes: &[(&str, &str)], args: &str) -> Outcome {
    expand_file(format!("{:#}", graph(nodes)), args)
}

fn expand_file(file: impl AsRef<[u8]>, args: &str) -> Outcome {
    let sandbox = Sandbox::new();
    sandbox.write("runtime.json", file);
    rid(&sandbox, &format!("expand {args} --graph runtime.json")).run()
}

#[test]
fn the_best_rid_is_found_breadth_first() {
    expand(WINDOWS, "win7-x64").succeeds().stdout_is("win7-x64\nwin7\nwin-x64\nwin\nany\n");
    expand(WINDOWS, "win-x64").succeeds().stdout_is("win-x64\nwin\nany\n").stderr_is("");
}

#[test]
fn document_order_breaks_ties() {
    let swapped = [&WINDOWS[..6], &[("win7-x64", "win-x64 win7")]].concat();
    expand(&swapped, "win7-x64").stdout_is("win7-x64\nwin-x64\nwin7\nwin\nany\n");
}

#[test]
fn another_package_can_add_a_rid_but_not_redefine_one() {
    let sandbox = Sandbox::new();
    sandbox.write_json("official.json", &graph(WINDOWS));
    sandbox.write_json("mine.json", &graph(&[("kiosk", "win7"), ("win", "x"), ("any", "base")]));
    for graphs in ["official.json mine.json", "official.json --graph mine.json"] {
        let outcome = rid(&sandbox, &format!("expand kiosk --graph {graphs}")).run();
        outcome.succeeds().stdout_is("kiosk\nwin7\nwin\nany\nbase\n");
    }
}

#[test]
fn an_unknown_rid_stands_alone_with_a_warning() {
    assert_snapshot!(expand(WINDOWS, "Win7"), @r"
    exit code: 0
    --- stdout
    Win7
    --- stderr
    warning: the graph does not define `Win7`, so it falls back to nothing
      hint: letter case matters: the graph has `win7`
    ");
}

#[test]
fn a_mistyped_import_gets_the_same_warning() {
    expand(&[("win", "anyy"), ("any", "")], "win").succeeds().stderr_has("does not define `anyy`");
}

#[test]
fn as_a_tree() {
    assert_snapshot!(expand(WINDOWS, "win7-x64 --tree").succeeds().stdout, @r"
    1  win7-x64
    2  ├── win7
    4  │   └── win
    5  │       └── any
    3  └── win-x64
           └── win (see 4)
    ");
}

#[test]
fn a_tree_shows_cycles_and_repeats_once() {
    assert_snapshot!(expand(&[("a", "b b"), ("b", "a")], "a --tree").succeeds().stdout, @r"
    1  a
    2  ├── b
       │   └── a (see 1)
       └── b (see 2)
    ");
}

#[test]
fn a_long_chain_makes_a_tree_of_linear_size() {
    let names = Vec::from_iter((0..=20_000).map(|number| format!("r{number}")));
    let nodes = Vec::from_iter(names.windows(2).map(|pair| (&*pair[0], &*pair[1])));
    let tree = expand(&nodes, "r0 --tree").succeeds().stdout;
    assert_eq!(tree.lines().count(), names.len());
    assert!(tree.lines().all(|line| line.len() < 300));
}

#[test]
fn as_graphviz() {
    assert_snapshot!(expand(&WINDOWS[..4], "win-x64 --dot").succeeds().stdout, @r#"
    digraph rids {
      node [shape=box, ordering=out];
      "win-x64" [label="1. win-x64"];
      "win-x64" -> "win";
      "win" [label="2. win"];
      "win" -> "any";
      "any" [label="3. any"];
    }
    "#);
}

#[test]
fn as_json() {
    let imports = json!({ "win7": ["win"], "win": ["any"], "any": [] });
    assert_eq!(
        expand(WINDOWS, "win7 --json").succeeds().json(),
        json!({ "rid": "win7", "chain": ["win7", "win", "any"], "imports": imports })
    );
    expand(WINDOWS, "win7 --json --tree").exits(2);
}

#[test]
fn a_name_is_only_ever_text() {
    let nodes = [("a", "\"];b->\\N&lt;\u{1b}[2J\u{9b}\n\\")];
    for format in ["", "--tree", "--dot", "--json"] {
        let output = expand(&nodes, &format!("a {format}")).succeeds().stdout;
        assert!(!output.contains(['\u{1b}', '\u{9b}']), "{output}");
    }
    expand(&nodes, "a --dot").stdout_has(r#""a" -> "\"];b->\\N&amp;lt;\\u{1b}[2J\\u{9b}\\n\\";"#);
}

#[test]
fn a_graph_is_read_as_people_write_it() {
    let text = r##"// Ours
    { "supports": {},
      "runtimes": {
        "any": {},
        "\u0077in": { "Some.Package": { "runtime.win.Some": "1.0.0" }, "#import": ["any",], },
    }, }"##;
    for file in encodings(text) {
        expand_file(file, "win").succeeds().stdout_is("win\nany\n");
    }
}

#[test]
fn a_bad_graph_is_refused_with_the_cause() {
    for (text, cause) in [
        (r##"{"runtimes": {"win": {"#import": "any"}}}"##, "runtime.json:1:"),
        (r##"{"runtimes": {"win": {"#Import": ["any"]}}}"##, "write `#import`"),
        (r#"{"win": ["win", "any"]}"#, "no `runtimes` object"),
    ] {
        expand_file(text, "win").exits(1).stdout_is("").stderr_has(cause);
    }
}
