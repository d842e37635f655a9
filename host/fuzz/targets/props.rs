//! Any `runtimeGroups.props` gives an error that can be shown, or a graph with no loose ends.

#![no_main]

#[allow(dead_code)]
#[path = "../../hostkit/rid"]
mod rid {
    pub mod msbuild;
    pub mod generate {
        mod group;
        pub mod props;
    }
}

use corehost::report::render;
use corehost::terminal::{Colours, Tone};
use resolver::source::Source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Source::from_reader("props", bytes).and_then(|it| rid::generate::props::read(&it)) {
        Ok((graph, _)) => {
            let mut imports = graph.rids().flat_map(|rid| graph.imports(rid));
            assert!(imports.all(|import| graph.contains(import)));
        }
        Err(error) => drop(render(Tone::Error, "error", &error, Colours::stderr())),
    }
});
