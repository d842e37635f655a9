//! The model against the truth: libraries with seeded faults are given to both it and `dlopen`.
//!
//! `SEEDED_CASES` sets how many each loader gets.
#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use platform::{Arch, Environment};
use proptest::prelude::{Just, Strategy};
use proptest::strategy::{Union, ValueTree};
use proptest::test_runner::TestRunner;
use testapps::{Run, Sandbox, cc, files};

use super::{Library, Loader};
use crate::binary::{Binaries, Libc};

/// Opens a library as the runtime does, and calls it.
const DRIVER: &str = r#"
#include <dlfcn.h>
#include <stdio.h>
int main(int count, char **words) {
    void *library = dlopen(words[1], RTLD_LAZY);
    if (!library) return fputs(dlerror(), stderr), 1;
    puts("open"), fflush(stdout);
    ((int (*)(void))dlsym(library, "top"))();
    return 0;
}"#;

/// The choices that make a case. The first of each is sound and the most often taken.
const CHOICES: [(&str, &[&str]); 9] = [
    // `lib/libtop.so` needs `libmid.so`, which needs `libleaf.so`.
    ("top", CODE),
    ("mid", CODE),
    ("top flags", FLAGS),
    ("mid flags", FLAGS),
    ("top path", PATHS),
    ("mid path", PATHS),
    (
        "leaf",
        &[
            "sound",
            "absent",
            "empty",
            "other cpu",
            "old version",
            "no versions",
            "no version table",
            "no symbol",
            "needs top",
            "needed by path",
            "needed by path, with no versions",
        ],
    ),
    ("leaf dir", &["lib", "lib/sub", "far", "lib/glibc-hwcaps/x86-64-v2"]),
    (
        "variable",
        &[
            "",
            "LD_LIBRARY_PATH=/absent:{}/far",
            "LD_LIBRARY_PATH=/absent;{}/far",
            "LD_LIBRARY_PATH=far",
            "LD_PRELOAD={}/libextra.so",
            "LD_PRELOAD={}/libextra.so {}/far/libleaf.so",
            "GLIBC_TUNABLES=glibc.rtld.optional_static_tls=16384",
        ],
    ),
];

/// Each defines `own`, which the library's function calls.
const CODE: &[&str] = &[
    "int own(void) { return 1; }",
    "int extra(void); int own(void) { return extra(); }",
    "extern int datum; int own(void) { return datum; }",
    "int extra(void); int (*volatile at)(void) = extra; int own(void) { return at(); }",
    "__attribute__((weak)) int extra(void); int own(void) { return extra ? extra() : 0; }",
    "double trunc(double); volatile double v = 7.5; int own(void) { return trunc(v); }",
    "static __thread volatile char t[8192]; int own(void) { return t[1]; }",
    "IE static __thread volatile char t[64]; int own(void) { return t[1]; }",
    "IE static __thread volatile char t[1000]; int own(void) { return t[1]; }",
    "IE static __thread volatile char t[4096]; int own(void) { return t[1]; }",
    "IE extern __thread char leaf_tls[]; int own(void) { return leaf_tls[1]; }",
];
const FLAGS: &[&str] = &[
    "",
    "-Wl,-z,now",
    "-fno-plt",
    "-Wl,-z,nodlopen",
    "-Wl,-z,nodefaultlib -l:libresolv.so.2",
    "-Wl,-z,execstack",
    "-Wl,--hash-style=sysv",
];
const PATHS: &[&str] = &[
    "--enable-new-dtags,-rpath,$ORIGIN:$ORIGIN/sub",
    "--disable-new-dtags,-rpath,${ORIGIN}:$ORIGIN/../far",
    "--enable-new-dtags,-rpath,$ORIGIN:$ORIGIN/../far",
    "--enable-new-dtags,-rpath,$ORIGIN:/opt/$LIB",
    "--enable-new-dtags",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Works,
    FailsOnUse,
    FailsToLoad,
}

