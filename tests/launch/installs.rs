//! Finding .NET. The versions are ones that no real install on this machine can have.

use std::process::Command;

use testapps::{App, Framework, NETCORE, Run, files, json};

use crate::rig::{DLL, HOST, Rig};

fn with_installs(installs: &[(&str, &str)]) -> Rig {
    let rig = Rig::with_runtimes(App::portable("App", "90.0.0"), &[]);
    for (root, version) in installs {
        Framework::netcore(version).write(rig.path(root));
        rig.write(format!("{root}/dotnet"), "");
    }
    rig
}

fn unbound(rig: &Rig) -> Command {
    let mut command = rig.command(HOST);
    command.arg(DLL);
    command
}

fn version(command: &mut Command) -> String {
    command.run().launch().runtime_version().into()
}

#[test]
fn an_install_beside_the_executable_comes_first() {
    let rig = with_installs(&[("dotnet", "90.0.1"), ("beside", "90.0.2")]);
    files::copy_program(HOST, rig.path("beside/host"));
    assert_eq!(version(rig.program(rig.path("beside/host")).arg(DLL)), "90.0.2");
}

#[test]
fn the_architectures_variable_comes_before_the_general_one() {
    let rig = with_installs(&[("dotnet", "90.0.1"), ("own", "90.0.2")]);
    let name = format!("DOTNET_ROOT_{}", platform::Arch::CURRENT).to_uppercase();
    assert_eq!(version(rig.host(&[DLL]).env(&name, "own")), "90.0.2");
    assert_eq!(version(rig.host(&[DLL]).env(&name, "absent")), "90.0.1");
}

#[test]
fn the_first_install_that_satisfies_the_app_is_taken() {
    let rig = with_installs(&[("old", "80.0.0"), ("linked", "90.0.1"), ("home/.dotnet", "90.0.2")]);
    files::symlink(rig.path("linked/dotnet"), rig.path("bin/dotnet"));
    let path = std::env::join_paths([rig.path("old"), rig.path("bin")]).unwrap();
    assert_eq!(version(unbound(&rig).env("PATH", path)), "90.0.1");
    assert_eq!(version(unbound(&rig).env("PATH", rig.path("old"))), "90.0.2");
}

#[test]
fn a_variable_is_binding_but_the_error_names_an_install_that_would_do() {
    let rig = with_installs(&[("dotnet", "80.0.0"), ("home/.dotnet", "90.0.2")]);
    let outcome = rig.run().exits(150);
    let (_, command) = outcome.stderr.split_once("or run: ").unwrap();
    assert_eq!(version(rig.program("sh").args(["-c", command])), "90.0.2");
}

#[test]
fn a_variable_that_names_no_install_is_reported() {
    let rig = with_installs(&[]);
    files::create_dir(rig.path("dotnet"));
    rig.run().exits(131).stderr_has("(from DOTNET_ROOT) has no frameworks");
}

#[test]
fn nothing_is_loaded_from_the_working_directory() {
    let rig = with_installs(&[(".", "90.0.1"), (".dotnet", "90.0.1")]);
    for path in ["", ":", "."] {
        unbound(&rig)
            .env("PATH", path)
            .env("HOME", path)
            .run()
            .stderr_has("cannot find the framework");
    }
}

#[test]
fn runtimes_and_sdks_are_listed_as_dotnet_lists_them() {
    let rig = with_installs(&[("dotnet", "90.0.10"), ("dotnet", "90.0.2")]);
    rig.write(format!("dotnet/shared/{NETCORE}/90.0.3/leftover"), "");
    rig.write("dotnet/sdk/90.0.100/dotnet.dll", "");
    rig.write("dotnet/sdk/90.0.200/leftover", "");
    let list = |option| rig.redact(rig.host(&[option]).run().succeeds().stdout);
    let line = |version| format!("{NETCORE} {version} [[ROOT]/dotnet/shared/{NETCORE}]\n");
    assert_eq!(list("--list-runtimes"), line("90.0.2") + &line("90.0.10"));
    assert_eq!(list("--list-sdks"), "90.0.100 [[ROOT]/dotnet/sdk]\n");
    assert!(list("--info").contains(&line("90.0.2")));
}

#[test]
fn the_listings_ascend_across_installs() {
    let rig = with_installs(&[("first", "90.0.2"), ("home/.dotnet", "90.0.1")]);
    rig.write("first/sdk/90.0.200/dotnet.dll", "");
    rig.write("home/.dotnet/sdk/90.0.100/dotnet.dll", "");
    for option in ["--list-sdks", "--list-runtimes"] {
        let listed = rig.command(HOST).arg(option).env("PATH", rig.path("first")).run().stdout;
        let roots = listed.lines().filter(|line| line.contains("90.0."));
        assert_eq!(Vec::from_iter(roots.map(|line| line.contains("/first/"))), [false, true]);
    }
}

#[test]
fn a_version_managers_pin_comes_first_and_then_its_newest() {
    for manager in ["home/.asdf/installs/dotnet-core", "home/.local/share/mise/installs/dotnet"] {
        let roots = ["90.0.100", "90.1.100", "90.10.100"].map(|sdk| format!("{manager}/{sdk}"));
        let rig =
            with_installs(&[(&roots[0], "90.0.1"), (&roots[1], "90.0.2"), (&roots[2], "90.0.3")]);
        assert_eq!(version(&mut unbound(&rig)), "90.0.3");
        rig.write("home/.tool-versions", "# dotnet 1\r\nnode 20\r\ndotnet-core 90.0.100 # old\r\n");
        assert_eq!(version(&mut unbound(&rig)), "90.0.1");
        rig.write("mise.toml", "[tools]\ndotnet = { version = \"90.1\" }\n");
        assert_eq!(version(&mut unbound(&rig)), "90.0.2");
        assert_eq!(version(unbound(&rig).env("ASDF_DOTNET_VERSION", "90.0.100")), "90.0.1");
    }
}

#[test]
fn the_install_behind_a_shim_counts_where_the_shim_is_on_path() {
    let rig = with_installs(&[
        ("home/.dotnet", "90.0.1"),
        ("manager/installs/dotnet/90.0.100", "90.0.2"),
        ("my sdk", "90.0.3"),
        ("home/sdk", "90.0.4"),
    ]);
    let quoted = format!("exec \"{}/dotnet\" \"$@\"", rig.path("my sdk").display());
    for (dir, line, expected) in [
        ("manager/shims", "exec asdf exec dotnet \"$@\"", "90.0.2"),
        ("bin", &quoted, "90.0.3"),
        ("bin", "exec $HOME/sdk/dotnet \"$@\"", "90.0.4"),
        ("bin", "# exec $HOME/sdk/dotnet", "90.0.1"),
    ] {
        rig.write(format!("{dir}/dotnet"), format!("#!/bin/sh\n{line}\n"));
        assert_eq!(version(unbound(&rig).env("PATH", rig.path(dir))), expected, "{line}");
    }
}

#[test]
fn a_runtime_may_lack_microsofts_host_though_its_manifest_lists_it() {
    let rig = with_installs(&[]);
    let listed = json!({ "native": { "libhostpolicy.so": {} } });
    let dir = rig.install(Framework::netcore("90.0.1").package("Host/1.0.0", listed));
    std::fs::remove_file(dir.join("libhostpolicy.so")).unwrap();
    assert_eq!(version(&mut rig.host(&["--additionalprobingpath", "tmp", DLL])), "90.0.1");
}
