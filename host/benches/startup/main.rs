//! The figures in docs/performance.md, as Markdown tables on standard output.
//!
//!     cargo bench [-- [--seconds N] [--rounds N] [--packages DIR] [FILTER...]]
//!
//! A row runs if its name contains any FILTER, for at least so many seconds and rounds.

mod apps;
mod feed;
mod launches;
mod manifests;
mod measure;
mod options;
mod precompiling;
mod share;
mod table;
mod tools;

use std::{fs, thread};

use feed::Feed;
use options::Options;
use testapps::fixtures::NET_10;

const HOST: &str = env!("CARGO_BIN_EXE_host");
const HOSTKIT: &str = env!("CARGO_BIN_EXE_hostkit");

fn main() {
    let options = Options::from_args();
    let feed = Feed::open(&options.packages).inspect_err(|missing| {
        let missing = missing.join(", ");
        eprintln!("Some rows are left out. For them, give --packages a folder with {missing}.");
    });
    let feed = feed.as_ref().ok();

    println!("Medians of interleaved runs on .NET {NET_10} and {} cores.", cores());
    share::measure(&options);
    launches::measure(&options, feed);
    launches::measure_without_a_spare_core(&options);
    if let Some(feed) = feed {
        tools::measure(&options, feed);
    }
    if options.selects("size", "host") {
        let bytes = fs::metadata(HOST).expect("Cargo built the host").len();
        println!("\nSize of `host`: {} kB", bytes.div_ceil(1000));
    }
}

fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}
