//! Links the programs as an app expects its executable to be linked.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

const MANIFEST: &str = "host/windows/manifest.xml";
const LINK_ORDER: &str = "host/link-order.ld";

/// The stack that Microsoft's executables ask for. MSVC would give 1 MiB and MinGW 2, and musl
/// would give 128 KiB to each thread that a native library starts.
const STACK: u32 = 1536 << 10;

fn main() {
    println!("cargo::rerun-if-changed={MANIFEST}");
    println!("cargo::rerun-if-changed={LINK_ORDER}");
    match (&*variable("CARGO_CFG_TARGET_OS"), &*variable("CARGO_CFG_TARGET_ENV")) {
        ("linux", _) if links_statically() => println!(
            "cargo::error=a statically linked host cannot load the .NET runtime: \
             build again with RUSTFLAGS=\"-C target-feature=-crt-static\""
        ),
        ("linux", "musl") => println!("cargo::rustc-link-arg-bins=-Wl,-z,stack-size={STACK}"),
        ("windows", linker) => {
            let option = if linker == "msvc" { "/STACK:" } else { "-Wl,--stack," };
            println!("cargo::rustc-link-arg-bins={option}{STACK}");
            if let Err(error) = embed_manifest::embed_manifest_file(MANIFEST) {
                println!("cargo::error=cannot embed {MANIFEST}: {error}");
            }
        }
        _ => {}
    }
    if variable("CARGO_CFG_TARGET_OS") == "linux" {
        // The program is the hostfxr of its process: see interpose.rs.
        println!("cargo::rustc-link-arg-bin=host=-rdynamic");
    }
    if variable("TARGET") == "x86_64-unknown-linux-gnu" && variable("PROFILE") == "release" {
        let script = format!("-T{}/{LINK_ORDER}", variable("CARGO_MANIFEST_DIR"));
        if links_with_lld(&script) {
            println!("cargo::rustc-link-arg-bin=host={script}");
        }
    }
}

/// Asks rustc, since `CARGO_CFG_TARGET_FEATURE` leaves `crt-static` out where it is the default.
fn links_statically() -> bool {
    let answer = rustc().args(["--print=cfg", "--crate-type=bin"]).output();
    answer.is_ok_and(|answer| String::from_utf8_lossy(&answer.stdout).contains("\"crt-static\""))
}

/// Whether the linker is LLD, as it is by default from Rust 1.90, and takes `script`. GNU ld needs
/// minutes for its patterns.
fn links_with_lld(script: &str) -> bool {
    const ONLY_FOR_LLD: &str = "-Wl,--no-warn-symbol-ordering";
    let source = Path::new(&variable("OUT_DIR")).join("probe.rs");
    let mut rustc = rustc();
    rustc.arg(&source).arg("-o").arg(source.with_extension(""));
    rustc.args([ONLY_FOR_LLD, script].map(|option| format!("-Clink-arg={option}")));
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    fs::write(&source, "fn main() {}").is_ok()
        && rustc.output().is_ok_and(|output| output.status.success())
}

fn rustc() -> Command {
    let mut rustc = Command::new(variable("RUSTC"));
    rustc.args(["--target", &variable("TARGET")]);
    rustc.args(variable("CARGO_ENCODED_RUSTFLAGS").split_terminator('\x1f'));
    rustc
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}
