//! Any project file gives an error that can be shown, or lists that start with their own RID.

#![no_main]

#[allow(dead_code)]
#[path = "../../hostkit/rid"]
mod rid {
    pub mod msbuild;
    pub mod compat {
        mod manifest;
        pub mod project;
    }
}

use corehost::report::render;
use corehost::terminal::{Colours, Tone};
use resolver::source::Source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Source::from_reader("csproj", bytes).and_then(|it| rid::compat::project::read(&it)) {
        Ok(section) => assert!(section.iter().all(|(rid, chain)| chain[0] == *rid)),
        Err(error) => drop(render(Tone::Error, "error", &error, Colours::stderr())),
    }
});
