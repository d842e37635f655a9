//! The examples in docs/precompile.md.

use testapps::fixtures::{self, NET_10};
use testapps::manual::examples;
use testapps::standin::FEED_ONLY;
use testapps::{Run, files, samples};

use crate::rig::Rig;

const PAGE: &str = "docs/precompile.md";

fn rig() -> Rig {
    let rig = Rig::new(samples::my_app(NET_10));
    rig.sandbox.write("NuGet.Config", FEED_ONLY);
    rig
}

#[test]
fn the_first_session() {
    let ([session, _, _], rig) = (examples(PAGE), rig());
    files::mirror(fixtures::nswag(10).with_file_name(""), rig.path("nswag"));
    // The stand-in's output has another size than the compiler's.
    let size = session.text.lines().find(|line| line.starts_with("Size: ")).unwrap();
    session.replay(|| rig.shell(), &[(size, "...")]);
}

#[test]
fn the_dockerfile() {
    let ([_, dockerfile, _], rig) = (examples(PAGE), rig());
    let lines = dockerfile.text.lines().filter_map(|line| line.strip_prefix("RUN hostkit "));
    let lines =
        Vec::from_iter(lines.map(|line| format!("hostkit {}", line.replace("/app", "app"))));
    assert_eq!(lines.len(), 2);
    rig.shell().args(["-ec", &lines.join("\n")]).run().succeeds();
    assert!(rig.is_compiled("app/MyApp.dll") && !rig.path("app/runtimes/win-x64").exists());
}

#[test]
fn pruning() {
    let ([_, _, session], rig) = (examples(PAGE), rig());
    files::mirror(fixtures::autorest().with_file_name(""), rig.path("autorest"));
    session.replay(|| rig.shell(), &[]);
}

#[test]
fn the_reference_has_no_example() {
    let [] = examples("docs/reference/precompile.md");
}
