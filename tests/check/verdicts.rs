//! Real apps, spoiled in one way each: `check` fails those that Microsoft's host cannot run.

use std::fs;
use std::path::PathBuf;

use testapps::fixtures::{self, NET_6, NET_9, NET_10};
use testapps::machine::unprivileged;
use testapps::sdk::{self, Shape};
use testapps::{ASPNETCORE, App, NETCORE, Outcome, Run, Sandbox, cc, files, json, samples};

use crate::binaries::{self, PE_X64};

const LIBRARY: &str = "app/runtimes/linux-x64/native/libwhichrid.so";

const MOUNT_NOEXEC: &str = r#"mount --bind $NOEXEC $NOEXEC; mount -o remount,bind,noexec $NOEXEC
    exec unshare --user "$@""#;

/// An app in `app`, on an install of its own in `dotnet`.
struct Trial {
    sandbox: Sandbox,
    app: PathBuf,
    variables: Vec<(String, String)>,
}

impl Trial {
    fn of(write: impl FnOnce(PathBuf) -> PathBuf) -> Trial {
        let sandbox = Sandbox::new();
        files::mirror(fixtures::dotnet_root(), sandbox.path("dotnet"));
        Trial { app: write(sandbox.path("app")), sandbox, variables: Vec::new() }
    }

    fn published() -> Trial {
        Trial::of(|folder| Shape::Portable.published().mirror(folder).assembly())
    }

    fn executable(shape: Shape) -> Trial {
        Trial::of(|folder| shape.published().mirror(folder).executable())
    }

    fn sample(app: App) -> Trial {
        Trial::of(|folder| app.write(folder))
    }

    fn with(mut self, name: impl Into<String>, value: impl ToString) -> Trial {
        self.variables.push((name.into(), value.to_string()));
        self
    }

    fn remove(&self, path: &str) {
        fs::remove_file(self.sandbox.path(path)).unwrap();
    }

    fn cut_short(&self, path: &str) {
        let bytes = fs::read(self.sandbox.path(path)).unwrap();
        self.sandbox.write(path, &bytes[..bytes.len() / 2]);
    }

