//! The real SDK's commands.

use testapps::{Run, Sandbox, files, sdk};

use crate::rig::{HOST, command, our_root};

#[test]
fn a_project_is_created_built_run_and_published() {
    let sandbox = Sandbox::new();
    let host = |line| command(&sandbox, HOST, line).run().succeeds().stderr_is("");
    host("new console --output App");
    host("build App");
    host("run --project App --no-build").stdout_is("Hello, World!\n");
    host("publish App --no-restore --configuration Debug --output out");
    host("out/App.dll").stdout_is("Hello, World!\n");
}

#[test]
fn a_solution_is_built_on_two_nodes() {
    let sandbox = Sandbox::new();
    let project = r#"<Project Sdk="Microsoft.NET.Sdk">
        <PropertyGroup><TargetFramework>net10.0</TargetFramework></PropertyGroup>
        <Target Name="Tell" BeforeTargets="CoreCompile">
          <Message Importance="high" Text="node $([System.Environment]::ProcessId)" />
        </Target></Project>"#;
    sandbox.write("A/A.csproj", project);
    sandbox.write("B/B.csproj", project);
    sandbox.write(
        "All.slnx",
        r#"<Solution><Project Path="A/A.csproj" /><Project Path="B/B.csproj" /></Solution>"#,
    );
    let mut build = command(&sandbox, HOST, "build All.slnx -maxcpucount:2");
    let log = build.env("MSBUILDENABLEALLPROPERTYFUNCTIONS", "1").run().succeeds().stdout;
    let nodes: Vec<_> = log.lines().filter(|line| line.trim().starts_with("node ")).collect();
    assert!(nodes.len() == 2 && nodes[0] != nodes[1], "{log}");
}

#[test]
fn the_sdk_finds_its_workloads_and_writes_nothing_beside_the_host() {
    let sandbox = Sandbox::new();
    files::copy_program(HOST, sandbox.path("bin/host"));
    let own_part = |mut command: std::process::Command| {
        let info = command.run().succeeds().stdout;
        info.split_once("\nHost:").unwrap().0.to_owned()
    };
    let microsofts = own_part(command(&sandbox, sdk::root().join("dotnet"), "--info"));
    assert_eq!(own_part(command(&sandbox, sandbox.path("bin/host"), "--info")), microsofts);
    assert_eq!(std::fs::read_dir(sandbox.path("bin")).unwrap().count(), 1);
}

#[test]
fn an_install_with_nothing_of_microsofts_host_builds_c_sharp_and_f_sharp() {
    let sandbox = Sandbox::new();
    let root = our_root(&sandbox, sdk::root());
    let run = |program: &str, line: &str| {
        command(&sandbox, sandbox.path(program), line).env("DOTNET_ROOT", &root).run().succeeds()
    };
    run("dotnet/dotnet", "--version").stdout_is(format!("{}\n", sdk::VERSION));
    for (language, name, greeting) in
        [("C#", "Cs", "Hello, World!\n"), ("F#", "Fs", "Hello from F#\n")]
    {
        run("dotnet/dotnet", &format!("new console --language {language} --output {name}"));
        run("dotnet/dotnet", &format!("build {name}"));
        run("dotnet/dotnet", &format!("run --project {name} --no-build")).stdout_is(greeting);
        run("dotnet/dotnet", &format!("publish {name} --no-build -c Debug --output out"));
        run(&format!("out/{name}"), "").stdout_is(greeting);
    }
}
