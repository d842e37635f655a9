//! `--list-runtimes`, `--list-sdks` and `--info`, in the formats that scripts know from `dotnet`.

use std::path::Path;

use corehost::terminal::Escaped;
use platform::{Environment, Machine};
use resolver::Install;

pub enum Listing {
    Runtimes,
    Sdks,
    Info,
}

impl Listing {
    /// Covers every install that a launch would try, in that order.
    pub fn text(&self, environment: &Environment) -> String {
        let installs = Install::find_all(environment);
        let lines = match self {
            Listing::Runtimes => runtimes(&installs),
            Listing::Sdks => sdks(&installs),
            Listing::Info => info(&installs),
        };
        lines.iter().map(|line| format!("{}\n", Escaped(line))).collect()
    }
}

fn runtimes(installs: &[Install]) -> Vec<String> {
    let runtimes = installs.iter().flat_map(Install::runtimes);
    runtimes.map(|it| format!("{} {} [{}]", it.name, it.version, parent(&it.dir))).collect()
}

fn sdks(installs: &[Install]) -> Vec<String> {
    let sdks = installs.iter().flat_map(Install::sdks);
    sdks.map(|(version, dir)| format!("{version} [{}]", parent(&dir))).collect()
}

fn info(installs: &[Install]) -> Vec<String> {
    let machine = Machine::current();
    let host = vec![
        format!("Version:      {} (corehost)", env!("CARGO_PKG_VERSION")),
        format!("Architecture: {}", machine.arch()),
        format!("RID:          {}", machine.rid()),
    ];
    let roots = installs.iter().map(|it| format!("{} ({})", it.root().display(), it.origin()));
    let sections = [
        ("Host:", host),
        (".NET installs:", roots.collect()),
        (".NET SDKs installed:", sdks(installs)),
        (".NET runtimes installed:", runtimes(installs)),
    ];
    let sections = sections.map(|(title, mut lines)| {
        lines.extend(lines.is_empty().then(|| "none".into()));
        [title.into()]
            .into_iter()
            .chain(lines.iter().map(|line| format!("  {line}")))
            .collect::<Vec<_>>()
    });
    sections.join(&String::new())
}

fn parent(dir: &Path) -> std::path::Display<'_> {
    dir.parent().unwrap_or(dir).display()
}
