//! `hostkit assets`: the files that NuGet would take from a package.

use std::path::PathBuf;
use std::process::ExitCode;

use corehost::report::Message;
use corehost::terminal::{self, Colours, Escaped, Tone};
use packages::Framework;
use packages::assets::{Choice, Contents, Kind, Reason, Selection};
use platform::{Environment, Machine};
use resolver::{Request, RidChain};
use serde_json::{Map, Value, json};

use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  hostkit assets codec.2.0.0.nupkg --framework net10.0 --rid linux-musl-x64")]
pub struct Args {
    /// A .nupkg file, or a folder that holds an unpacked package
    package: PathBuf,
    /// The project's target framework, such as net9.0
    #[arg(long)]
    framework: Framework,
    /// The project's RID [default: this machine's portable RID]
    #[arg(long)]
    rid: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self, _: &Environment) -> Outcome {
        let chain = self.chain()?;
        let contents = Contents::open(&self.package)?;
        let selection = contents.select(&self.framework, &chain);
        if self.json {
            terminal::print_json(&self.to_json(&contents, &chain, &selection))?;
        } else {
            terminal::print(&self.to_text(&contents, &chain, &selection))?;
        }
        Ok(ExitCode::SUCCESS)
    }

    fn chain(&self) -> Outcome<Vec<String>> {
        let rid = self.rid.clone().unwrap_or_else(|| Machine::current().portable_rid());
        // The host's variables mean nothing to NuGet.
        let mut request = Request::new("", Environment::default());
        request.machine = rid.parse().map_err(|error| Failure::misuse(Message::new(error)))?;
        Ok(RidChain::without_app(&request)?.rids().to_vec())
    }

    fn to_text(&self, contents: &Contents, chain: &[String], selection: &Selection) -> String {
        let colours = Colours::stdout();
        let name =
            contents.identity().map_or(self.package.display().to_string(), |id| id.to_string());
        let mut lines = vec![
            format!("{} for {}", Escaped(name), self.framework),
            format!("RID chain: {}", Escaped(chain.join(", "))),
        ];
        if let Some(fallback) = &selection.fallback {
            let note =
                format!("Nothing suits {}, so NuGet falls back to {fallback}.", self.framework);
            lines.push(colours.paint(Tone::Warning, note));
        }
        if !selection.is_compatible {
            let note =
                format!("No assembly suits {}, so NuGet refuses the package.", self.framework);
            lines.push(colours.paint(Tone::Warning, note));
        }
        for choice in &selection.choices {
            let heading = colours.paint(Tone::Heading, kind_name(choice.kind));
            lines.push(match &choice.folder {
                None => format!("\n{heading}: none"),
                Some(folder) if choice.files.is_empty() => {
                    format!("\n{heading}: {}, which delivers nothing", Escaped(folder))
                }
                Some(folder) => format!("\n{heading}: {}", Escaped(folder)),
            });
            lines.extend(
                choice.files.iter().map(|file| format!("  {}", colours.paint(Tone::Good, file))),
            );
            for (folder, reason) in &choice.passed_over {
                let line = format!("  not {folder}: {}", explain(*reason).1);
                lines.push(colours.paint(Tone::Faint, line));
            }
        }
        lines.join("\n") + "\n"
    }

    fn to_json(&self, contents: &Contents, chain: &[String], selection: &Selection) -> Value {
        let describe = |choice: &Choice| {
            let losers = choice.passed_over.iter();
            let losers =
                losers.map(|(folder, why)| json!({ "folder": folder, "reason": explain(*why).0 }));
            let value = json!({
                "folder": choice.folder,
                "files": choice.files,
                "passed_over": Vec::from_iter(losers),
            });
            (kind_name(choice.kind).to_owned(), value)
        };
        json!({
            "id": contents.identity().map(|identity| identity.id.to_string()),
            "version": contents.identity().map(|identity| identity.version.to_string()),
            "tfm": self.framework.to_string(),
            "fallback_tfm": selection.fallback.as_ref().map(Framework::to_string),
            "compatible": selection.is_compatible,
            "rid_chain": chain,
            "assets": Map::from_iter(selection.choices.iter().map(describe)),
        })
    }
}

fn kind_name(kind: Kind) -> &'static str {
    match kind {
        Kind::Compile => "compile",
        Kind::Runtime => "runtime",
        Kind::Native => "native",
        Kind::Resource => "resource",
    }
}

/// The reason's name in JSON, and its wording for people.
fn explain(reason: Reason) -> (&'static str, &'static str) {
    match reason {
        Reason::IncompatibleFramework => {
            ("incompatible-framework", "the target cannot use its framework")
        }
        Reason::IncompatibleRid => ("incompatible-rid", "its RID is not in the chain"),
        Reason::RidNotForCompile => ("rid-not-for-compile", "compile assets never have a RID"),
        Reason::RefPreferred => ("ref-preferred", "ref/ comes before lib/"),
        Reason::RidPreferred => ("rid-preferred", "a folder with a RID beats one without"),
        Reason::FartherFramework => {
            ("farther-framework", "its framework is farther from the target")
        }
        Reason::LaterRid => ("later-rid", "its RID comes later in the chain"),
    }
}
