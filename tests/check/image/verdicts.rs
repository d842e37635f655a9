//! All comes from the image and nothing from this machine, and remedies are for its Dockerfile.

use std::fs;

use testapps::{ASPNETCORE, App, Framework, json};

use super::{Dock, FRAMEWORK, is_sound, layer};
use crate::rig::{LIBRARY, Rig};

#[test]
fn a_missing_framework_hides_no_missing_icu() {
    let rig = Rig::new(&App::new("App").reference(ASPNETCORE, "9.0.0"));
    let dock = Dock::of(rig, "App.dll");
    // This machine has it, and that must not count.
    Framework::new(ASPNETCORE, "9.0.1").write(dock.path("dotnet"));
    dock.set("Env", json!([format!("DOTNET_ROOT={}", dock.path("dotnet").display())]))
        .exits(1)
        .stdout_has("FROM mcr.microsoft.com/dotnet/aspnet:9.0\n")
        .stdout_has("install -y --no-install-recommends libicu72\n")
        .stdout_has(": 2 errors\n");
}

#[test]
fn a_library_is_looked_for_where_the_images_loader_looks() {
    let rig = Rig::with_library();
    rig.library("libz.so.1", "");
    rig.library(LIBRARY, "libz.so.1");
    let dock = Dock::of(rig, "App.dll");
    let zlib = fs::read(dock.path("libz.so.1")).unwrap();
    let lacks_it = dock.with(layer().file("opt/libz.so.1", &zlib)).exits(1);
    lacks_it.stdout_has("libfoo.so needs libz.so.1").stdout_has("recommends zlib1g\n");
    is_sound(dock.with(layer().file("opt/z", &zlib).link("lib/libz.so.1", "/opt/z")));
    let variables = json!(["LD_LIBRARY_PATH=../opt", "DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1"]);
    let image = dock.image.clone().with(layer().file("opt/libz.so.1", &zlib));
    is_sound(dock.check_image(image.set("Env", variables), ""));
}

#[test]
fn the_apps_own_import_must_be_in_the_image() {
    let rig = Rig::new(&App::portable("App", "9.0.0"));
    rig.import_from("app/App.dll");
    let outcome = Dock::of(rig, "App.dll").with(layer()).exits(1);
    outcome.stdout_has("error[missing-library]: App.dll imports whichrid");
}

#[test]
fn a_library_of_the_framework_for_another_cpu() {
    let dock = Dock::new();
    let mut library = fs::read(dock.path("dotnet/host/fxr/9.0.1/libhostfxr.so")).unwrap();
    // The number of the CPU.
    library[18] = 183;
    let outcome = dock.with(layer().file(&format!("{FRAMEWORK}/libclrjit.so"), library));
    outcome.exits(1).stdout_has("error[wrong-cpu]: libclrjit.so is built for arm64");
}

#[test]
fn the_remedy_is_for_the_images_package_manager() {
    let dock = Dock::new();
    let bare =
        dock.image.clone().set("Env", json!([])).with(layer().file("usr/bin/.wh.apt-get", ""));
    let check =
        |manager| dock.check_image(bare.clone().with(layer().file(manager, "")), "").exits(1);
    check("sbin/apk").stdout_has("RUN apk add --no-cache icu-libs icu-data-full\n");
    check("usr/bin/microdnf").stdout_has("RUN microdnf install -y libicu\n");
    check("none").stdout_has("use the -extra variant");
}

#[test]
fn the_release_and_the_c_library_are_the_images() {
    let dock = Dock::new();
    let outcome = dock.with(layer().file("etc/os-release", "ID=alpine\nVERSION_ID=3.22.1\n"));
    outcome.exits(1).stdout_has("error[wrong-libc]").stdout_has("App.dll on alpine.3.22-x64");
}

#[test]
fn the_variables_are_the_images() {
    let dock = Dock::new();
    dock.write("extra.deps.json", "{");
    for (variable, finding) in [
        ("DOTNET_GCHeapHardLimit=200".into(), "error[cannot-start]"),
        ("DOTNET_ROLL_FORWARD=Disable".into(), "error[framework-not-found]"),
        (
            format!("DOTNET_STARTUP_HOOKS={}", dock.path("app/App.dll").display()),
            "error[bad-startup-hook]",
        ),
        ("DOTNET_ADDITIONAL_DEPS=/lib/x.deps.json".into(), "--> /usr/lib/x.deps.json:1:"),
        (
            format!("DOTNET_ADDITIONAL_DEPS={}", dock.path("extra.deps.json").display()),
            "no problems",
        ),
    ] {
        let variables = json!([variable, "DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1"]);
        let image = dock.image.clone().with(layer().file("usr/lib/x.deps.json", "{"));
        dock.check_image(image.set("Env", variables), "").stdout_has(finding);
    }
}
