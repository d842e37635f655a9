//! A replay runs none of the app's code, and loads nothing that the app could notice.
//!
//! Each app is recorded doing something, and is then launched to do nothing. It waits until the
//! replay has reached the last assembly of the recording, and prints which of its files are mapped.

use std::fs;

use testapps::fixtures::NET_10;
use testapps::{App, Outcome, Run, files, samples, sdk};

use super::profiled;
use crate::rig::Rig;

const MAIN: &str = r#"
    static void Main(string[] args) {
        Start();
        if (args[0] == "work") {
            Work();
            // The runtime ignores a load that nothing follows.
            Console.Write(Assembly.Load("Empty").FullName[..0]);
            return;
        }
        // Where the replay must load nothing, there is no sign of its end.
        for (int tries = args[0] == "wait" ? 1000 : 30; tries > 0 && !IsMapped("Empty"); tries--)
            System.Threading.Thread.Sleep(10);
        foreach (string name in new[] { "Library", "Empty" })
            if (IsMapped(name)) Console.WriteLine(name);
    }
    static bool IsMapped(string name) => File.ReadAllText("/proc/self/maps").Contains($"/{name}.dll");
"#;

const PLAIN: &str = "public struct Library { public int Field; public static int Get() => 3; }";
const INITIALIZED: &str = r#"public struct Library {
    public int Field;
    public static int Get() => 3;
    [System.Runtime.CompilerServices.ModuleInitializer]
    internal static void Initialize() => Console.WriteLine("initializer");
}"#;

/// `members` has the app's `Start`, which every launch calls, and its `Work`.
fn rig(library: &str, members: &str) -> Rig {
    let rig = Rig::new(App::portable("App", NET_10));
    files::copy(samples::assembly("Empty"), rig.app.with_file_name("Empty.dll"));
    // Without a manifest, every assembly in the folder is the app's.
    let _ = fs::remove_file(rig.app.with_extension("deps.json"));
    sdk::compile(&rig.sandbox, library, &["-target:library", "-out:app/Library.dll"]);
    let program = format!("class Program {{ {MAIN} {members} }}");
    sdk::compile(&rig.sandbox, &program, &["-reference:app/Library.dll", "-out:app/App.dll"]);
    rig
}

fn launch(rig: &Rig, command: &str) -> Outcome {
    profiled(rig).arg(command).run().succeeds().stderr_is("")
}

#[test]
fn a_plain_library_is_prepared_ahead_until_it_gains_an_initializer() {
    let rig = rig(PLAIN, "static void Start() {} static void Work() => Library.Get();");
    launch(&rig, "work");
    launch(&rig, "work");
    profiled(&rig).arg("work").env("HOST_LOG", "info").run().succeeds().stderr_has("replaying");
    launch(&rig, "wait").stdout_is("Library\nEmpty\n");

    sdk::compile(&rig.sandbox, INITIALIZED, &["-target:library", "-out:app/Library.dll"]);
    launch(&rig, "wait").stdout_is("Empty\n");
}

#[test]
fn a_module_initializer_is_not_run() {
    let work = "static void Start() {}
        static void Work() => new System.Collections.Generic.List<Library>().Add(default);
    ";
    for work in [work, "static void Start() {} static void Work() => Library.Get();"] {
        let rig = rig(INITIALIZED, work);
        launch(&rig, "work").stdout_is("initializer\n");
        launch(&rig, "wait").stdout_is("Empty\n");
    }
}

#[test]
fn a_static_constructor_is_not_run() {
    let library = r#"public class Library {
        public static readonly int Value = Say();
        static int Say() { Console.WriteLine("constructor"); return 3; }
    }"#;
    let rig = rig(library, "static void Start() {} static int Work() => Library.Value;");
    launch(&rig, "work").stdout_is("constructor\n");
    launch(&rig, "wait").stdout_is("Library\nEmpty\n");
}

#[test]
fn a_resolve_handler_is_not_asked() {
    let by_path = r#"context.LoadFromAssemblyPath(Path.GetFullPath("Library.dll"))"#;
    let from_memory = r#"Assembly.Load(File.ReadAllBytes("Library.dll"))"#;
    for load in [by_path, from_memory] {
        let members = format!(
            r#"static void Start() => AssemblyLoadContext.Default.Resolving += (context, name) => {{
                Console.WriteLine("handler");
                return {load};
            }};
            static void Work() => Library.Get();"#
        );
        let rig = rig(PLAIN, &members);
        fs::rename(rig.sandbox.path("app/Library.dll"), rig.sandbox.path("Library.dll")).unwrap();
        launch(&rig, "work").stdout_is("handler\n");
        // The replay may get there before the handler is added, so the log is checked as well.
        let outcome = profiled(&rig).arg("pause").env("HOST_LOG", "debug").run();
        let outcome = outcome.succeeds().stderr_has("not all of App is prepared");
        assert!(!outcome.stdout.contains("handler"));
    }
}

#[test]
fn what_the_app_loads_into_its_own_context_stays_out_of_the_default_one() {
    let members = r#"static void Start() {}
        static void Work() => new AssemblyLoadContext("own")
            .LoadFromAssemblyPath(Path.GetFullPath("app/Library.dll"))
            .GetType("Library").GetMethod("Get").Invoke(null, null);"#;
    let rig = rig(PLAIN, members);
    // The second recording is made during a replay.
    launch(&rig, "work");
    launch(&rig, "work");
    launch(&rig, "pause").stdout_is("");
}

#[test]
fn nothing_is_loaded_for_an_app_that_can_watch() {
    let watches = [
        "AppDomain.CurrentDomain.GetAssemblies()",
        "AssemblyLoadContext.Default.Assemblies.GetEnumerator()",
        "AppDomain.CurrentDomain.AssemblyLoad += (_, _) => {}",
    ];
    for watch in watches {
        let members = format!(
            "static void Start() {{}} static void Work() => Library.Get(); static void Unused() => {watch};"
        );
        let rig = rig(PLAIN, &members);
        launch(&rig, "work");
        launch(&rig, "pause").stdout_is("");
    }
}

#[test]
fn nothing_is_loaded_once_a_library_has_listed_the_assemblies() {
    let library = "public class Library {
        public static void List() => AppDomain.CurrentDomain.GetAssemblies();
    }";
    let members = r#"static void Start() {}
        static void Work() { if (Environment.GetEnvironmentVariable("LIST") != null) Library.List(); }"#;
    let rig = rig(library, members);
    profiled(&rig).arg("work").env("LIST", "1").run().succeeds();
    // This recording no longer shows it.
    launch(&rig, "work");
    launch(&rig, "pause").stdout_is("");
}

#[test]
fn nothing_is_loaded_under_a_startup_hook() {
    let rig = rig(PLAIN, "static void Start() {} static void Work() => Library.Get();");
    launch(&rig, "work");
    let mut hooked = profiled(&rig);
    let outcome = hooked.arg("pause").env("DOTNET_STARTUP_HOOKS", samples::assembly("Hook")).run();
    assert!(!outcome.succeeds().stdout.contains("Library"));
}
