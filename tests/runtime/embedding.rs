//! A launch from an ordinary Rust program, which has Rust's signal stack.

use std::env;

use resolver::{Environment, Request, resolve};
use testapps::fixtures::NET_9;
use testapps::{Run, samples};

use crate::rig::Rig;

/// A process can start one runtime, so the test runs itself again to do that.
#[test]
fn a_null_dereference_is_caught_inside_a_rust_program() {
    if let Some(app) = env::var_os("EMBEDDED_APP") {
        let plan = resolve(&Request::new(app, Environment::current())).unwrap();
        std::process::exit(plan.into_launch().unwrap().run(&["catch-null"]).unwrap());
    }
    let rig = Rig::new(samples::inspect(NET_9));
    let mut this_test = rig.command(env::current_exe().unwrap());
    this_test
        .arg("embedding::")
        .env("EMBEDDED_APP", &rig.app)
        .run()
        .succeeds()
        .stdout_has("caught\n");
}