    /// Both run as an ordinary user, even if the test is root's. `$NOEXEC` is mounted so.
    fn run(&self, program: impl Into<PathBuf>, args: &[&str]) -> Outcome {
        let mut shell = self.sandbox.command("sh");
        let wrapper = if self.variables.iter().any(|(name, _)| name == "NOEXEC") {
            format!("unshare --map-root-user --mount sh -ec '{MOUNT_NOEXEC}' sh")
        } else {
            unprivileged().into()
        };
        shell.args(["-ec", &format!(r#"ulimit -c 0; exec {wrapper} "$@""#), "sh"]);
        shell.arg(program.into());
        shell.env("DOTNET_ROOT", self.sandbox.path("dotnet")).envs(self.variables.clone());
        shell.args(args).arg(&self.app).run()
    }

    /// Asserts that the app runs unless `finding` is an error, and that there is no other finding.
    #[track_caller]
    fn has(&self, finding: &str) -> Outcome {
        let launch = match self.app.extension() {
            Some(_) => self.run(self.sandbox.path("dotnet/dotnet"), &[]),
            None => self.run(&self.app, &[]),
        };
        let (code, summary) = match finding.split('[').next() {
            Some("error") => (1, ": 1 error\n"),
            Some("warning") => (0, ": 1 warning\n"),
            _ => (0, ": no problems found\n"),
        };
        assert_eq!(launch.code != 0, code != 0, "{launch}");
        let check = self.run(env!("CARGO_BIN_EXE_hostkit"), &["check"]);
        check.exits(code).stdout_has(finding).stdout_has(summary)
    }

    #[track_caller]
    fn is_sound(&self) {
        self.has("");
    }
}

fn in_runtime(name: &str) -> String {
    format!("dotnet/shared/{NETCORE}/{NET_10}/{name}")
}

#[test]
fn an_app_on_an_older_runtime_than_it_was_built_for() {
    let trial = Trial::published();
    trial.is_sound();
    files::edit_json(trial.sandbox.path("app/Parcel.runtimeconfig.json"), |config| {
        config["runtimeOptions"]["framework"]["version"] = NET_9.into();
    });
    trial.has("error[assembly-too-old]: Parcel.dll was built against System.Runtime 10.0.0.0");
}

#[test]
fn assemblies_that_are_absent_unlisted_or_misnamed() {
    let bare = || App::portable("Web", NET_9).file("Web.dll", samples::assembly("Web"));
    let trial = Trial::sample(bare());
    trial.has("error[missing-assembly]: Web.dll uses Microsoft.");
    let framework = fixtures::dotnet_root().join("shared").join(ASPNETCORE).join(NET_9);
    let files = framework.read_dir().unwrap().flatten().map(|entry| entry.path());
    for file in files.filter(|file| file.extension().is_some_and(|it| it == "dll")) {
        files::mirror(&file, trial.app.with_file_name(file.file_name().unwrap()));
    }
    trial.has("error[unlisted-file]: Web.dll uses Microsoft.").stdout_has("Web.deps.json");

    let versions = json!({ "assemblyVersion": "99.0.0.0", "fileVersion": "99.0.0.0" });
    let assets = json!({ "runtime": { "System.Console.dll": versions } });
    Trial::sample(samples::my_app(NET_10).package("Console/1.0.0", assets))
        .has("error[unreadable-assembly]: System.Console.dll holds another assembly, Empty");
}

#[test]
fn an_entry_assembly_with_nothing_to_run() {
    let trial = Trial::sample(samples::empty(NET_10));
    let pack = format!("packs/{NETCORE}.Ref/{NET_10}/ref/net10.0/System.Console.dll");
    files::copy(sdk::root().join(pack), &trial.app);
    trial.has("error[unreadable-assembly]: Empty.dll is a reference assembly");

    files::copy(samples::assembly("Phrases"), &trial.app);
    let check = trial.run(env!("CARGO_BIN_EXE_hostkit"), &["check"]);
    check.succeeds().stdout_has("warning[missing-entry-point]: Empty.dll is a library");
    trial.remove("app/Empty.runtimeconfig.json");
    trial.has("error[config-not-found]");
}

#[test]
fn a_library_that_is_unlisted_or_another() {
    let trial = Trial::published();
    trial.remove("app/Parcel.deps.json");
    trial.has("error[unlisted-file]: no manifest lists libwhichrid.so");

    let trial = Trial::published();
    cc::shared_library("int other(void) { return 1; }", &[], trial.sandbox.path(LIBRARY));
    trial.has("error[missing-entry-point]: libwhichrid.so lacks which_rid, which Parcel.dll");
}

#[test]
fn a_damaged_satellite_is_only_passed_over() {
    let trial = Trial::published();
    trial.cut_short("app/de/Parcel.resources.dll");
    trial.has("warning[unreadable-assembly]: Parcel.resources.dll cannot be loaded: it is cut");
}

#[test]
fn a_damaged_framework() {
    let files = ["libclrjit.so", "libSystem.Native.so", "libcoreclrtraceptprovider.so"];
    let files = files.map(|name| (name, "library")).into_iter();
    for (name, kind) in files.chain([("System.Runtime.dll", "assembly")]) {
        let trial = Trial::published();
        trial.cut_short(&in_runtime(name));
        let finding = format!("error[unreadable-{kind}]: {name} cannot be loaded: it is cut short");
        trial.has(&finding).stdout_has("install the framework again");
    }
    let trial = Trial::published();
    trial.sandbox.write(in_runtime("libcoreclrtraceptprovider.so"), "");
    trial.is_sound();
    trial.remove(&in_runtime("libcoreclr.so"));
    trial.has("error[runtime-not-found]");
}

#[test]
fn a_folder_that_is_closed_to_the_user() {
    let runtime = in_runtime("");
    let framework = "error[framework-not-found]";
    let folders = [("app/runtimes", "error[missing-file]"), ("dotnet/shared", framework)];
    for (folder, finding) in folders.into_iter().chain([(runtime.trim_end_matches('/'), framework)])
    {
        let trial = Trial::published();
        let set_mode = |mode| platform::internal::fs::set_mode(&trial.sandbox.path(folder), mode);
        set_mode(0o000).unwrap();
        let name = folder.rsplit('/').next().unwrap();
        let outcome = trial.has(finding);
        set_mode(0o755).unwrap();
        outcome.stdout_has("may not enter").stdout_has(format!("{name}\n")).stdout_has("a+rX");
    }
}

#[test]
#[ignore = "needs user namespaces"]
fn mounts_that_forbid_code() {
    let finding = "is on a file system that is mounted noexec";
    Trial::sample(samples::empty(NET_10)).with("NOEXEC", "app").is_sound();
    Trial::published().with("NOEXEC", "app").has("error[not-executable]").stdout_has(finding);
    for (shape, kind) in
        [(Shape::SingleFile, "not-executable"), (Shape::SelfContained, "cannot-start")]
    {
        let trial = Trial::executable(shape).with("NOEXEC", "app");
        trial.has(&format!("error[{kind}]")).stdout_has(finding);
    }
    let trial = Trial::executable(Shape::SingleFileNative).with("NOEXEC", "home");
    trial.has("error[not-executable]: libwhichrid.so is extracted to").stdout_has("_BASE_DIR");
}

#[test]
fn a_bundle_with_nowhere_to_be_extracted() {
    let trial = || Trial::executable(Shape::SingleFileNative);
    trial().with("HOME", "/nowhere").has("error[extraction-failed]");
    Trial::executable(Shape::SingleFile).with("HOME", "/nowhere").is_sound();

    let trial = trial();
    let set_mode =
        |path, mode| platform::internal::fs::set_mode(&trial.sandbox.path(path), mode).unwrap();
    set_mode("home", 0o555);
    trial.has("error[extraction-failed]").stdout_has("Permission denied");
    set_mode("home", 0o755);
    trial.is_sound();
    // What has been extracted is only read.
    set_mode("home/.net/Parcel", 0o555);
    trial.is_sound();
    set_mode("home/.net/Parcel", 0o755);
}

#[test]
fn code_that_was_precompiled_for_another_platform() {
    const LINUX: u16 = 0x7b79;
    let targets =
        [(PE_X64, "wrong-format", "win-x64"), (0xaa64 ^ LINUX, "wrong-cpu", "linux-arm64")];
    for (machine, kind, target) in targets {
        let versions = json!({ "assemblyVersion": "99.0.0.0", "fileVersion": "99.0.0.0" });
        let assets = json!({ "runtime": { "System.Console.dll": versions } });
        let trial = Trial::sample(samples::my_app(NET_10).package("Console/1.0.0", assets));
        let file = trial.sandbox.path("app/System.Console.dll");
        files::copy(trial.sandbox.path(in_runtime("System.Console.dll")), &file);
        trial.is_sound();
        binaries::patch(&file, |bytes| {
            let header = bytes.windows(4).position(|it| it == b"PE\0\0").unwrap();
            bytes[header + 4..][..2].copy_from_slice(&machine.to_le_bytes());
        });
        trial.has(&format!("error[{kind}]: System.Console.dll is precompiled for {target}"));
    }
}

#[test]
fn start_up_hooks() {
    const HOOKS: &str = "DOTNET_STARTUP_HOOKS";
    let trial = || Trial::sample(samples::empty(NET_10));
    trial().with(HOOKS, samples::assembly("Hook").display()).is_sound();
    for hook in ["/nowhere/Hook.dll", "hooks/Hook.dll", "Hook"] {
        trial()
            .with(HOOKS, hook)
            .has(&format!("error[bad-startup-hook]: the start-up hook {hook}"));
    }
    let app = samples::empty(NET_10).property("STARTUP_HOOKS", "Hook");
    Trial::sample(app.clone()).has("error[bad-startup-hook]").stdout_has("from STARTUP_HOOKS");
    Trial::sample(app.clone().property("System.StartupHookProvider.IsSupported", false)).is_sound();
    let app = app.package("Hook/1.0.0", json!({ "runtime": { "Hook.dll": {} } }));
    Trial::sample(app.file("Hook.dll", samples::assembly("Hook"))).is_sound();
}

#[test]
fn settings_of_the_gc() {
    for version in [NET_6, NET_9, NET_10] {
        for (unit, value) in [("", "10000000"), ("Percent", "a")] {
            let limit = |heap| format!("DOTNET_GCHeapHardLimit{heap}{unit}");
            let trial = Trial::sample(samples::empty(version)).with(limit("SOH"), value);
            trial.has(&format!("error[cannot-start]: the GC cannot start with {}", limit("SOH")));
            trial.with(limit("LOH"), value).with(limit("POH"), value).is_sound();
        }
    }
    for version in [NET_9, NET_10] {
        let trial = || Trial::sample(samples::empty(version));
        trial().with("DOTNET_GCName", "libclrgc.so").is_sound();
        trial().with("DOTNET_GCName", "libother.so").has("error[cannot-start]");
        trial().with("DOTNET_GCPath", "/nowhere/libclrgc.so").has("error[cannot-start]");
    }
}
