//! The figures in docs/reference/benchmarks.md, as Markdown tables on standard output.
//!
//!     cargo bench [-- [--rounds N] [--seconds N] [--packages DIR] [--chart FILE] [FILTER...]]
//!
//! A row is named `section/row`, and runs if that name contains any FILTER.

mod apps;
mod harness;
mod link_order;
mod sections;

use std::thread;

use harness::{Bench, Options};
use testapps::fixtures::NET_10;

const HOST: &str = env!("CARGO_BIN_EXE_host");
const HOSTKIT: &str = env!("CARGO_BIN_EXE_hostkit");

fn main() {
    let options = Options::from_args();
    if let Some(script) = &options.link_order {
        return link_order::write(script);
    }
    let bench = Bench::new(options);
    println!("Medians of interleaved runs on .NET {NET_10} and {} cores.", cores());
    sections::measure(&bench);
    bench.finish();
}

fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}
