//! `cargo demo`: builds the host, then explains and runs a sample app with it.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::{env, panic};

use serde_json::Value;
use testapps::{Run, fixtures, samples};

fn main() -> ExitCode {
    // Set-up fails by panicking, with a message that is meant for the user as it stands.
    panic::set_hook(Box::new(|panic| {
        let payload = panic.payload();
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        match formatted.or_else(|| payload.downcast_ref().copied()) {
            Some(message) => eprintln!("error: {message}"),
            None => eprintln!("error: {panic}"),
        }
    }));

    let host = build_host();
    let target = host.ancestors().nth(2).expect("the host is in target/release");
    let app =
        samples::my_app("3.1.0").option("rollForward", "LatestMajor").write(target.join("demo"));

    let resolves = Command::new(&host).arg("--print-probes").arg(&app).run().code == 0;
    let fetched = (!resolves).then(|| {
        eprintln!("No installed .NET can run the sample, so the demo uses its own copy.");
        fetch_dotnet()
    });

    let (host, app) = (shorten(&host), shorten(&app));
    let show = |args: &[&Path]| show_and_run(&host, args, fetched.as_deref());
    if show(&[Path::new("--print-probes"), &app]) && show(&[&app]) {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

/// Builds `host`, and returns where Cargo put it.
fn build_host() -> PathBuf {
    let cargo = env::var_os("CARGO").unwrap_or_else(|| "cargo".into());
    let messages = Command::new(cargo)
        .args(["build", "--release", "--package", "corehost", "--no-default-features"])
        .arg("--message-format=json-render-diagnostics")
        .stderr(Stdio::inherit())
        .run();
    assert!(messages.code == 0, "cannot build the host: cargo exited with {}", messages.code);
    messages
        .stdout
        .lines()
        .filter_map(|line| serde_json::from_str::<Value>(line).ok())
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .expect("cargo names the program that it built")
}

fn fetch_dotnet() -> PathBuf {
    let (os, arch) = (env::consts::OS, env::consts::ARCH);
    let fits = (os, arch) == ("linux", "x86_64") && !cfg!(target_env = "musl");
    assert!(fits, "that copy is for x64 Linux with glibc; install .NET for {arch} {os} instead");
    fixtures::runtime_root(fixtures::NET_10)
}

/// Prints the command as the user could type it, then runs it. Returns whether it succeeded.
fn show_and_run(host: &Path, args: &[&Path], dotnet_root: Option<&Path>) -> bool {
    let mut command = Command::new(host);
    print!("\n$ ");
    if let Some(root) = dotnet_root {
        print!("DOTNET_ROOT={} ", root.display());
        command.env("DOTNET_ROOT", root).env_remove("DOTNET_ROOT_X64");
    }
    let words: Vec<_> = args.iter().map(|arg| arg.to_string_lossy()).collect();
    println!("{} {}", host.display(), words.join(" "));
    let status = command.args(args).status();
    status.unwrap_or_else(|error| panic!("cannot run {}: {error}", host.display())).success()
}

/// `path` relative to the working directory, if it is inside it.
fn shorten(path: &Path) -> PathBuf {
    let here = env::current_dir().unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).to_owned()
}
