//! An app whose runtimeconfig.json, deps.json and config.json are the input, split at form feeds.

#![no_main]

use std::fs;
use std::sync::LazyLock;

use resolver::{Diagnostic, Environment, Request, explain, resolve};
use tempfile::TempDir;

static DIR: LazyLock<TempDir> = LazyLock::new(|| {
    let dir = TempDir::new().unwrap();
    let framework = dir.path().join("shared/Microsoft.NETCore.App/9.0.1");
    fs::create_dir_all(&framework).unwrap();
    let manifest = r#"{"runtimeTarget": "t", "libraries": {"R/1": {}}, "targets": {"t": {"R/1":
        {"native": {"libcoreclr.so": {}}, "runtime": {"A.dll": {"assemblyVersion": "1.0"}}}}}}"#;
    fs::write(framework.join("Microsoft.NETCore.App.deps.json"), manifest).unwrap();
    fs::write(framework.join("libcoreclr.so"), "").unwrap();
    fs::write(dir.path().join("App.dll"), "").unwrap();
    dir
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut files = input.split(|&byte| byte == b'\x0c');
    for name in ["App.runtimeconfig.json", "App.deps.json", "App.config.json"] {
        let path = DIR.path().join(name);
        match files.next().filter(|bytes| !bytes.is_empty()) {
            Some(bytes) => fs::write(path, bytes).unwrap(),
            None => _ = fs::remove_file(path),
        }
    }
    let environment = Environment::default().with_var("DOTNET_ROOT", DIR.path());
    let request = Request::new(DIR.path().join("App.dll"), environment);
    let explanation = explain(&request);
    if let Some(error) = &explanation.error {
        let _ = (error.to_string(), error.details(), error.hint());
    }
    match resolve(&request) {
        Ok(plan) => {
            assert!(plan.properties().eq(explanation.plan.properties()));
            assert!(plan.tpa().chain(plan.native_dirs()).all(|path| path.is_absolute()));
        }
        Err(error) => assert_eq!(Some(error.name()), explanation.error.map(|it| it.name())),
    }
});
