//! What each archive must do on a real .NET 10, beside Microsoft's host.

use std::fs;
use std::path::Path;

use testapps::sdk::{Published, Shape};
use testapps::{Run, Sandbox, files, samples};

use crate::provided;
use crate::target::{Target, lines};

/// Makes a test of each function for each target, such as `apps::musl::a_tool_runs`.
macro_rules! on_each_target {
    ($($test:ident),*) => {
        on_each_target!(x64, X64: $($test),*);
        on_each_target!(arm64, Arm64: $($test),*);
        on_each_target!(musl, Musl: $($test),*);
        on_each_target!(windows, Windows: $($test),*);
    };
    ($module:ident, $target:ident: $($test:ident),*) => {
        mod $module {
            $(#[test] fn $test() { super::$test(super::Target::$target, &super::Sandbox::new()) })*
        }
    };
}

on_each_target!(
    the_sqlite_sample_runs,
    a_null_dereference_is_caught,
    a_plugin_gets_its_dependencies,
    a_bundle_runs,
    the_c_api_runs_an_app,
    a_tool_runs
);

fn the_sqlite_sample_runs(target: Target, sandbox: &Sandbox) {
    let app = provided("CROSS_SHAPES").join("portable/Shapes.dll");
    target.run_both(sandbox, &app, &["one"]).exits(7).stdout_has("native: 42\n");
}

fn a_null_dereference_is_caught(target: Target, sandbox: &Sandbox) {
    let app = samples::inspect(target.version()).write(sandbox.path("app"));
    for command in ["catch-null", "catch-null-on-thread"] {
        target.run_both(sandbox, &app, &[command]).succeeds().stdout_is("caught\n");
    }
}

fn a_plugin_gets_its_dependencies(target: Target, sandbox: &Sandbox) {
    let app = samples::plugin_host(target.version()).write(sandbox.path("app"));
    let rids = [target.rid(), "osx"];
    let plugin = target.with_natives(sandbox, samples::plugin(&rids), &rids[..1]);
    let plugin = target.path(plugin.write(sandbox.path("plug-in żółw")));
    let expected = format!("plug-in on {}\n", target.rid());
    target.run_both(sandbox, &app, &[&plugin]).succeeds().stdout_is(expected);
}

/// The SDK builds the bundle around our host. Microsoft's hostfxr then runs the same file.
fn a_bundle_runs(target: Target, sandbox: &Sandbox) {
    let app = publish_around_host(target, sandbox, &["PublishSingleFile=true"]);
    let bundle = app.folder.join(target.program_name(app.name));
    let mut microsofts = target.client(sandbox, &target.microsofts_hostfxr());
    microsofts.args(["bundle", &target.path(&bundle), &header_offset(&bundle).to_string()]);
    let expected = lines(microsofts.arg(target.path(app.assembly())).run())
        .succeeds()
        .stdout_has(format!("Native library: {}\nSatellite: Guten Tag\n", target.rid()))
        .stdout_has("Assembly: in the bundle\n");

    let mut through_host = target.command(sandbox, target.program("host"));
    through_host.arg(target.path(&bundle));
    for mut command in [target.command(sandbox, &bundle), through_host] {
        lines(command.run()).succeeds().stdout_is(&expected.stdout);
    }
}

fn the_c_api_runs_an_app(target: Target, sandbox: &Sandbox) {
    let app = target.path(samples::inspect(target.version()).write(sandbox.path("żółw")));
    let expected = format!("Client.Name=client.c\nRUNTIME_IDENTIFIER={}\n", target.rid());
    for hostfxr in [target.microsofts_hostfxr(), target.our_hostfxr()] {
        let run = |args: &[&str]| {
            lines(target.client(sandbox, &hostfxr).args(["embed", &app]).args(args).run())
        };
        run(&["properties", "Client.Name", "RUNTIME_IDENTIFIER"]).succeeds().stdout_is(&expected);
        run(&["catch-null"]).succeeds().stdout_is("caught\n");
    }
}

fn a_tool_runs(target: Target, sandbox: &Sandbox) {
    let rids = [target.rid()];
    let app = samples::my_app_for(target.version(), &rids);
    let app = target.with_natives(sandbox, app, &rids).write(sandbox.path("publish"));
    for args in [
        "tool pack publish --id Demo --version 1.0.0 --command demo --output feed",
        "tool install Demo --source feed --tool-path tools",
    ] {
        target.command(sandbox, target.program("hostkit")).args(args.split(' ')).run().succeeds();
    }
    let expected = target.run_both(sandbox, &app, &["a b"]).stdout_has(target.rid());
    let shim = sandbox.path("tools").join(target.program_name("demo"));
    lines(target.command(sandbox, shim).arg("a b").run()).succeeds().stdout_is(expected.stdout);
}

/// The `Parcel` sample, published for `target` with the archive's host as its executable.
pub fn publish_around_host(target: Target, sandbox: &Sandbox, more: &[&str]) -> Published {
    let rid = format!("RuntimeIdentifier={}", target.rid());
    let host = format!("AppHostSourcePath={}", target.program("host").display());
    let properties = [&rid, &host, "SelfContained=false", "EnableAppHostPackDownload=false"];
    let app = Shape::Portable.publish(sandbox.path("app"), &[&properties, more].concat());
    // The sample's package has builds for this machine only.
    let library = app.folder.join(target.library_name("whichrid"));
    files::copy(target.native_library(sandbox, target.rid()), library);
    app
}

/// The SDK writes it in front of the bundle marker, whose first bytes these are.
fn header_offset(bundle: &Path) -> u64 {
    const MARKER: &[u8] = b"\x8b\x12\x02\xb9\x6a\x61\x20\x38\x72\x7b\x93\x02";
    let bytes = fs::read(bundle).unwrap();
    let field = bytes.windows(8 + MARKER.len()).find(|field| field.ends_with(MARKER));
    u64::from_le_bytes(*field.expect("a bundle has a marker").first_chunk().unwrap())
}
