//! Other tests trust the published samples, so each must run as Microsoft ships it.
#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]

use testapps::sdk::{self, Shape};
use testapps::{Run, Sandbox};

#[test]
fn each_shape_runs_under_its_own_executable() {
    for shape in Shape::FOLDERS.into_iter().chain(Shape::BUNDLES) {
        let sandbox = Sandbox::new();
        let mut app = sandbox.command(shape.published().executable());
        app.env("DOTNET_ROOT", sdk::root()).run().succeeds().stdout_is(shape.output());
    }
}

#[test]
fn the_sdk_has_no_package_source() {
    let sandbox = Sandbox::new();
    let sources = sdk::command(&sandbox).args(["nuget", "list", "source"]).run();
    sources.succeeds().stdout_is("No sources found.\n");
}
