//! Bundles written from the format's rules, whole and damaged.

use std::process::{Command, Stdio};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use resolver::Bundle;
use testapps::bundle::{Entry, entry, image};
use testapps::{App, Outcome, Run, json};

use crate::rig::{CONFIG, MANIFEST, Rig};

const EXTRACTED: &str = "home/.net/Single/id";

/// An app with an assembly and a native library, and the entries that hold all of it.
fn rig(runtime: &str) -> (Rig, Vec<Entry>) {
    let assets = json!({ "runtime": { "lib/Pkg.dll": {} }, "native": { "native/libpkg.so": {} } });
    let rig =
        Rig::with_runtimes(App::portable("App", runtime).package("Pkg/1.0.0", assets), &[runtime]);
    let read = |path| std::fs::read(rig.path(path)).unwrap();
    let entries = vec![
        entry(1, "App.dll", "app"),
        entry(1, "Pkg.dll", "package"),
        entry(3, "App.deps.json", read(MANIFEST)),
        entry(4, "App.runtimeconfig.json", read(CONFIG)),
        entry(2, "libpkg.so", "native"),
    ];
    (rig, entries)
}

fn run(rig: &Rig, image: &[u8]) -> Outcome {
    rig.write("bin/Single", image);
    rig.host(&["bin/Single", "x"]).run()
}

fn hostkit(rig: &Rig, line: &str) -> Command {
    let mut command = rig.program(env!("CARGO_BIN_EXE_hostkit"));
    command.args(line.split(' '));
    command
}

#[test]
fn assemblies_stay_inside_and_native_libraries_are_extracted() {
    let (rig, entries) = rig("10.0.1");
    let launch = run(&rig, &image(6, 0, &entries)).launch();
    assert_eq!(
        [&launch.executable, &launch.assembly],
        [&rig.path("bin/Single"), &rig.path("bin/App.dll")]
    );
    assert_eq!(rig.own(launch.tpa()), [""; 0]);
    assert_eq!(rig.own(launch.native_dirs()), [EXTRACTED]);
    assert_eq!(rig.own(launch.paths("APP_CONTEXT_BASE_DIRECTORY")), ["bin"]);
    assert_eq!(std::fs::read_dir(rig.path(EXTRACTED)).unwrap().count(), 1);
}

#[test]
fn older_runtimes_get_the_folders_and_the_probe_as_they_expect() {
    let (rig, entries) = rig("6.0.1");
    let launch = run(&rig, &image(6, 0, &entries[..4])).launch();
    assert_eq!(rig.own(launch.native_dirs()), ["bin"]);
    assert!(launch.property("BUNDLE_PROBE").is_some());
}

#[test]
fn assemblies_are_extracted_where_the_runtime_cannot_map_them() {
    for (runtime, major, flags, is_deflated, base) in [
        ("10.0.1", 6, 1, false, EXTRACTED),
        ("3.1.1", 1, 0, false, EXTRACTED),
        ("5.0.1", 2, 0, false, "bin"),
        ("10.0.1", 6, 0, true, "bin"),
    ] {
        let (rig, mut entries) = rig(runtime);
        entries[1].deflated = is_deflated.then_some(entries[1].data.len());
        let launch = run(&rig, &image(major, flags, &entries)).launch();
        assert_eq!(
            rig.own(launch.tpa()),
            ["App.dll", "Pkg.dll"].map(|name| format!("{EXTRACTED}/{name}"))
        );
        assert_eq!(rig.own(launch.paths("APP_CONTEXT_BASE_DIRECTORY")), [base]);
        assert!(launch.assembly.exists(), "{runtime}");
        assert_eq!(std::fs::read(rig.path(EXTRACTED).join("Pkg.dll")).unwrap(), b"package");
    }
}

#[test]
fn an_extracted_file_that_was_cut_short_is_repaired() {
    let (rig, entries) = rig("10.0.1");
    let library = rig.write(format!("{EXTRACTED}/libpkg.so"), "nat");
    run(&rig, &image(6, 0, &entries)).succeeds();
    assert_eq!(std::fs::read(library).unwrap(), b"native");
}

#[test]
fn parallel_starts_all_succeed_and_leave_one_folder() {
    let (rig, mut entries) = rig("10.0.1");
    entries.extend((0..40).map(|index| entry(0, &format!("data/{index}"), vec![1; 100_000])));
    rig.write("bin/Single", image(6, 0, &entries));
    let start = |_| rig.host(&["bin/Single"]).stdout(Stdio::null()).spawn().unwrap();
    for mut child in Vec::from_iter((0..8).map(start)) {
        assert!(child.wait().unwrap().success());
    }
    assert_eq!(std::fs::read_dir(rig.path("home/.net/Single")).unwrap().count(), 1);
    assert_eq!(std::fs::read_dir(rig.path(EXTRACTED).join("data")).unwrap().count(), 40);
}

#[test]
fn without_a_usable_home_the_variable_is_named_and_works() {
    const VARIABLE: &str = "DOTNET_BUNDLE_EXTRACT_BASE_DIR";
    let (rig, entries) = rig("10.0.1");
    rig.write("bin/Single", image(6, 0, &entries));
    let mut host = rig.host(&["bin/Single"]);
    rig.write("blocked/.net", "");
    for home in ["absent", "blocked"] {
        host.env("HOME", rig.path(home)).run().exits(159).stderr_has(VARIABLE);
    }
    assert!(!rig.path("absent").exists());
    assert_eq!(
        rig.own(host.env(VARIABLE, "base").run().launch().native_dirs()),
        ["base/Single/id"]
    );
}

