//! What is installed, and what of it is outdated.

use serde_json::json;
use testapps::Framework;

use crate::rig::Rig;

/// 10.0.2 fixes two vulnerabilities, and the support of 9 has ended although its phase is stale.
fn rig() -> Rig {
    let rig = Rig::stocked();
    rig.mirror.edit_release("10.0.2", |release| {
        release["security"] = json!(true);
        release["cve-list"] = json!([{ "cve-id": "CVE-2" }, { "cve-id": "CVE-1" }]);
    });
    rig.mirror.release("10.0.3", &["10.0.301"]);
    rig.mirror.edit_channel("9.0.4", |channel| channel["eol-date"] = json!("2020-11-10"));
    rig
}

#[test]
fn a_list_takes_no_network_and_marks_what_hostkit_installed() {
    let rig = rig();
    rig.run("runtime list").succeeds().stdout_is("").stderr_has("No runtime is installed");
    rig.run("runtime install 10.0.1").succeeds();
    Framework::new("Mine", "1.0.0").write(rig.path("dotnet"));
    let listed = rig.run(&format!("runtime list --mirror {}", rig.server.origin)).succeeds();
    let expected = "\
Microsoft.NETCore.App 10.0.1  [ROOT]/dotnet/shared/Microsoft.NETCore.App/10.0.1  (hostkit)
Mine 1.0.0                    [ROOT]/dotnet/shared/Mine/1.0.0
";
    assert_eq!(rig.redact(listed.stdout), expected);
    assert_eq!(rig.server.paths(), [""; 0]);
}

#[test]
fn outdated_runtimes_lack_fixes_or_support() {
    let rig = rig();
    rig.run("runtime install 9.0 10.0.1 10.0.2").succeeds();
    for version in ["5.0.0", "10.0.0", "10.0.9"] {
        Framework::netcore(version).write(rig.path("dotnet"));
    }
    let listed = rig.run("runtime list --outdated").succeeds();
    let expected = "\
Microsoft.NETCore.App 9.0.4   [ROOT]/dotnet/shared/Microsoft.NETCore.App/9.0.4  (hostkit)
  out of support since 2020-11-10
Microsoft.NETCore.App 10.0.0  [ROOT]/dotnet/shared/Microsoft.NETCore.App/10.0.0
  lacks security fixes for 2 CVEs; the latest is 10.0.3
Microsoft.NETCore.App 10.0.1  [ROOT]/dotnet/shared/Microsoft.NETCore.App/10.0.1  (hostkit)
  lacks security fixes for 2 CVEs; the latest is 10.0.3
";
    assert_eq!(rig.redact(&listed.stdout), expected);
    listed.stderr_has("does not know the channel of Microsoft.NETCore.App 5.0.0");
}

#[test]
fn an_sdk_whose_band_has_ended_lacks_the_later_fixes() {
    let rig = rig();
    rig.run("sdk install 10.0.200 10.0.102").succeeds();
    let expected = json!({ "sdks": [{
        "name": "SDK",
        "version": "10.0.200",
        "path": rig.path("dotnet/sdk/10.0.200"),
        "managed": true,
        "latest": "10.0.301",
        "lacks_security_fixes": true,
        "cves": ["CVE-1", "CVE-2"],
        "out_of_support": false,
        "end_of_support": "2999-11-14",
    }]});
    assert_eq!(rig.run("sdk list --outdated --json").succeeds().json(), expected);
}

#[test]
fn the_index_tells_the_support_of_a_channel_that_is_not_mirrored() {
    let rig = rig();
    Framework::netcore("9.0.1").write(rig.path("dotnet"));
    std::fs::remove_dir_all(rig.path("mirror/release-metadata/9.0")).unwrap();
    let listed = rig.run("runtime list --outdated").succeeds();
    listed.stdout_has("out of support").stderr_has("9.0/releases.json is not on the mirror");
}
