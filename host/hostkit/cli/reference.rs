//! Writes docs/reference/commands.md from the definitions of the commands.

use std::env;
use std::fmt::Write;

use clap::{Arg, Command};
use testapps::files;

use super::all_commands;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/reference/commands.md");

const INTRODUCTION: &str = "\
<!-- `cargo reference` writes this page from the help texts. Change those instead. -->

# Commands

This page has what `--help` prints for [`host`](#host), and for each command of [`hostkit`](#hostkit).

Every command also takes the options of `hostkit` itself, except `--version`. Wherever a command takes `--out`, `--json` or `--framework`, you may also write `--output`, `--format json` or `--tfm`.
";

#[test]
fn the_page_is_up_to_date() {
    let page = page();
    if env::var_os("INSTA_UPDATE").is_some_and(|value| value == "always") {
        files::write(PAGE, &page);
    }
    let is_current = files::read(PAGE).lines().eq(page.lines());
    assert!(is_current, "docs/reference/commands.md is stale: run `cargo reference`");
}

fn page() -> String {
    let host = indented(include_str!("../../launcher/help.txt"));
    let mut page = format!("{INTRODUCTION}\n## host\n\n{host}");
    for (name, command) in all_commands() {
        write_section(&mut page, &name, command).expect("a string grows");
    }
    page
}

fn write_section(page: &mut String, name: &str, mut command: Command) -> std::fmt::Result {
    let level = if name.matches(' ').count() < 2 { "##" } else { "###" };
    let about = command.get_long_about().or(command.get_about()).expect("a command says its use");
    writeln!(page, "\n{level} {name}\n\n{}\n", sentence(about))?;
    let usage = command.render_usage().to_string().replace("Usage:", "");
    for line in usage.lines() {
        writeln!(page, "    {}", line.trim())?;
    }

    let inner = command.get_subcommands().filter(|inner| !inner.is_hide_set()).map(|inner| {
        let anchor = format!("{name} {}", inner.get_name()).replace(' ', "-");
        let about = inner.get_about().map(sentence).unwrap_or_default();
        (format!("[`{}`](#{anchor})", inner.get_name()), about)
    });
    write_table(page, "Command", inner.collect())?;
    let is_inherited =
        |arg: &Arg| name != "hostkit" && (arg.is_global_set() || arg.get_id() == "help");
    let shown = command.get_arguments().filter(|arg| !arg.is_hide_set() && !is_inherited(arg));
    write_table(page, "Argument", shown.map(|arg| (spelling(arg), meaning(arg))).collect())?;

    let after = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let (notes, examples) = after.split_once("Examples:\n").unwrap_or((&after, ""));
    if !notes.is_empty() {
        write!(page, "\n{}", indented(notes.trim_end()))?;
    }
    writeln!(page, "\nFor example:\n")?;
    examples.lines().try_for_each(|line| writeln!(page, "    {}", line.trim()))
}

fn write_table(page: &mut String, heading: &str, rows: Vec<(String, String)>) -> std::fmt::Result {
    if !rows.is_empty() {
        writeln!(page, "\n| {heading} | Meaning |\n|---|---|")?;
    }
    let cell = |text: &str| text.replace('|', "\\|").replace("\n\n", " ").replace('\n', " ");
    rows.iter().try_for_each(|(name, text)| writeln!(page, "| {} | {} |", cell(name), cell(text)))
}

fn spelling(arg: &Arg) -> String {
    match (arg.get_short(), arg.get_long()) {
        (Some(short), Some(_)) => format!("`-{short}`, `{arg}`"),
        _ => format!("`{arg}`"),
    }
}

fn meaning(arg: &Arg) -> String {
    let mut text = arg.get_long_help().or(arg.get_help()).map(sentence).unwrap_or_default();
    if !arg.get_action().takes_values() {
        return text;
    }
    let values = arg.get_possible_values().into_iter().filter(|value| !value.is_hide_set());
    let values = Vec::from_iter(values.map(|value| format!("`{}`", value.get_name())));
    if !values.is_empty() && !arg.is_hide_possible_values_set() {
        text += &format!(" It is one of {}.", values.join(", "));
    }
    if let ([default], false) = (arg.get_default_values(), arg.is_hide_default_value_set()) {
        text += &format!(" The default is `{}`.", default.display());
    }
    text
}

/// A help text with a full stop, and without what Markdown would take for emphasis or a tag.
fn sentence(text: impl ToString) -> String {
    let text = text.to_string();
    let mut parts = Vec::from_iter(text.trim_end_matches('.').split('`').map(String::from));
    for prose in parts.iter_mut().step_by(2) {
        *prose = prose.replace('*', "\\*").replace('<', "\\<").replace('~', "\\~");
    }
    parts.join("`") + "."
}

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("    {line}").trim_end().to_owned() + "\n").collect()
}
