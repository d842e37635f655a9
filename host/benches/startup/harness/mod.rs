//! What the sections share: the options, the stopwatch, precompiled apps, tables and the chart.

mod chart;
mod measure;
mod options;
mod precompiling;
mod table;

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::path::PathBuf;

use chart::Chart;
pub use measure::{Contender, Effort, Figures, interleave};
pub use options::Options;
use precompiling::Copies;
pub use table::Table;
use testapps::files;

use crate::apps::{App, Feed};

/// One run of the benchmark.
pub struct Bench {
    pub effort: Effort,
    /// The folder that `--packages` names.
    pub feed: Option<Feed>,
    filters: Vec<String>,
    has_measured: Cell<bool>,
    copies: RefCell<Copies>,
    chart: RefCell<Chart>,
    chart_path: PathBuf,
}

impl Bench {
    pub fn new(Options { effort, packages, chart, filters, .. }: Options) -> Bench {
        if packages.is_none() {
            let names = Feed::file_names().join(", ");
            eprintln!(
                "Some figures are left out. For them, give --packages a folder with {names}."
            );
        }
        Bench {
            effort,
            feed: packages.map(|dir| Feed::open(&dir)),
            filters,
            has_measured: Cell::new(false),
            copies: RefCell::new(Copies::new()),
            chart: RefCell::default(),
            chart_path: chart,
        }
    }

    /// Whether to measure the row `section/name`. If so, that is shown as progress.
    pub fn selects(&self, section: &str, name: impl Display) -> bool {
        let row = format!("{section}/{name}").to_lowercase().replace(' ', "-").replace(',', "");
        let is_selected =
            self.filters.is_empty() || self.filters.iter().any(|filter| row.contains(filter));
        if is_selected {
            eprintln!("Measuring {row}");
            self.has_measured.set(true);
        }
        is_selected
    }

    /// The apps that others have published.
    pub fn real_apps(&self) -> Vec<App<'_>> {
        let tools = self.feed.iter().flat_map(|feed| [App::MinVer(feed), App::Fantomas(feed)]);
        [App::Nbgv, App::NSwag, App::ArcCommander, App::Csc].into_iter().chain(tools).collect()
    }

    /// The entry assembly of a precompiled copy of `app`, which is made once in a run. There is
    /// none without a feed to take the compiler from.
    pub fn precompiled(&self, app: App) -> Option<PathBuf> {
        Some(self.copies.borrow_mut().of(app, self.feed.as_ref()?))
    }

    /// Gives `app` a bar in the chart. `ratio` is to Microsoft's host on the app as published.
    pub fn plot(&self, app: App, way: &'static str, ratio: f64) {
        self.chart.borrow_mut().add(app.to_string(), way, ratio);
    }

    pub fn finish(self) {
        assert!(self.has_measured.get(), "no row's name contains any of {:?}", self.filters);
        self.copies.into_inner().costs.print();
        let chart = self.chart.into_inner();
        if !chart.is_empty() {
            files::write(&self.chart_path, chart.to_string());
            eprintln!("Drew {}", self.chart_path.display());
        }
    }
}
