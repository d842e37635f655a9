//! The samples, run as `host APP`.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;

use testapps::fixtures::{ASPNETCORE_10, NET_10, RUNTIMES};
use testapps::{Run, files, json, samples};

use crate::rig::{Rig, Running};

#[test]
fn the_demo_gets_the_native_library_of_this_machine() {
    for version in RUNTIMES {
        Rig::new(samples::my_app(version)).run_both(&["one", "two"]).succeeds().stdout_is(format!(
            "Hello from .NET {version}\nNative library: linux-x64\nArguments: one two\n"
        ));
    }
}

#[test]
fn a_less_specific_native_library_will_do() {
    for version in RUNTIMES {
        let rig = Rig::new(samples::my_app_for(version, &["unix", "linux", "linux-arm64"]));
        rig.run_both(&[""; 0]).succeeds().stdout_has("Native library: linux\n");
    }
}

#[test]
fn properties_reach_the_app() {
    for version in RUNTIMES {
        let rig = Rig::new(samples::inspect(version).property("Sample.Answer", 42));
        let folder = rig.sandbox.path("app");
        rig.run_both(&[
            "properties",
            "Sample.Answer",
            "APP_CONTEXT_BASE_DIRECTORY",
            "FX_DEPS_FILE",
        ])
        .stdout_has("Sample.Answer=42\n")
        .stdout_has(format!("APP_CONTEXT_BASE_DIRECTORY={}/\n", folder.display()))
        .stdout_has(format!("/{version}/Microsoft.NETCore.App.deps.json\n"));
    }
}

#[test]
fn satellite_assemblies_load() {
    for rig in Rig::each_runtime(samples::localized) {
        rig.run_both(&["fr", "de"]).succeeds().stdout_is("Bonjour\nGuten Tag\n");
    }
}

/// The runtime looks beside the app by itself; only the host can lead it to a package.
#[test]
fn a_satellite_assembly_loads_from_a_package_cache() {
    for rig in Rig::each_runtime(samples::localized) {
        let package = rig.sandbox.path("packages/localized.fr/1.0.0/lib/netcoreapp3.1");
        files::create_dir(&package);
        fs::rename(rig.sandbox.path("app/fr"), package.join("fr")).unwrap();
        let options = json!({ "additionalProbingPaths": [rig.sandbox.path("packages")] });
        let config = json!({ "runtimeOptions": options });
        rig.sandbox.write_json("app/Localized.runtimeconfig.dev.json", &config);

        rig.run_both(&["fr"]).succeeds().stdout_is("Bonjour\n");
    }
}

#[test]
fn an_old_app_rolls_forward_on_request() {
    let rig = Rig::new(samples::my_app("3.1.0"));
    rig.compare(|mut command| command.env("DOTNET_ROLL_FORWARD", "LatestMajor").run())
        .stdout_has(format!("Hello from .NET {NET_10}\n"));
}

#[test]
fn kestrel_answers_on_loopback() {
    let rig = Rig::new(samples::web(ASPNETCORE_10));
    let mut server = Running::start(rig.host());
    let url = server.read_line();

    let mut connection = TcpStream::connect(url.trim_start_matches("http://")).unwrap();
    connection.write_all(b"GET /beacon HTTP/1.0\r\n\r\n").unwrap();
    let mut response = String::new();
    connection.read_to_string(&mut response).unwrap();

    assert!(response.starts_with("HTTP/1.1 200 OK\r\n"), "{response}");
    assert!(response.ends_with("\r\n\r\n/beacon"), "{response}");
    server.finish().succeeds();
}
