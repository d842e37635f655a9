//! `hostkit runtime list` and `hostkit sdk list`.

use std::process::ExitCode;
use std::time::SystemTime;

use corehost::report::{self, Message};
use corehost::terminal::{self, Escaped};
use packages::dotnet::{Installed, Mirror, Root, Standing};
use packages::internal::Kind;
use serde_json::{Value, json};

use super::options::{Place, ReleaseFeed};
use crate::context::Context;
use crate::failure::Outcome;

#[derive(clap::Args)]
#[command(mut_arg("install_dir", |it| it.help("List this root [default: all that host searches]")))]
pub struct List {
    /// List only those that lack security fixes or are out of support
    #[arg(long)]
    outdated: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    place: Place,
    #[command(flatten)]
    feed: ReleaseFeed,
}

struct Row {
    installed: Installed,
    standing: Option<Standing>,
}

impl List {
    pub fn run(self, kind: Kind, context: &Context) -> Outcome {
        let named = self.place.named(context)?;
        let roots =
            named.map_or_else(|| kind.searched_roots(context.environment), |root| vec![root]);
        let installed = roots.iter().flat_map(Root::list).filter(|it| super::is_of_kind(it, kind));
        let rows = match self.outdated {
            true => outdated(installed, &self.feed.open(context)?)?,
            false => installed.map(|installed| Row { installed, standing: None }).collect(),
        };
        if self.json {
            let key = if kind == Kind::Sdks { "sdks" } else { "runtimes" };
            terminal::print_json(&json!({ key: Value::from_iter(rows.iter().map(Row::json)) }))?;
        } else if rows.is_empty() {
            let state = if self.outdated { "outdated" } else { "installed" };
            terminal::eprint(&format!("No {} is {state}\n", super::noun(kind)));
        } else {
            terminal::print(&table(&rows))?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn outdated(all: impl Iterator<Item = Installed>, mirror: &Mirror) -> Outcome<Vec<Row>> {
    let mut rows = Vec::new();
    for installed in all {
        let Some(component) = &installed.component else { continue };
        match mirror.standing(component, SystemTime::now())? {
            Some(it) if !it.lacks_security_fixes && !it.is_out_of_support => {}
            standing @ Some(_) => rows.push(Row { installed, standing }),
            None => report::warning(
                &Message::new(format!("{mirror} does not know the channel of {component}"))
                    .with_hint("it is left out; bring the mirror up to date"),
            ),
        }
    }
    Ok(rows)
}

impl Row {
    fn json(&self) -> Value {
        let Installed { name, version, dir, is_managed, .. } = &self.installed;
        let (version, path) = (version.to_string(), dir.display().to_string());
        let mut row =
            json!({ "name": name, "version": version, "path": path, "managed": is_managed });
        if let Some(standing) = &self.standing {
            row["latest"] = json!(standing.latest.to_string());
            row["lacks_security_fixes"] = json!(standing.lacks_security_fixes);
            row["cves"] = json!(standing.cves);
            row["out_of_support"] = json!(standing.is_out_of_support);
            row["end_of_support"] = json!(standing.end_of_support);
        }
        row
    }

    fn remarks(&self) -> Vec<String> {
        let Some(standing) = &self.standing else { return Vec::new() };
        let count = match standing.cves.len() {
            0 => String::new(),
            1 => " for 1 CVE".into(),
            count => format!(" for {count} CVEs"),
        };
        let since = standing.end_of_support.iter().map(|day| format!(" since {}", Escaped(day)));
        let fixes = format!("lacks security fixes{count}; the latest is {}", standing.latest);
        let support = format!("out of support{}", String::from_iter(since));
        let remarks =
            [(standing.lacks_security_fixes, fixes), (standing.is_out_of_support, support)];
        remarks.into_iter().filter_map(|(holds, remark)| holds.then_some(remark)).collect()
    }
}

fn table(rows: &[Row]) -> String {
    let title = |row: &Row| format!("{} {}", Escaped(&row.installed.name), row.installed.version);
    let width = rows.iter().map(|row| title(row).chars().count()).max().unwrap_or(0);
    let lines = |row: &Row| {
        let dir = Escaped(row.installed.dir.display());
        let owner = if row.installed.is_managed { "  (hostkit)" } else { "" };
        let remarks = String::from_iter(row.remarks().iter().map(|remark| format!("  {remark}\n")));
        format!("{:width$}  {dir}{owner}\n{remarks}", title(row))
    };
    rows.iter().map(lines).collect()
}
