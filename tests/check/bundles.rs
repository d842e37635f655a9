//! Single-file apps, as the SDK publishes them.

use testapps::sdk::Shape;
use testapps::{Outcome, Run, Sandbox, fixtures, json};

use crate::binaries::{self, ELF_ARM64};
use crate::rig::files_in;

struct Single(Sandbox);

impl Single {
    fn of(shape: Shape) -> Single {
        let sandbox = Sandbox::new();
        shape.published().mirror(sandbox.path("app"));
        Single(sandbox)
    }

    fn check(&self, options: &str) -> Outcome {
        let mut hostkit = self.0.command(env!("CARGO_BIN_EXE_hostkit"));
        hostkit.env("DOTNET_ROOT", fixtures::dotnet_root()).args(["check", "app/Parcel"]);
        hostkit.args(options.split_whitespace()).run()
    }

    fn patch(&self, edit: impl FnOnce(&mut Vec<u8>)) {
        binaries::patch(&self.0.path("app/Parcel"), edit);
        platform::internal::fs::set_mode(&self.0.path("app/Parcel"), 0o755).unwrap();
    }
}

#[test]
fn a_native_library_that_was_left_behind() {
    for shape in [Shape::SingleFile, Shape::SingleFileCompressed] {
        let app = Single::of(shape);
        app.check("").succeeds().stdout_has("must lie beside it: libwhichrid.so");
        std::fs::remove_file(app.0.path("app/libwhichrid.so")).unwrap();
        for options in ["", "--rid linux-x64"] {
            app.check(options)
                .exits(1)
                .stdout_has("error[missing-file]: libwhichrid.so must lie beside the bundle")
                .stdout_has(": 1 error\n");
        }
    }
}

#[test]
fn a_library_inside_is_examined_and_nothing_is_written() {
    for shape in [Shape::SingleFileNative, Shape::SingleFileAll] {
        let app = Single::of(shape);
        let bundle = &app.check("--json").succeeds().json()["bundle"];
        assert!(bundle["extracted"].as_array().unwrap().contains(&json!("libwhichrid.so")));
        assert_eq!(bundle["beside"], json!([]));

        app.patch(|bytes| {
            let library = bytes.windows(5).rposition(|it| it == b"\x7fELF\x02").unwrap();
            bytes[library + 18..][..2].copy_from_slice(&ELF_ARM64.to_le_bytes());
        });
        app.check("")
            .exits(1)
            .stdout_has("error[wrong-cpu]")
            .stdout_has("file: Parcel/libwhichrid.so");
        for folder in ["home", "tmp"] {
            assert!(files_in(app.0.path(folder)).is_empty());
        }
    }
}

#[test]
fn on_another_platform_a_bundle_is_one_finding() {
    for shape in [Shape::SingleFile, Shape::SingleFileContained] {
        let app = Single::of(shape);
        app.check("--rid linux-x64 --strict").succeeds().stdout_has("GLIBC 2.");
        for rid in ["linux-arm64", "linux-musl-x64", "win-x64", "osx-arm64"] {
            let outcome = app.check(&format!("--rid {rid}")).exits(1).stdout_has(": 1 error\n");
            outcome.stdout_has(format!("hint: publish the app for {rid}"));
        }
    }
}

#[test]
fn a_bundle_that_is_cut_short() {
    let app = Single::of(Shape::SingleFile);
    app.patch(|bytes| bytes.truncate(bytes.len() - 200));
    app.check("").exits(1).stdout_has("error[invalid-bundle]").stdout_has(": 1 error\n");
}
