//! Rule tests trust the synthetic layouts, so Microsoft's host must read them as intended.
#![cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]

use testapps::{ASPNETCORE, App, Framework, NETCORE, Run, Sandbox, files, fixtures, json};

#[test]
fn microsofts_host_launches_a_synthetic_app_on_the_stub() {
    let sandbox = Sandbox::new();
    let (real, root) = (fixtures::dotnet_root(), sandbox.path("dotnet"));
    let runtime = Framework::netcore("9.0.4").write(&root);
    let web = Framework::new(ASPNETCORE, "9.0.2").reference(NETCORE, "9.0.2").write(&root);
    files::copy_program(fixtures::dotnet(), root.join("dotnet"));
    files::mirror(real.join("host"), root.join("host"));
    let hostpolicy =
        real.join("shared").join(NETCORE).join(fixtures::NET_10).join("libhostpolicy.so");
    files::mirror(hostpolicy, runtime.join("libhostpolicy.so"));
    let assets = json!({
        "runtime": { "lib/net9.0/Foo.dll": {} },
        "resources": { "lib/net9.0/fr/Foo.resources.dll": { "locale": "fr" } },
        "runtimeTargets": {
            "runtimes/unix/native/libfoo.so": { "rid": "unix", "assetType": "native" },
        },
    });
    let app = App::portable("MyApp", "9.0.0")
        .reference(ASPNETCORE, "9.0.0")
        .property("Greeting", "100% ünusual\ntext")
        .package("Foo/1.0.0", assets)
        .write(sandbox.path("app"));

    // A probing path makes the host check that every asset is where it should be.
    let mut dotnet = sandbox.command(root.join("dotnet"));
    dotnet.args(["--additionalprobingpath", "tmp"]).arg(&app).args(["a b", ""]);
    let launch = dotnet.env("STUB_EXIT_CODE", "7").run().exits(7).launch();

    assert_eq!(launch.runtime_version(), "9.0.4");
    assert_eq!(launch.assembly, app);
    assert_eq!(launch.args, ["a b", ""]);
    assert_eq!(launch.property("Greeting"), Some("100% ünusual\ntext"));
    assert!(launch.tpa().contains(&sandbox.path("app/Foo.dll")));
    assert!(launch.tpa().contains(&web.join("Microsoft.AspNetCore.App.dll")));
    assert_eq!(launch.native_dirs(), [sandbox.path("app/runtimes/unix/native"), runtime]);
    assert_eq!(launch.resource_dirs(), [sandbox.path("app")]);
}
