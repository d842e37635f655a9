//! What the README shows is what the host prints.

use testapps::fixtures::{self, NET_10};
use testapps::{Run, files, samples};

use crate::rig::{HOST, Rig};

#[test]
fn the_report_is_current() {
    let rig = Rig::new(samples::my_app(NET_10));
    let run = |args: &[&str]| {
        let mut host = rig.command(HOST);
        host.current_dir(rig.sandbox.path("app")).args(args).run().succeeds().stdout
    };
    let report = run(&["--print-probes", "MyApp.dll"]);
    let (report, _properties) = report.split_once("\nResource folders").unwrap();
    let session = format!(
        "$ host --print-probes MyApp.dll\n{report}...\n\n$ host MyApp.dll\n{}",
        run(&["MyApp.dll"])
    );

    // The README's machine runs Debian 12, and has shorter paths.
    let release = platform::Machine::current().release().unwrap().name().to_owned();
    let session = rig.sandbox.redact(session).replace("[ROOT]", "").replace(&release, "debian.12");
    let session = session.replace(fixtures::dotnet_root().to_str().unwrap(), "/opt/dotnet");
    let readme = files::read(concat!(env!("CARGO_MANIFEST_DIR"), "/README.md"));
    assert!(readme.contains(&session), "README.md should show:\n{session}");
}
