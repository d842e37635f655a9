//! Links the library as its clients expect.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let flags: &[&str] = match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        // A bare `DllImport("hostfxr")` finds a loaded library by its soname. It must never be
        // unloaded, since the runtime keeps pointers into it.
        Ok("linux") => &["-Wl,-soname,libhostfxr.so", "-Wl,-z,nodelete"],
        Ok("macos") => &["-Wl,-install_name,@rpath/libhostfxr.dylib"],
        _ => &[],
    };
    flags.iter().for_each(|flag| println!("cargo::rustc-link-arg-cdylib={flag}"));
}
