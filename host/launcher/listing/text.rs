//! The listings in the form that tools parse, which is Microsoft's.

use std::path::Path;

use platform::Machine;
use resolver::{GlobalJson, GlobalJsonState, Install};

use super::Release;
use super::facts::Facts;
use crate::common::terminal::Escaped;

pub fn runtimes(facts: &Facts) -> String {
    indented("", runtime_lines(facts))
}

pub fn sdks(facts: &Facts) -> String {
    indented("", sdk_lines(facts))
}

/// `has_rid` says whether the SDK has told it. As `dotnet`, the host adds nothing of its own.
pub fn info(facts: &Facts, has_rid: bool, is_dotnet: bool) -> String {
    let machine = Machine::current();
    let Release { version, commit } = facts.release();
    let host = [
        Some(("Version:", version)),
        Some(("Architecture:", machine.arch().to_string())),
        Some(("Commit:", commit.chars().take(10).collect())),
        (!has_rid).then(|| ("RID:", machine.portable_rid())),
        (!is_dotnet).then(|| ("Machine:", machine.rid())),
        (!is_dotnet)
            .then(|| ("Program:", concat!(env!("CARGO_PKG_VERSION"), " (corehost)").into())),
    ];
    let host = host.into_iter().flatten().map(|(label, value)| format!("{label:14}{value}"));
    let others =
        facts.other_architectures().map(|(arch, root)| format!("{arch:5} [{}]", root.display()));
    let global_json = facts.search.global_json().map(global_json_lines);

    let sections = [
        Some(("Host:", host.collect(), "")),
        (!is_dotnet).then(|| (".NET installs:", install_lines(facts), "None")),
        Some((".NET SDKs installed:", sdk_lines(facts), "No SDKs were found.")),
        Some((".NET runtimes installed:", runtime_lines(facts), "No runtimes were found.")),
        Some(("Other architectures found:", others.collect(), "None")),
        Some(("Environment variables:", variable_lines(facts), "Not set")),
        Some(("global.json file:", global_json.unwrap_or_default(), "Not found")),
        Some(("Learn more:", Vec::new(), "https://aka.ms/dotnet/info")),
        Some(("Download .NET:", Vec::new(), "https://aka.ms/dotnet/download")),
    ];
    let section = |(heading, mut lines, otherwise): (&str, Vec<String>, &str)| {
        lines.extend(lines.is_empty().then(|| otherwise.into()));
        format!("\n{heading}\n{}", indented("  ", lines))
    };
    sections.into_iter().flatten().map(section).collect()
}

fn install_lines(facts: &Facts) -> Vec<String> {
    let line = |install: &Install| format!("{} ({})", install.root().display(), install.origin());
    let (variable, hidden) = facts.hidden();
    let hidden = hidden.iter().map(|install| format!("{}, hidden by {variable}", line(install)));
    facts.search.installs().iter().map(line).chain(hidden).collect()
}

fn runtime_lines(facts: &Facts) -> Vec<String> {
    let runtimes = facts.runtimes().into_iter();
    runtimes.map(|it| format!("{} {} [{}]", it.name, it.version, parent(&it.dir))).collect()
}

fn sdk_lines(facts: &Facts) -> Vec<String> {
    let sdks = facts.search.installed().into_iter();
    sdks.map(|sdk| format!("{} [{}]", sdk.version, parent(&sdk.dir))).collect()
}

fn variable_lines(facts: &Facts) -> Vec<String> {
    let lines = facts.variables("DOTNET_").into_iter();
    let has_legacy = !facts.variables("COMPlus_").is_empty();
    let note = has_legacy
        .then(|| "Some COMPlus_* variables are set; DOTNET_* is their current name.".into());
    lines.map(|(name, value)| format!("{name:40} [{value}]")).chain(note).collect()
}

fn global_json_lines(file: &GlobalJson) -> Vec<String> {
    let path = file.path().display();
    match file.warnings().last().filter(|_| file.state() != GlobalJsonState::Valid) {
        Some(fault) => vec![format!("Invalid [{path}]"), format!("  {fault}")],
        None => vec![path.to_string()],
    }
}

fn indented(indent: &str, lines: Vec<String>) -> String {
    lines.iter().map(|line| format!("{indent}{}\n", Escaped(line))).collect()
}

fn parent(dir: &Path) -> std::path::Display<'_> {
    dir.parent().unwrap_or(dir).display()
}