#[test]
fn the_report_says_what_must_lie_beside_it() {
    let (rig, entries) = rig("10.0.1");
    rig.write("bin/Single", image(6, 0, &entries[..4]));
    let report = rig.host(&["--print-probes", "--rid", "win-arm64", "bin"]).run().succeeds();
    report.stdout_has("Must lie beside the bundle\n  libpkg.so (missing)\n");
    let report = rig.host(&["--print-probes", "--json", "bin/Single"]).run().json();
    assert_eq!(report["bundle"]["beside"], json!(["libpkg.so"]));
    hostkit(&rig, "bundle extract bin/Single --out out").run().succeeds().stderr_has("libpkg.so");
    hostkit(&rig, "bundle extract bin/Single --out out").run().exits(1).stderr_has("not empty");
}

#[test]
fn a_full_folder_is_refused_however_it_is_spelt() {
    let (rig, entries) = rig("10.0.1");
    run(&rig, &image(6, 0, &entries)).succeeds();
    let own = rig.write("full/App.dll", "mine");
    let extract = hostkit(&rig, "bundle extract bin/Single --out absent/../full").run();
    extract.exits(1).stderr_has("not empty");
    assert_eq!(testapps::files::read(&own), "mine");
}

#[test]
fn each_kind_of_damage_is_named_and_nothing_is_written() {
    let (rig, entries) = rig("10.0.1");
    let whole = image(6, 0, &entries);
    let with = |extra: Entry| image(6, 0, &[entries.clone(), vec![extra]].concat());
    let mut beyond = whole.clone();
    let size = whole.len() - "libpkg.so".len() - 18;
    beyond[size..][..8].fill(0xff);
    for (image, cause) in [
        (whole[..100].to_vec(), "cut short or was stripped"),
        (whole[..whole.len() - 3].to_vec(), "cut short, within its list"),
        (
            std::fs::read(crate::rig::HOST).unwrap()[..500].to_vec(),
            "cut short, within its executable",
        ),
        (beyond, "libpkg.so lies outside the file"),
        (image(7, 0, &entries), "unknown format 7.0"),
        (with(entry(9, "a", "x")), "unknown type 9"),
        (with(entry(0, "App.dll", "x")), "holds App.dll twice"),
        (with(entry(0, "../a", "x")), "`../a` leads outside"),
        (with(entry(0, "a\\..\\..\\b", "x")), "leads outside"),
        (with(entry(0, "/a", "x")), "leads outside"),
        (with(entry(0, "C:a", "x")), "leads outside"),
        (with(Entry { deflated: Some(5), ..entry(0, "a", [0; 9000]) }), "a inflates past its size"),
        (with(Entry { deflated: Some(5), ..entry(0, "a", "x") }), "only 1 of its 5 bytes"),
        (with(Entry { deflated: Some(usize::MAX), ..entry(0, "a", "x") }), "limit of 16 GiB"),
    ] {
        run(&rig, &image).exits(159).stderr_has(cause);
        hostkit(&rig, "bundle list bin/Single").run().exits(1).stderr_has(cause);
        hostkit(&rig, "bundle extract bin/Single --out out").run().exits(1).stderr_has(cause);
        assert!(!rig.path("out").exists() && !rig.path("home/.net").exists(), "{cause}");
    }
    hostkit(&rig, "bundle list app/App.dll").run().exits(1).stderr_has("not a single-file bundle");
}

#[test]
fn a_program_that_only_knows_the_signature_is_no_bundle() {
    let (rig, _) = rig("10.0.1");
    let reader = [&[0; 100][..], &5_u64.to_le_bytes(), &platform::apphost::bundle_signature()];
    run(&rig, &reader.concat()).stderr_has("is not a .dll or a single-file app");
}

#[test]
fn no_change_to_a_bundle_makes_it_reach_outside() {
    let (rig, mut entries) = rig("10.0.1");
    entries.push(Entry { deflated: Some(300), ..entry(0, "de/notes", [7; 300]) });
    let whole = image(6, 0, &entries);
    let config = Config {
        cases: 500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let byte = prop_oneof![any::<u8>(), Just(b'.'), Just(b'/')];
    let changes = prop::collection::vec((whole.len() - 330..whole.len(), byte), 1..4);
    let result = TestRunner::new(config).run(&changes, |changes| {
        let mut image = whole.clone();
        changes.into_iter().for_each(|(at, byte)| image[at] = byte);
        let Ok(Some(bundle)) = Bundle::open(&rig.write("bin/Single", &image)) else {
            return Ok(());
        };
        let out = rig.path("box/out");
        let _ = std::fs::remove_dir_all(&out);
        let is_written = bundle.extract(&out).is_ok();
        prop_assert_eq!(out.exists(), is_written);
        prop_assert!(std::fs::read_dir(rig.path("box")).map_or(0, Iterator::count) <= 1);
        for entry in bundle.entries().iter().filter(|_| is_written) {
            prop_assert_eq!(out.join(&entry.path).metadata().unwrap().len(), entry.size);
        }
        Ok(())
    });
    result.unwrap();
}
