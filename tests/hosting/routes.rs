//! Whichever way code in an app takes to hostfxr, it reaches the host that is running.

use std::path::{Path, PathBuf};
use std::process::Command;

use resolver::Install;
use testapps::fixtures::{self, NET_3_1, NET_10, RUNTIMES};
use testapps::{Run, Sandbox, cc, files, samples, sdk};

use crate::rig::{HOST, built, command, host_pack, our_root};

const JOINED: &str =
    "nethost red at a file 1; name red; path red; absent cannot be opened; beside me 1";

/// `app/MyApp.dll`, whose native library is routes.c with the SDK's nethost linked in.
fn with_app(version: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let app = samples::my_app_for(version, &["linux-x64"]).property("Colour", "red");
    app.write(sandbox.path("app"));
    let (pack, native) = (host_pack(), sandbox.path("app/runtimes/linux-x64/native"));
    let [include, nethost] =
        [format!("-I{}", pack.display()), format!("{}/libnethost.a", pack.display())];
    let flags =
        [&include, &nethost, "-lstdc++", "-ldl", "-Wl,--enable-new-dtags,-rpath,$ORIGIN/own"];
    cc::shared_library(include_str!("routes.c"), &flags, native.join("libwhichrid.so"));
    cc::shared_library("int neighbour;", &[], native.join("own/libneighbour.so"));
    sandbox
}

fn launch(sandbox: &Sandbox, host: impl Into<PathBuf>, root: &Path) -> Command {
    let mut command = sandbox.command(host.into());
    command.arg("app/MyApp.dll").env("DOTNET_ROOT", root);
    command.envs(Install::at(root).hostfxr().map(|library| ("INSTALLED", library)));
    command
}

#[test]
fn native_code_joins_the_runtime_in_an_install_with_microsofts_library() {
    for version in RUNTIMES {
        let (sandbox, root) = (with_app(version), fixtures::dotnet_root());
        // Microsoft's own hostfxr cannot join a 3.1 runtime that runs an app.
        let microsofts = (version != NET_3_1).then(fixtures::dotnet);
        for host in microsofts.into_iter().chain([HOST.into()]) {
            launch(&sandbox, host, &root).run().succeeds().stdout_has(JOINED).stderr_is("");
        }
    }
}

#[test]
fn native_code_joins_the_runtime_in_an_install_with_our_library_or_with_none() {
    let sandbox = with_app(NET_10);
    let root = our_root(&sandbox, fixtures::runtime_root(NET_10));
    launch(&sandbox, root.join("dotnet"), &root).run().succeeds().stdout_has(JOINED);
    std::fs::remove_dir_all(root.join("host")).unwrap();
    launch(&sandbox, root.join("dotnet"), &root).run().succeeds().stdout_has(JOINED);
}

#[test]
fn our_library_says_so_where_another_host_has_started_the_runtime() {
    let sandbox = with_app(NET_10);
    let mut dotnet = launch(&sandbox, fixtures::dotnet(), &fixtures::dotnet_root());
    let outcome = dotnet.env("ONLY", built().join("libhostfxr.so")).run();
    outcome.stdout_has("is a second host").stderr_has("another host has started it");
}

/// With telemetry on, the SDK makes the first of these calls on every command.
#[test]
fn managed_code_reaches_the_host_and_msbuild_locator_finds_the_sdk() {
    let sandbox = Sandbox::new();
    let locator = sdk::root().join("sdk").join(sdk::VERSION);
    let locator =
        locator.join("DotnetTools/dotnet-format/BuildHost-netcore/Microsoft.Build.Locator.dll");
    sandbox.write(
        "App/App.csproj",
        format!(
            r#"<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup>
        <OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework></PropertyGroup>
        <ItemGroup><Reference Include="{}" /></ItemGroup></Project>"#,
            locator.display()
        ),
    );
    sandbox.write("App/Program.cs", r#"
        using System; using System.Runtime.InteropServices;
        if (args[0] == "locate") {
            Console.WriteLine(Microsoft.Build.Locator.MSBuildLocator.RegisterDefaults().MSBuildPath);
            return;
        }
        hostfxr_set_error_writer(0);
        hostfxr_resolve_sdk2(args[0], Environment.CurrentDirectory, 0, (key, value) => Console.WriteLine($"{key} {value}"));
        Console.WriteLine(hostfxr_get_runtime_property_value(0, "RUNTIME_IDENTIFIER", out var rid) + Marshal.PtrToStringUTF8(rid));
        foreach (var library in new[] { NativeLibrary.Load(args[1]), NativeLibrary.Load("hostfxr", typeof(Get).Assembly, null) }) {
            var get = Marshal.GetDelegateForFunctionPointer<Get>(NativeLibrary.GetExport(library, "hostfxr_get_runtime_property_value"));
            Console.WriteLine(get(0, "RUNTIME_IDENTIFIER", out rid) + Marshal.PtrToStringUTF8(rid));
        }
        [DllImport("hostfxr")] static extern nint hostfxr_set_error_writer(nint writer);
        [DllImport("hostfxr")] static extern int hostfxr_resolve_sdk2(string root, string dir, int flags, Answer answer);
        [DllImport("hostfxr")] static extern int hostfxr_get_runtime_property_value(nint context, string name, out nint value);
        delegate int Get(nint context, string name, out nint value);
        delegate void Answer(int key, string value);"#);
    command(&sandbox, HOST, "build App --output out").run().succeeds();

    let installed = Install::at(sdk::root()).hostfxr().unwrap();
    for root in [sdk::root(), "".into()] {
        let run = |mut host: Command| host.arg("out/App.dll").args([&root, &installed]).run();
        let microsofts = run(sdk::command(&sandbox)).succeeds();
        let ours = run(command(&sandbox, HOST, ""));
        let ours = ours.stdout_has(format!("3 not_found\n{}", "0linux-x64\n".repeat(3)));
        assert!(microsofts.stdout.ends_with(&ours.stdout), "{microsofts}{ours}");
    }

    // The locator names the folder of `dotnet`, which is no install.
    files::symlink(HOST, sandbox.path("linked/dotnet"));
    files::copy_program(HOST, sandbox.path("copied/dotnet"));
    for dir in ["linked", "copied"].map(|dir| sandbox.path(dir)) {
        let mut dotnet = sandbox.command(dir.join("dotnet"));
        dotnet.env("PATH", std::env::join_paths([dir, sdk::root()]).unwrap());
        let outcome = dotnet.args(["out/App.dll", "locate"]).run().succeeds();
        outcome.stdout_has(format!("/sdk/{}", sdk::VERSION));
    }
}
