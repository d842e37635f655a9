//! Apps that are named by an apphost, a shim or a command, and programs that are all native.

use std::fs;

use platform::{Environment, Machine, apphost};
use testapps::sdk::Shape;
use testapps::{Run, cc, files, fixtures};

use crate::rig::{LIBRARY, Rig};

const EMPTY: &str = "error[unreadable-library]: libfoo.so";

#[test]
fn a_shim_leads_to_the_app_that_is_bound_into_it() {
    let rig = Rig::with_library();
    let mut image = fs::read(env!("CARGO_BIN_EXE_host")).unwrap();
    apphost::bind(&mut image, "../app/App.dll").unwrap();
    let shim = rig.write("bin/greet", image);
    rig.hostkit("check bin/greet").run().stdout_has(EMPTY).stdout_has("error[not-executable]");
    platform::internal::fs::set_mode(&shim, 0o755).unwrap();
    files::symlink("bin/greet", rig.path("link"));
    rig.hostkit("check link").run().stdout_has(EMPTY).stdout_has(": 1 error");

    rig.hostkit("check greet").env("PATH", rig.path("bin")).run().stdout_has(EMPTY);

    rig.remove("app/App.dll");
    let outcome = rig.hostkit("check bin/greet").run().exits(1);
    outcome.stdout_has("error[app-not-found]").stdout_has("app/App.dll").stdout_has(": 1 error");
}

#[test]
fn microsofts_apphost_may_have_any_name() {
    let rig = Rig::with_library();
    let app = Shape::Portable.published().mirror(rig.path("parcel"));
    fs::rename(app.executable(), rig.path("parcel/renamed")).unwrap();
    let mut check = rig.hostkit("check parcel/renamed --strict");
    check.env("DOTNET_ROOT", fixtures::dotnet_root()).run().succeeds().stdout_has("Parcel.dll on");
}

#[test]
fn a_native_program_is_checked_as_the_kernel_would_start_it() {
    let rig = Rig::with_library();
    rig.write("main.c", "int one(void); int main(void) { return one() - 1; }");
    let build = |flags: &str| {
        let mut cc = cc::command();
        cc.current_dir(rig.root()).args(["main.c", "-o", "tool", "lib/libone.so"]);
        cc.args(flags.split(' ')).run().succeeds();
    };
    let finds = |heading: &str| {
        let starts = rig.command(rig.path("tool")).output().is_ok_and(|it| it.status.success());
        rig.hostkit("check tool").run().exits((!starts).into()).stdout_has(heading);
    };
    rig.versioned("lib/libone.so", "ONE_2");
    build("-Wl,-rpath,$ORIGIN/lib");
    finds("tool on ");
    rig.hostkit("check tool --rid linux-arm64").run().exits(1).stdout_has("error[wrong-cpu]");
    rig.write("tool.cmd", "@echo off\r\n\"%~dp0tool\" %*\r\n");
    rig.hostkit("check tool.cmd").run().succeeds().stdout_has("tool on ");

    rig.versioned("lib/libone.so", "ONE_1");
    finds("error[version-too-new]: tool needs ONE_2, but lib/libone.so has only up to ONE_1");
    build("-Wl,--dynamic-linker=/absent/ld.so");
    finds("error[missing-dependency]: tool is started by /absent/ld.so");
}

#[test]
fn only_code_that_cannot_load_makes_an_app_unloadable() {
    let rig = Rig::with_library();
    // This environment leads to no framework.
    let why = || {
        inspect::internal::why_unloadable(
            &rig.path("app"),
            &Machine::current(),
            &Environment::default(),
        )
    };
    rig.library(LIBRARY, "");
    assert_eq!(why(), None);
    rig.needing(LIBRARY, "libc.so.6", "GLIBC_2.999");
    assert_eq!(why().map(|finding| finding.kind), Some(inspect::Kind::VersionTooNew));
}
