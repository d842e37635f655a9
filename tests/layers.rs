//! Imports point one way: down the resolver's floors, and never in a circle in any library.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use testapps::files;
use walkdir::WalkDir;

const FLOORS: [&str; 4] = ["values", "readers", "choices", "plan"];

type Graph = BTreeMap<String, BTreeSet<String>>;

/// The modules that each module of a crate imports, all named by their first `depth` parts.
fn imports(library: &str, depth: usize) -> Graph {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(library).join("src");
    let module = |parts: Vec<&str>| parts[..depth.min(parts.len())].join("::");
    let mut graph = Graph::new();
    for file in WalkDir::new(&root).into_iter().flatten().filter(|it| it.path().is_file()) {
        let path = file.path().strip_prefix(&root).unwrap().with_extension("");
        let own = module(path.iter().map(|part| part.to_str().unwrap()).collect());
        let text = files::read(file.path());
        let paths = text.lines().filter_map(|line| line.strip_prefix("use crate::"));
        let used = paths.map(|path| module(path.trim_end_matches(';').split("::").collect()));
        graph.entry(own.clone()).or_default().extend(used.filter(|other| *other != own));
    }
    graph
}

/// What is left when modules that import nothing that is left are taken away.
fn circles(mut graph: Graph) -> Graph {
    loop {
        let before = graph.clone();
        graph.retain(|_, used| used.iter().any(|module| before.contains_key(module)));
        if graph.len() == before.len() {
            return graph;
        }
    }
}

#[test]
fn the_resolver_imports_only_from_its_own_floor_or_below() {
    let floor = |module: &str| FLOORS.iter().position(|floor| module.starts_with(floor));
    let graph = imports("resolver", 2);
    assert!(graph.len() > 20);
    // What is deprecated stands above the floors, with the crate's root.
    for (module, used) in graph.into_iter().filter(|(module, _)| module != "deprecated") {
        // A macro can only be named from the root.
        for other in used.iter().filter(|other| *other != "json_object") {
            assert!(floor(other).is_some(), "{module} imports {other} through lib.rs");
            assert!(floor(other) <= floor(&module), "{module} imports {other}");
        }
    }
}

#[test]
fn no_library_has_a_circle() {
    for (library, depth) in [("resolver", 2), ("inspect", 1), ("packages", 1)] {
        assert_eq!(circles(imports(library, depth)), Graph::new(), "in {library}");
    }
}

/// Doc tests can name our dependencies by their short names, and a user who pastes one cannot.
#[test]
fn examples_use_only_their_own_crate() {
    for library in ["platform", "resolver", "inspect", "packages"] {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(library).join("src");
        for file in WalkDir::new(root).into_iter().flatten().filter(|it| it.path().is_file()) {
            let text = files::read(file.path());
            let docs = text.lines().map(str::trim).filter(|line| line.starts_with("//"));
            for line in docs {
                let names = |name| line.contains(&format!(" {name}::"));
                assert!(!names("platform") && !names("resolver"), "{file:?}: {line}");
            }
        }
    }
}
