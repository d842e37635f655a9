use std::env;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::measure::Effort;

pub struct Options {
    pub effort: Effort,
    pub packages: PathBuf,
    filters: Vec<String>,
}

impl Options {
    pub fn from_args() -> Self {
        let mut options = Self {
            effort: Effort { rounds: 7, time: Duration::from_secs(4) },
            packages: Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/packages"),
            filters: Vec::new(),
        };
        let mut args = env::args().skip(1);
        while let Some(arg) = args.next() {
            let mut value = || args.next().unwrap_or_else(|| panic!("{arg} takes a value"));
            let number = |text: String| text.parse().expect("a whole number");
            match arg.as_str() {
                // Cargo passes this to every benchmark.
                "--bench" => {}
                "--seconds" => options.effort.time = Duration::from_secs(number(value())),
                "--rounds" => options.effort.rounds = number(value()).max(1) as usize,
                "--packages" => options.packages = value().into(),
                _ => options.filters.push(arg.to_lowercase()),
            }
        }
        options
    }

    /// Whether to measure the row `group/name`. If so, that is shown as progress.
    pub fn selects(&self, group: &str, name: impl Display) -> bool {
        let row = format!("{group}/{name}").to_lowercase().replace(' ', "-").replace(',', "");
        let is_selected =
            self.filters.is_empty() || self.filters.iter().any(|filter| row.contains(filter));
        if is_selected {
            eprintln!("Measuring {row}");
        }
        is_selected
    }
}
