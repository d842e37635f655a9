//! The top of `hostkit --help`. clap itself lists commands only in one group.

use clap::builder::{StyledStr, Styles};
use clap::{Command, Subcommand};

/// A command that is not named here is listed under the last heading.
const GROUPS: [(&str, &[&str]); 4] = [
    ("Check and ship an app", &["check", "prune", "precompile", "bundle"]),
    ("Install .NET and tools", &["runtime", "sdk", "tool", "new"]),
    ("Look into RIDs and packages", &["rid", "assets"]),
    ("Other", &[]),
];

pub fn template<Commands: Subcommand>() -> StyledStr {
    let all = Commands::augment_subcommands(Command::new(""));
    let styles = Styles::default();
    let (header, literal) = (styles.get_header(), styles.get_literal());
    let group_of = |name: &str| GROUPS.iter().position(|(_, names)| names.contains(&name));

    let mut text = String::from("{about}\n\n{usage-heading} {usage}\n");
    for (index, (heading, _)) in GROUPS.iter().enumerate() {
        text += &format!("\n{header}{heading}:{header:#}\n");
        let is_member =
            |it: &&Command| group_of(it.get_name()).unwrap_or(GROUPS.len() - 1) == index;
        for command in all.get_subcommands().filter(is_member) {
            let (name, about) =
                (command.get_name(), command.get_about().cloned().unwrap_or_default());
            text += &format!("  {literal}{name:12}{literal:#}{about}\n");
        }
    }
    (text + &format!("\n{header}Options:{header:#}\n{{options}}{{after-help}}\n")).into()
}
