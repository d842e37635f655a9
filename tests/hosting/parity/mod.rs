//! Each variable, option and odd argument, by every way in, under Microsoft's host and under ours.
//!
//! The runtime is a stand-in, so a case takes milliseconds. What it is handed is compared, with
//! what the host tells it of a plug-in, the answers of the C API and the exit code.
//!
//! Microsoft's host is that of .NET 10, or of the later install that `PARITY_ROOT` names.

mod cases;
mod layout;

use std::fmt::Write;
use std::path::PathBuf;

use layout::Layout;
use testapps::fixtures;

/// Lines on which the hosts differ by choice, by parts that they contain. Each is a row of
/// docs/reference/differences.md.
const CHOICES: &[&[&str]] = &[
    // A bundle that cannot be extracted has one exit code, whatever the cause.
    &["BASE_DIR=@/script single/"],
    // A wrong value is named, and not left to the SDK.
    &["dotnet/dotnet --roll-forward sideways build"],
    &["dotnet/dotnet --roll-forward Major --roll-forward-on-no-candidate-fx 2 build"],
    // A bundle's own files are still used.
    &["single/", "--depsfile"],
    // An empty value counts as not given, also without `exec`.
    &["--depsfile '' app/App.dll"],
    &["--runtimeconfig '' app/App.dll"],
    // A runtime is started from its real path.
    &["call main @/dotnet/dotnet @/to-dotnet "],
    &["call main @/dotnet/dotnet @/app/../dotnet "],
    &["call run NULL @/to-dotnet "],
    &["call run NULL @/app/../dotnet "],
    &["call embed NULL @/to-dotnet "],
    &["call embed NULL @/app/../dotnet "],
    // A relative root works, and with none the installs are searched for.
    &["call main @/dotnet/dotnet dotnet "],
    &["call run NULL dotnet "],
    &["call embed NULL dotnet "],
    &["call main @/dotnet/dotnet '' "],
    &["call main @/dotnet/dotnet NULL "],
    // With no .NET at all, the code for a missing SDK is that of the first release.
    &["call main @/dotnet/dotnet @/empty ", "build"],
    &["call main @/dotnet/dotnet @/absent ", "build"],
    // A component's config may have any name.
    &["call embed NULL NULL odd.config"],
];

#[test]
fn the_hosts_agree_but_for_our_choices() {
    let named = std::env::var_os("PARITY_ROOT").map(PathBuf::from);
    let [theirs, ours] =
        Layout::both(&named.unwrap_or_else(|| fixtures::runtime_root(fixtures::NET_10)));
    let lines = [cases::variables(), cases::options(), cases::arguments()].concat();
    let (mut report, mut chosen, mut launches) = (String::new(), Vec::new(), 0);
    for line in &lines {
        let (expected, found) = (theirs.observe(line), ours.observe(line));
        launches += usize::from(expected.iter().any(|fact| fact.starts_with("runtime=")));
        if expected == found {
            continue;
        }
        match CHOICES.iter().find(|parts| parts.iter().all(|part| line.contains(part))) {
            Some(choice) => chosen.push(choice),
            None => {
                writeln!(report, "{line}").unwrap();
                for (side, one, other) in
                    [("theirs", &expected, &found), ("ours", &found, &expected)]
                {
                    one.difference(other)
                        .for_each(|it| writeln!(report, "  {side}: {it}").unwrap());
                }
            }
        }
    }
    println!("{} lines, {launches} launches, {} differ by choice", lines.len(), chosen.len());
    assert!(report.is_empty(), "the hosts differ:\n{report}");
    assert!(launches > lines.len() / 2, "the layout is broken: only {launches} launches");
    for choice in CHOICES {
        assert!(chosen.contains(&choice), "the hosts agree on {choice:?}");
    }
}
