//! `hostkit rid` alone: a machine's RID and the RIDs whose assets it accepts.

use std::path::PathBuf;
use std::process::ExitCode;

use corehost::target;
use corehost::terminal::{self, Colours, Escaped, Tone};
use platform::{Environment, Machine};
use resolver::{Request, RidChain, RidPolicy};
use serde_json::json;

use crate::failure::Outcome;

#[derive(clap::Args)]
#[group(id = "chain")]
pub struct Args {
    /// Describe another machine, such as win-x64 or alpine.3.22-arm64
    #[arg(long)]
    rid: Option<Machine>,
    /// Describe the distro in this os-release file
    #[arg(long, value_name = "FILE")]
    os_release: Option<PathBuf>,
    /// How the chain is made: distro, portable or graph [default: HOST_RID_POLICY, or distro]
    #[arg(long, value_name = "POLICY")]
    rid_policy: Option<RidPolicy>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self, environment: &Environment) -> Outcome {
        let mut request = Request::new("", environment.clone());
        request.machine = target::machine(self.rid, self.os_release.as_deref())?;
        request.rid_policy = self.rid_policy;
        let chain = RidChain::without_app(&request)?;
        let portable = request.machine.portable_rid();
        if self.json {
            // The names are those of `host --print-probes --json`.
            terminal::print_json(&json!({
                "rid": chain.rid(),
                "portable_rid": portable,
                "rid_chain": chain.rids(),
                "rid_policy": chain.policy().name(),
                "rid_policy_reason": chain.reason(),
                "rid_note": chain.note(),
            }))?;
        } else {
            terminal::print(&text(&chain, &portable, Colours::stdout()))?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn text(chain: &RidChain, portable: &str, colours: Colours) -> String {
    let fields = [
        ("RID", chain.rid()),
        ("Portable", portable.into()),
        ("RID chain", chain.rids().join(", ")),
        ("Policy", format!("{} ({})", chain.policy(), chain.reason())),
    ];
    let note = chain.note().map(|note| ("Note", note.into()));
    let line = |(label, value)| {
        format!("{}{}\n", colours.paint(Tone::Heading, format_args!("{label:11}")), Escaped(value))
    };
    fields.into_iter().chain(note).map(line).collect()
}