struct Case {
    libc: Libc,
    choices: BTreeMap<&'static str, &'static str>,
    sandbox: Sandbox,
}

impl Case {
    fn compile(&self, output: &str, source: &str, flags: &str) {
        const MACROS: &str = "#define IE __attribute__((tls_model(\"initial-exec\")))\n";
        let source = self.sandbox.write("source.c", format!("{MACROS}{source}"));
        let name = output.rsplit('/').next().unwrap();
        let output = self.sandbox.write(output, "");
        // glibc's own libraries mean nothing to musl.
        let flags = flags.split_whitespace().filter(|it| self.is_glibc() || !it.starts_with("-l:"));
        let mut cc = compiler(self.libc);
        cc.current_dir(self.sandbox.root()).args(["-shared", "-fPIC", "-fno-builtin"]);
        cc.arg(format!("-Wl,--no-as-needed,-soname,{name}")).arg(source).arg("-o").arg(output);
        cc.args(flags).run().succeeds();
    }

    fn is_glibc(&self) -> bool {
        self.libc == Libc::Glibc
    }

    fn leaf(&self, output: &str, function: &str, version: &str, flags: &str) {
        self.sandbox.write("versions", format!("{version} {{ global: leaf; }};"));
        let script = if version.is_empty() { "" } else { "-Wl,--version-script=versions" };
        // A call to the C library gives a file a version table, even without versions of its own.
        let value = if flags == "-nostdlib" { "1" } else { "getpid()" };
        let source = format!(
            "__thread char leaf_tls[16]; int getpid(void); int {function}(void) {{ return {value}; }}"
        );
        self.compile(output, &source, &format!("{script} {flags}"));
    }

    fn build(&self) {
        let (fault, dir) = (self.choices["leaf"], self.choices["leaf dir"]);
        let by_path = format!("-Wl,-soname,$ORIGIN/../{dir}/libleaf.so");
        let (version, flags) = match fault {
            "needed by path" => ("V_2", &*by_path),
            "needed by path, with no versions" => ("", &*by_path),
            _ => ("V_2", ""),
        };
        self.leaf("link/libleaf.so", "leaf", version, flags);
        for (name, next) in [("mid", "leaf"), ("top", "mid")] {
            let choice = |suffix: &str| self.choices[&*format!("{name}{suffix}")];
            let source = format!(
                "#define own {name}_own\n#define at {name}_at\n{}\n\
                 int {next}(void); int {name}(void) {{ return own() + {next}(); }}",
                choice("")
            );
            let (path, flags) = (choice(" path"), choice(" flags"));
            let flags = format!("-Llib -Llink -l{next} -Wl,-rpath-link,link,{path} {flags}");
            self.compile(&format!("lib/lib{name}.so"), &source, &flags);
        }
        if self.choices["variable"].contains("extra") {
            self.compile("libextra.so", "int datum; int extra(void) { return 1; }", "");
        }
        let leaf = format!("{dir}/libleaf.so");
        let mut sound = std::fs::read(self.sandbox.path("link/libleaf.so")).unwrap();
        match fault {
            "absent" => {}
            "empty" => drop(self.sandbox.write(leaf, "")),
            "old version" => self.leaf(&leaf, "leaf", "V_1", ""),
            "no versions" => self.leaf(&leaf, "leaf", "", ""),
            "no version table" => self.leaf(&leaf, "leaf", "", "-nostdlib"),
            "no symbol" => self.leaf(&leaf, "other", "V_2", ""),
            "needs top" => self.leaf(&leaf, "leaf", "V_2", "-Llib -ltop"),
            // musl does not read this field: it would fail on the relocations of a real file.
            "other cpu" if self.is_glibc() => {
                sound[18] = 183;
                self.sandbox.write(leaf, sound);
            }
            _ => drop(self.sandbox.write(leaf, sound)),
        }
    }

