//! Single-file bundles.

use std::fs;

use resolver::Bundle;
use testapps::bundle::{entry, image};
use testapps::sdk::Shape;
use testapps::{Run, files, samples};

use crate::rig::Rig;

fn open(rig: &Rig, file: &str) -> Bundle {
    Bundle::open_verified(&rig.path(file)).unwrap()
}

#[test]
fn each_kind_stays_one_file_that_runs_under_both_hosts() {
    for shape in Shape::BUNDLES {
        let rig = Rig::empty();
        let app = shape.published().mirror(rig.path("single"));
        let (old, names) =
            (Bundle::open_verified(&shape.published().executable()).unwrap(), rig.names("single"));
        rig.in_place("single/Parcel").arg("--prune").run().succeeds().stderr_is("");
        assert_eq!(rig.names("single"), names);

        let new = open(&rig, "single/Parcel");
        assert_ne!(new.id(), old.id(), "{shape:?} would run what it had extracted before");
        for (was, is) in old.entries().iter().zip(new.entries()) {
            let form = |it: &resolver::BundleEntry| {
                (it.path.clone(), it.kind, it.compressed_size.is_some())
            };
            assert_eq!(form(is), form(was));
            assert!(is.path != "Parcel.dll" || is.size > was.size, "{shape:?} is not compiled");
        }
        rig.command(app.executable()).run().succeeds().stdout_is(shape.output());
        let mut host = rig.command(env!("CARGO_BIN_EXE_host"));
        host.arg(app.executable()).run().succeeds().stdout_is(shape.output());
    }
}

#[test]
fn a_named_bundle_is_the_only_app_that_is_compiled() {
    let rig = Rig::empty();
    Shape::SingleFile.published().mirror(rig.path("app"));
    files::copy_program(rig.path("app/Parcel"), rig.path("app/tools/Other"));
    rig.precompile_to("app/Parcel", "out").run().succeeds();
    assert!(rig.is_compiled("out/Parcel"));
    assert!(!rig.is_compiled("out/Empty.dll") && !rig.is_compiled("out/tools/Other"));
    rig.command(rig.path("out/Parcel")).run().succeeds().stdout_is(Shape::SingleFile.output());

    rig.in_place("app").run().succeeds();
    assert!(
        ["Parcel", "Empty.dll", "tools/Other"]
            .iter()
            .all(|it| rig.is_compiled(&format!("app/{it}")))
    );
}

#[test]
fn each_format_keeps_its_flags_its_other_entries_and_what_was_appended() {
    for (format, flags) in [(1, 1), (2, 0), (6, 0), (6, 1)] {
        let rig = Rig::empty();
        let entries = [
            entry(0, "data/a.txt", "odd"),
            entry(1, "Empty.dll", fs::read(samples::assembly("Empty")).unwrap()),
            entry(
                4,
                "Empty.runtimeconfig.json",
                files::read(rig.path("app/Empty.runtimeconfig.json")),
            ),
        ];
        let file = rig
            .sandbox
            .write("bin/Single", [image(format, flags, &entries), b"payload".into()].concat());
        rig.in_place("bin/Single").run().succeeds().stdout_has("Precompiled 1 assembly");

        let bundle = open(&rig, "bin/Single");
        assert_eq!((bundle.format(), bundle.extracts_all()), (format, flags == 1));
        assert_eq!(bundle.read(&bundle.entries()[0]).unwrap(), b"odd");
        assert_eq!(bundle.entries()[1].offset % 64, 0);
        assert!(rig.is_compiled("bin/Single") && fs::read(file).unwrap().ends_with(b"payload"));
    }
}

#[test]
fn a_signature_that_is_lost_is_named() {
    // The least of a signed Windows executable, over the start of a real bundle.
    let mut bytes = fs::read(Shape::SingleFileAll.published().executable()).unwrap();
    bytes[..256].fill(0);
    (bytes[0], bytes[1], bytes[0x3c], bytes[232]) = (b'M', b'Z', 64, 1);
    let rig = Rig::empty();
    rig.sandbox.write("bin/Parcel.exe", bytes);
    rig.in_place("bin").run().succeeds().stderr_has("bin/Parcel.exe has lost its signature");
    assert_eq!(fs::read(rig.path("bin/Parcel.exe")).unwrap()[232], 0);
}

#[test]
fn a_bundle_takes_code_only_for_its_own_platform() {
    let rig = Rig::empty();
    Shape::SingleFileAll.published().mirror(rig.path("single"));
    let outcome = rig.in_place("single").args(["--rid", "osx-arm64"]).run().exits(1);
    let outcome = outcome.stderr_has("Parcel was published for linux-x64");
    assert!(!rig.is_compiled("single/Parcel"));
    outcome.paste("for that platform: ", rig.shell(), "").succeeds();
    assert!(rig.is_compiled("single/Parcel"));
}
