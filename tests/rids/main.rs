//! RID chains, RID graphs and the draft manifest format, through `host` and `hostkit rid`.

mod compat;
mod declared;
mod draft;
mod expand;
mod generate;
mod machines;
mod policies;
mod probes;
mod props;
mod subtargets;

use std::process::Command;

use testapps::Sandbox;

/// `hostkit rid`, followed by the words of `args`.
fn rid(sandbox: &Sandbox, args: &str) -> Command {
    let mut command = sandbox.command(env!("CARGO_BIN_EXE_hostkit"));
    command.arg("rid").args(args.split_whitespace());
    command
}

/// `text` as editors and shells save it.
fn encodings(text: &str) -> [Vec<u8>; 5] {
    let marked = format!("\u{feff}{text}");
    [
        text.into(),
        marked.clone().into(),
        text.replace('\n', "\r\n").into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ]
}
