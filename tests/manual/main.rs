//! The examples of the manual, typed into a shell as the pages have them.
//!
//! Those that need a feed, a C client or broken libraries are with the tests that make those.
#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]

mod reader;
mod rids;
mod running;

use testapps::manual::examples;

#[test]
fn the_pages_that_no_test_reads_have_no_example() {
    for page in [
        "architecture",
        "reference/differences",
        "reference/host",
        "reference/platforms",
        "reference/start-failures",
        "contributing",
        "reference/resolution",
        "troubleshooting",
    ] {
        let [] = examples(&format!("docs/{page}.md"));
    }
}
