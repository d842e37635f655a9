//! Precompiled copies of the apps, and what making them cost. That takes seconds, so it is timed once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use testapps::fixtures::NET_10;
use testapps::{Run, Sandbox, samples};
use walkdir::WalkDir;

use super::{Contender, Table};
use crate::HOSTKIT;
use crate::apps::{App, Feed};

pub struct Copies {
    sandbox: Sandbox,
    made: HashMap<String, PathBuf>,
    pub costs: Table,
}

impl Copies {
    pub fn new() -> Copies {
        let costs = Table::new(
            "The cost of precompiling, with the compiler in the cache.",
            ["App", "Time", "Processor time", "Peak memory", "Size before", "After"],
        );
        Copies { sandbox: Sandbox::new(), made: HashMap::new(), costs }
    }

    /// The entry assembly of the copy of `app`.
    pub fn of(&mut self, app: App, feed: &Feed) -> PathBuf {
        if let Some(copy) = self.made.get(&app.to_string()) {
            return copy.clone();
        }
        let layout = app.lay_out();
        let original = Path::new(&layout.app);
        if matches!(app, App::Csc) {
            // Microsoft ships it precompiled.
            return original.into();
        }
        let precompile = |app: &Path, out: &Path| {
            let mut command = layout.command(HOSTKIT);
            command.env("XDG_CACHE_HOME", self.sandbox.path("cache"));
            command.arg("precompile").arg(app).arg("--out").arg(out).arg("--source").arg(&feed.dir);
            command
        };
        if self.made.is_empty() {
            // This puts the compiler into the cache.
            let empty = samples::empty(NET_10).write(self.sandbox.path("empty"));
            precompile(&empty, &self.sandbox.path("primed")).run().succeeds();
        }

        eprintln!("Precompiling {app}");
        let out = self.sandbox.path(app.to_string());
        let cost = Contender::new(&precompile(original, &out)).run();
        let processor_time = format!("{:.1} s", cost.processor_milliseconds / 1000.0);
        let before = size(original.parent().expect("a file has a folder"));
        self.costs.row(app, [cost.time(), processor_time, cost.peak(), before, size(&out)]);

        let copy = out.join(original.file_name().expect("an assembly has a name"));
        self.made.insert(app.to_string(), copy.clone());
        copy
    }
}

fn size(folder: &Path) -> String {
    let entries = WalkDir::new(folder).into_iter().flatten().flat_map(|entry| entry.metadata());
    let bytes: u64 = entries.filter(|entry| entry.is_file()).map(|file| file.len()).sum();
    format!("{:.1} MiB", bytes as f64 / f64::from(1 << 20))
}