    fn variable(&self) -> Option<(&str, String)> {
        let (name, value) = self.choices["variable"].split_once('=')?;
        // A preload that cannot be loaded stops the driver itself.
        let is_usable = self.choices["leaf"] == "sound" && self.choices["leaf dir"] == "far";
        let value =
            value.strip_suffix(" {}/far/libleaf.so").filter(|_| !is_usable).unwrap_or(value);
        Some((name, value.replace("{}", self.sandbox.root().to_str().unwrap())))
    }

    fn truth(&self, driver: &Path) -> (Verdict, String) {
        let mut command = self.sandbox.command(driver);
        let output = command.arg(self.sandbox.path("lib/libtop.so")).envs(self.variable()).output();
        let output = output.unwrap();
        let verdict = match (output.status.success(), output.stdout.is_empty()) {
            (true, _) => Verdict::Works,
            (false, false) => Verdict::FailsOnUse,
            (false, true) => Verdict::FailsToLoad,
        };
        (verdict, String::from_utf8_lossy(&output.stderr).into())
    }

    fn prediction(&self) -> (Verdict, String) {
        let environment = Environment::default().with_working_dir(self.sandbox.root());
        let variables = self.variable().into_iter();
        let environment =
            variables.fold(environment, |all, (name, value)| all.with_var(name, value));
        let (binaries, path) = (Binaries::default(), self.sandbox.path("lib/libtop.so"));
        let top = Library { binary: binaries.read(&path).unwrap(), path };
        let load =
            Loader::local(self.libc, Arch::X64, &environment, &binaries).in_host().open(&top);
        let verdict = match (load.faults.is_empty(), load.succeeds()) {
            (true, _) => Verdict::Works,
            (false, true) => Verdict::FailsOnUse,
            (false, false) => Verdict::FailsToLoad,
        };
        (verdict, format!("{:?}", load.faults))
    }
}

fn compiler(libc: Libc) -> Command {
    if libc == Libc::Musl { Command::new("musl-gcc") } else { cc::command() }
}

fn agrees_with(libc: Libc) {
    let home = Sandbox::new();
    let driver = home.path("driver");
    files::write(home.path("driver.c"), DRIVER);
    let mut cc = compiler(libc);
    cc.arg(home.path("driver.c")).arg("-o").arg(&driver);
    cc.args(["-Wl,--no-as-needed", "-lm", "-ldl"]).run().succeeds();

    let count = std::env::var("SEEDED_CASES").map_or(40, |count| count.parse().unwrap());
    let strategy = CHOICES.map(|(name, values)| {
        let weight = |index| if index == 0 { 2 * values.len() as u32 - 2 } else { 1 };
        let values = values.iter().enumerate();
        Union::new_weighted(values.map(|(at, value)| (weight(at), Just((name, *value)))).collect())
    });
    let mut runner = TestRunner::deterministic();
    let (mut tally, mut misses) = (BTreeMap::new(), Vec::new());
    for _ in 0..count {
        let choices = strategy.new_tree(&mut runner).unwrap().current().into();
        let case = Case { libc, choices, sandbox: Sandbox::new() };
        case.build();
        let (truth, prediction) = (case.truth(&driver), case.prediction());
        *tally.entry(truth.0).or_insert(0) += 1;
        if truth.0 != prediction.0 {
            misses
                .push(format!("{:?}\n  {libc}: {truth:?}\n  model: {prediction:?}", case.choices));
        }
    }
    println!("{libc}: {} of {count} agree; the truth was {tally:?}", count - misses.len());
    assert!(misses.is_empty(), "{}", misses.join("\n"));
    assert_eq!(tally.len(), 3, "the cases no longer reach every verdict");
}

#[test]
fn the_model_agrees_with_glibc() {
    agrees_with(Libc::Glibc);
}

#[test]
#[ignore = "needs musl-gcc"]
fn the_model_agrees_with_musl() {
    agrees_with(Libc::Musl);
}
