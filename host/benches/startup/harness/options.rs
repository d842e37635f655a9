use std::env;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::Effort;

pub struct Options {
    pub effort: Effort,
    pub packages: Option<PathBuf>,
    pub chart: PathBuf,
    /// Where to write the linker script, instead of measuring.
    pub link_order: Option<PathBuf>,
    pub filters: Vec<String>,
}

impl Options {
    pub fn from_args() -> Self {
        let mut options = Self {
            effort: Effort { rounds: 7, time: Duration::from_secs(4) },
            packages: None,
            chart: Path::new(env!("CARGO_TARGET_TMPDIR")).join("startup.svg"),
            link_order: None,
            filters: Vec::new(),
        };
        // Cargo passes this to every benchmark.
        let mut args = env::args().skip(1).filter(|arg| arg != "--bench");
        while let Some(arg) = args.next() {
            let mut value = || args.next().unwrap_or_else(|| panic!("{arg} takes a value"));
            let number = |text: String| text.parse().expect("a whole number");
            match arg.as_str() {
                "--seconds" => options.effort.time = Duration::from_secs(number(value())),
                "--rounds" => options.effort.rounds = number(value()).max(1) as usize,
                "--packages" => options.packages = Some(value().into()),
                "--chart" => options.chart = value().into(),
                "--link-order" => options.link_order = Some(value().into()),
                _ => options.filters.push(arg.to_lowercase()),
            }
        }
        options
    }
}
