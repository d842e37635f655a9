//! Warnings and progress bars, on standard error.

use std::cell::RefCell;
use std::path::Path;
use std::time::Duration;

use corehost::report;
use corehost::terminal::{self, Escaped};
use indicatif::{ProgressBar, ProgressStyle};
use packages::{Identity, Observer};
use resolver::Diagnostic;

/// The bar is drawn only on a terminal.
#[derive(Default)]
pub struct Progress(RefCell<Option<ProgressBar>>);

impl Observer for Progress {
    fn warn(&self, warning: &dyn Diagnostic) {
        report::warning(warning);
    }

    fn prompt(&self, text: &str) {
        text.lines().for_each(|line| terminal::eprint_always(&format!("{}\n", Escaped(line))));
    }

    fn download_started(&self, package: &Identity, size: Option<u64>) {
        if !shows_bars() {
            return;
        }
        let (bar, template) = match size {
            Some(size) => (ProgressBar::new(size), "{msg} {wide_bar} {bytes}/{total_bytes}"),
            None => (ProgressBar::no_length(), "{msg} {bytes}"),
        };
        if let Ok(style) = ProgressStyle::with_template(template) {
            bar.set_style(style);
        }
        self.0.replace(Some(bar.with_message(package.to_string())));
    }

    fn download_progressed(&self, bytes: u64) {
        self.0.borrow().iter().for_each(|bar| bar.set_position(bytes));
    }

    fn download_ended(&self) {
        self.0.take().iter().for_each(ProgressBar::finish_and_clear);
    }

    fn compiling_started(&self, bytes: u64) {
        if !shows_bars() {
            return;
        }
        let bar = ProgressBar::new(bytes);
        if let Ok(style) = ProgressStyle::with_template("Compiling {bar:30} {elapsed} {wide_msg}") {
            bar.set_style(style);
        }
        // One assembly may take many seconds.
        bar.enable_steady_tick(Duration::from_millis(500));
        self.0.replace(Some(bar));
    }

    fn compiled(&self, assembly: &Path, bytes: u64) {
        if let Some(bar) = &*self.0.borrow() {
            bar.set_message(Escaped(assembly.display()).to_string());
            bar.inc(bytes);
        }
    }

    fn compiling_ended(&self) {
        self.download_ended();
    }
}

/// A bar would be torn by the lines of a log.
fn shows_bars() -> bool {
    !terminal::is_quiet() && !log::log_enabled!(log::Level::Debug)
}
