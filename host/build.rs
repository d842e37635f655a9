//! Links the programs as an app expects its executable to be linked.

use std::env;
use std::process::Command;

const MANIFEST: &str = "host/windows/manifest.xml";

/// The stack that Microsoft's executables ask for. MSVC would give 1 MiB and MinGW 2, and musl
/// would give 128 KiB to each thread that a native library starts.
const STACK: u32 = 1536 << 10;

fn main() {
    println!("cargo::rerun-if-changed={MANIFEST}");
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
}

/// Asks rustc, since `CARGO_CFG_TARGET_FEATURE` leaves `crt-static` out where it is the default.
fn links_statically() -> bool {
    let flags = variable("CARGO_ENCODED_RUSTFLAGS");
    let answer = Command::new(variable("RUSTC"))
        .args(["--print=cfg", "--crate-type=bin", "--target", &variable("TARGET")])
        .args(flags.split_terminator('\x1f'))
        .output();
    answer.is_ok_and(|answer| String::from_utf8_lossy(&answer.stdout).contains("\"crt-static\""))
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}
