//! Other people's apps, as they were published.

use testapps::{Run, files, fixtures, samples};

use crate::rig::Rig;

#[test]
fn nswag_generates_the_same_client_under_both_hosts() {
    let rig = Rig::around(fixtures::nswag(10));
    files::copy(samples::openapi(), rig.sandbox.path("api.json"));

    let client = rig.compare(|mut nswag| {
        nswag.args(["openapi2csclient", "/input:api.json", "/output:Client.cs"]).run().succeeds();
        // NSwag prints how long it took, so the file is compared rather than its output.
        rig.command("sh").args(["-c", "cat Client.cs && rm Client.cs"]).run()
    });
    client
        .stdout_has("public partial class Lighthouse")
        .stdout_has("ListLighthousesAsync(string coast");
}

#[test]
fn autorest_starts() {
    let outcome = Rig::around(fixtures::autorest()).run_both(&["--help"]);
    outcome.stderr_has("AutoRest.CSharp 3.0.0").stderr_has("--project-path");
}

#[test]
fn the_self_contained_azmcp_needs_no_install() {
    let rig = Rig::around(fixtures::azmcp());
    let apphost = rig.app.with_extension("");
    let microsofts = rig.sandbox.command(apphost).arg("--version").run().succeeds();

    let ours = rig.host().env_remove("DOTNET_ROOT").arg("--version").run();
    ours.succeeds().stdout_has("0.0.21").stdout_is(microsofts.stdout);
}
