//! Man pages, completions and docs keep up with the help text.

use testapps::{Run, Sandbox, files};

use crate::rig::HOST;

#[test]
fn every_option_of_the_help_text_is_everywhere() {
    let sandbox = Sandbox::new();
    let hostkit = env!("CARGO_BIN_EXE_hostkit");
    sandbox.command(hostkit).args(["manuals", "--out", "share"]).run().succeeds();
    let read = |path: &str| files::read(sandbox.path("share").join(path)).replace("\\-", "-");
    let docs = files::read(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/reference/host.md"));
    let texts = [read("man/man1/host.1"), read("zsh/site-functions/_host"), docs];

    let help = sandbox.command(HOST).arg("--help").run().stdout;
    let options: Vec<_> = help.lines().filter(|line| line.starts_with("  --")).collect();
    assert!(options.len() > 10);
    for option in options.iter().filter_map(|line| line.split_whitespace().next()) {
        assert_eq!(texts.each_ref().map(|text| text.contains(option)), [true; 3], "{option}");
    }
    assert!(read("man/man1/hostkit-tool-install.1").contains("--tool-path"));
    assert!(read("bash-completion/completions/hostkit.bash").contains("prune"));
}

#[test]
fn hostkit_lists_its_commands_in_groups() {
    let help = Sandbox::new().command(env!("CARGO_BIN_EXE_hostkit")).arg("--help").run().succeeds();
    let (commands, _) = help.stdout.split_once("Options:").unwrap();
    let words = commands.lines().filter_map(|line| line.split_whitespace().next());
    let outline = Vec::from_iter(words.skip(2)).join(" ");
    assert_eq!(
        outline,
        "Check check prune precompile bundle Install runtime sdk tool new Look rid assets \
         Other: standby cache manuals"
    );
}
