//! Startup hooks, which the runtime learns of only through the host.

use testapps::fixtures::NET_10;
use testapps::{Run, samples};

use crate::rig::Rig;

#[test]
fn a_hook_from_the_environment_runs_before_main() {
    for rig in Rig::each_runtime(samples::my_app) {
        let hook = samples::assembly("Hook");
        rig.compare(|mut command| command.env("DOTNET_STARTUP_HOOKS", &hook).run())
            .succeeds()
            .stdout_has("hook ran\nHello from .NET");
    }
}

#[test]
fn hooks_from_the_environment_and_the_config_all_run() {
    let hook = samples::assembly("Hook");
    let rig = Rig::new(samples::empty(NET_10).property("STARTUP_HOOKS", hook.to_str().unwrap()));
    rig.compare(|mut command| command.env("DOTNET_STARTUP_HOOKS", &hook).run())
        .succeeds()
        .stdout_is("hook ran\nhook ran\n");
}
