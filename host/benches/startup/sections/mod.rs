//! What is measured. Each section prints its own tables.

mod image;
mod large_tools;
mod launches;
mod share;
mod standby;
mod tools;

use crate::harness::Bench;

pub fn measure(bench: &Bench) {
    share::measure(bench);
    launches::measure(bench);
    launches::measure_without_a_spare_core(bench);
    standby::measure(bench);
    standby::measure_bursts(bench);
    tools::measure(bench);
    large_tools::measure(bench);
    image::measure(bench);
}
