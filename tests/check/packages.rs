//! What the app's packages do: which of their files and calls count, and sparing one of them.

use testapps::{App, Run, files, json, sdk};

use crate::binaries::{self, PE_X64};
use crate::rig::{Rig, app};

/// An app with the package Lib, whose entry assembly has `main` as the body of its `Main`.
fn calling(library: &str, main: &str) -> Rig {
    let rig = Rig::new(&app(&[]).package("Lib/1.0.0", json!({ "runtime": { "Lib.dll": {} } })));
    // The files of a rig may be links to shared ones.
    ["app/Lib.dll", "app/App.dll"].iter().for_each(|file| rig.remove(file));
    let interop = format!(
        "-reference:{}",
        sdk::root()
            .join("packs/Microsoft.NETCore.App.Ref")
            .join(testapps::fixtures::NET_10)
            .join("ref/net10.0/System.Runtime.InteropServices.dll")
            .display()
    );
    let source = format!("using System.Runtime.InteropServices; {library}");
    sdk::compile(&rig, &source, &["-target:library", "-out:app/Lib.dll", &interop]);
    let source = format!("class P {{ static void Main() {{ {main} }} }}");
    sdk::compile(&rig, &source, &["-out:app/App.dll", "-reference:app/Lib.dll"]);
    rig
}

const FOR_WINDOWS: &str = r#"[assembly: System.Runtime.Versioning.SupportedOSPlatform("windows6.1")]
    public class L { public static void F() {} }"#;

#[test]
fn a_package_for_windows_is_a_fault_only_if_it_is_called() {
    let rig = calling(FOR_WINDOWS, "L.F();");
    rig.finds("", "error[windows-only]: App.dll uses Lib.dll");
    rig.is_sound("--rid win-x64");
    calling(FOR_WINDOWS, "if (OperatingSystem.IsWindows()) L.F();").is_sound("");
    calling(FOR_WINDOWS, "").is_sound("");
}

#[test]
fn a_package_that_calls_a_library_of_the_system() {
    let library = r#"public class L {
        static L() => NativeLibrary.SetDllImportResolver(typeof(L).Assembly, (_, _, _) => NativeLibrary.Load("libodbc.so.99"));
        [DllImport("libodbc")] public static extern void F(); }"#;
    let rig = calling(library, "L.F();");
    rig.finds("", "error[missing-library]: Lib.dll imports libodbc.so.99");
    rig.is_sound("--rid linux-x64").stdout_has("  libodbc.so.99\n");
    rig.library("system/libodbc.so.99", "");
    rig.hostkit("check app --strict").env("LD_LIBRARY_PATH", rig.path("system")).run().succeeds();
    rig.import_from("app/App.dll");
    assert!(!rig.check("").stdout.contains("odbc"));
}

#[test]
fn a_loose_library_for_another_os() {
    let rig = calling(
        r#"public class L { [DllImport("calc")] public static extern void F(); }"#,
        "L.F();",
    );
    rig.write("app/calc.dll", binaries::pe(PE_X64, &[]));
    rig.finds("", "error[no-native-asset]: Lib.dll imports calc, but the app has only calc.dll");
    rig.compile("app/libcalc.so", "void F(void) {}", "");
    rig.is_sound("");
    rig.remove("app/calc.dll");
    rig.finds(
        "--rid win-x64",
        "error[no-native-asset]: Lib.dll imports calc, but the app has only libcalc.so",
    );
}

#[test]
fn an_app_that_finds_its_own_assemblies_may_keep_them_elsewhere() {
    let main = "AssemblyLoadContext.Default.Resolving += (_, _) => null; TimeZoneInfo.FindSystemTimeZoneById(\"UTC\");";
    let rig = calling("public class L {}", main);
    rig.rename("app/Lib.dll", "app/sub/Lib.dll");
    let outcome = rig.hostkit("check app").env("TZDIR", "/absent").run().succeeds();
    outcome.stdout_has("warning[misplaced-file]").stdout_has("warning[no-tzdata]");
}

/// An app whose packages X and Broker each have a library that needs one which is gone.
fn with_broker(name: &str) -> Rig {
    let broker = format!("linux-x64/native/{name}");
    let rig =
        Rig::new(&app(&[("X/1.0.0", &["linux-x64/native/libx.so"]), ("Broker/2.0.0", &[&broker])]));
    rig.library("libgone.so", "");
    rig.library("app/runtimes/linux-x64/native/libx.so", "libgone.so");
    rig.library(&format!("app/runtimes/{broker}"), "libgone.so");
    rig
}

#[test]
fn ignoring_one_package_spares_no_other() {
    let rig = with_broker("libbroker.so");
    rig.finds("--ignore missing-dependency:broker", "error[missing-dependency]: libx.so needs");
    rig.finds(
        "--ignore missing-dependency:X/1.0.0",
        "error[missing-dependency]: libbroker.so needs",
    );
    rig.finds(
        "--ignore wrong-cpu:X --ignore missing-dependency:X/9.0.0",
        "error[missing-dependency]",
    );
    rig.is_sound("--ignore missing-dependency:X --ignore missing-dependency:Broker");
}

#[test]
fn a_helper_that_is_loaded_on_demand_is_a_warning_and_says_how_it_came() {
    let rig = with_broker("libmsalruntime.so");
    rig.edit_manifest(|manifest| {
        let target = manifest["targets"].as_object_mut().unwrap().values_mut().next_back().unwrap();
        target["App/1.0.0"]["dependencies"] = json!({ "Identity": "1.0.0", "X": "1.0.0" });
        target["Identity/1.0.0"] = json!({ "dependencies": { "Client": "1.0.0" } });
        target["Client/1.0.0"] =
            json!({ "dependencies": { "Broker": "2.0.0", "Identity": "1.0.0" } });
    });
    rig.check("--ignore missing-dependency:X --ignore not-in-libraries")
        .succeeds()
        .stdout_has("warning[missing-dependency]: libmsalruntime.so")
        .stdout_has("  package: Broker/2.0.0\n  through: Identity/1.0.0 > Client/1.0.0\n");
}

#[test]
fn a_damaged_manifest_is_told_beside_a_missing_framework() {
    let rig = Rig::new(&App::portable("App", "8.0.0"));
    rig.library("app/runtimes/linux-x64/native/libx.so", "");
    files::write(rig.path("app/App.deps.json"), [0; 64]);
    let outcome = rig.check("").exits(1).stdout_has("error[framework-not-found]");
    outcome.stdout_has("error[invalid-manifest]").stdout_has(": 2 errors\n");
}
