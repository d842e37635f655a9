//! `hostkit cache`: what is kept to save time.

use std::process::ExitCode;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use corehost::terminal::{self, Escaped};
use indicatif::DecimalBytes;
use packages::internal::cache::{Caches, Item, Kind};
use platform::Environment;
use serde_json::{Value, json};

use crate::failure::Outcome;
use crate::progress::Progress;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print the folder that has the compilers, tool copies and start-up profiles
    #[command(after_help = "Examples:\n  hostkit cache dir")]
    Dir,
    /// List what is cached, with its size
    #[command(after_help = "Examples:\n  hostkit cache list\n  hostkit cache list bundles --json")]
    List {
        #[command(flatten)]
        kinds: Kinds,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Remove what is cached, except what is in use
    #[command(after_help = "Examples:\n  hostkit cache clean\n  hostkit cache clean bundles --all")]
    Clean {
        #[command(flatten)]
        kinds: Kinds,
        /// Also remove the files that each single-file app has used last, within 30 days
        #[arg(long)]
        all: bool,
    },
}

#[derive(clap::Args)]
pub struct Kinds {
    /// The caches [default: all of them]
    #[arg(value_name = "CACHE", value_parser = kind_parser())]
    named: Vec<Kind>,
}

fn kind_parser() -> impl TypedValueParser<Value = Kind> {
    let named = |name: String| Kind::ALL.into_iter().find(|it| it.name() == name).ok_or("unknown");
    PossibleValuesParser::new(Kind::ALL.map(Kind::name)).try_map(named)
}

impl Kinds {
    fn iter(&self) -> impl Iterator<Item = Kind> {
        Kind::ALL.into_iter().filter(|kind| self.named.is_empty() || self.named.contains(kind))
    }
}

impl Command {
    pub fn run(self, environment: &Environment) -> Outcome {
        let caches = Caches::locate(environment)?;
        match self {
            Self::Dir => terminal::print(&format!("{}\n", caches.dir().display()))?,
            Self::List { kinds, json } => list(&caches, &kinds, json)?,
            Self::Clean { kinds, all } => clean(&caches, &kinds, all)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn list(caches: &Caches, kinds: &Kinds, as_json: bool) -> Outcome<()> {
    let mut items = Vec::new();
    for kind in kinds.iter() {
        items.extend(caches.list(kind)?);
    }
    if as_json {
        let row = |item: &Item| {
            json!({
                "cache": item.kind.name(),
                "path": item.path.display().to_string(),
                "bytes": item.bytes,
                "in_use": item.user.is_some(),
            })
        };
        return Ok(terminal::print_json(
            &json!({ "items": Value::from_iter(items.iter().map(row)) }),
        )?);
    }
    for item in &items {
        let (size, path) = (DecimalBytes(item.bytes).to_string(), Escaped(item.path.display()));
        let remark = if item.user.is_some() { "  (in use)" } else { "" };
        terminal::print(&format!("{:9}  {size:>9}  {path}{remark}\n", item.kind.name()))?;
    }
    Ok(terminal::print(&format!("{} in all\n", total(&items)))?)
}

fn clean(caches: &Caches, kinds: &Kinds, all: bool) -> Outcome<()> {
    let mut removed = Vec::new();
    for kind in kinds.iter() {
        let is_due = |item: &Item| all || !item.is_current;
        for (item, is_gone) in caches.clean(kind, is_due, &Progress::default())? {
            if is_gone {
                removed.push(item);
                continue;
            }
            let current = || "its app has used it lately, and --all removes it".into();
            let reason = item.user.as_ref().map_or_else(current, ToString::to_string);
            let line = format!("Kept {}: {reason}", item.path.display());
            terminal::print(&format!("{}\n", Escaped(line)))?;
        }
    }
    Ok(terminal::print(&format!("Removed {}\n", total(&removed)))?)
}

fn total(items: &[Item]) -> String {
    let size = DecimalBytes(items.iter().map(|item| item.bytes).sum());
    format!("{} {} ({size})", items.len(), if items.len() == 1 { "item" } else { "items" })
}
