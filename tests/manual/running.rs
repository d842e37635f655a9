//! The README and docs/host.md.

use testapps::fixtures::NET_10;
use testapps::manual::examples;
use testapps::sdk::{self, Shape};
use testapps::{files, samples, standin};

use crate::reader::Reader;

#[test]
fn the_report_in_the_readme() {
    let [_check, _install, report] = examples("README.md");
    Reader::with(samples::my_app(NET_10)).replay(&report);
}

#[test]
fn the_readmes_table_of_what_to_do_with_an_app() {
    let reader = Reader::with(samples::my_app(NET_10));
    standin::publish(reader.path("feed"), NET_10);
    reader.write("NuGet.Config", standin::FEED_ONLY);
    let rows = include_str!("../../README.md").lines().filter(|line| line.starts_with("| "));
    let code = rows.flat_map(|row| row.split('`').skip(1).step_by(2));
    let commands = Vec::from_iter(code.filter(|command| command.contains("MyApp.dll")));
    assert_eq!(commands.len(), 5);
    reader.types(&commands.join("\n"));
}

#[test]
fn running_an_app_and_seeing_why() {
    let [session, _, _, _, _, _] = examples("docs/host.md");
    Reader::with(samples::my_app(NET_10)).replay(&session);
}

/// The last two examples are run with the library, in tests/hosting.
#[test]
fn making_host_your_dotnet() {
    let [_, _, _, link, _, _] = examples("docs/host.md");
    Reader::new().builds(&link.text).stdout_is(format!("{}\n", sdk::VERSION));
}

#[test]
fn sdk_commands() {
    let ([_, _, build, _, _, _], reader) = (examples("docs/host.md"), Reader::new());
    reader.builds("host new console");
    reader.builds(&build.text).stdout_has("Build succeeded").stdout_has(sdk::VERSION);
}

#[test]
fn single_file_apps() {
    let ([_, bundle, _, _, _, _], reader) = (examples("docs/host.md"), Reader::new());
    let app = Shape::SingleFileAll.published();
    files::copy_program(app.executable(), reader.path("app/MyApp"));
    reader.types(&bundle.text).stdout_has(Shape::SingleFileAll.output()).stdout_has("\"entries\"");
    assert!(reader.path("app/files/Parcel.dll").is_file());
}
