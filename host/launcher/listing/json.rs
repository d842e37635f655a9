//! The listings for programs. Their fields are a promise: add to them, but never rename one.

use platform::Machine;
use resolver::Runtime;
use serde_json::{Value, json};

use super::facts::Facts;
use crate::launcher::args::Subject;
use crate::launcher::probes::json::{global_json, install, sdk, text};

pub fn listing(subject: Subject, facts: &Facts) -> Value {
    let runtimes = || Value::from_iter(facts.runtimes().iter().map(runtime));
    let sdks = || Value::from_iter(facts.search.installed().iter().map(sdk));
    let machine = Machine::current();
    let others =
        facts.other_architectures().map(|(arch, root)| (arch.name(), text(&root).into_owned()));
    match subject {
        Subject::Runtimes => runtimes(),
        Subject::Sdks => sdks(),
        Subject::Info => json!({
            "version": env!("CARGO_PKG_VERSION"),
            "host_version": facts.release().version,
            "architecture": machine.arch().name(),
            "rid": machine.rid(),
            "portable_rid": machine.portable_rid(),
            "installs": Value::from_iter(facts.search.installs().iter().map(install)),
            "installs_hidden": Value::from_iter(facts.hidden().1.iter().map(install)),
            "sdk": facts.search.choose().ok().as_ref().map(sdk),
            "sdks": sdks(),
            "runtimes": runtimes(),
            "other_architectures": Value::from_iter(others),
            "variables": Value::from_iter(facts.variables("DOTNET_")),
            "global_json": facts.search.global_json().map(global_json),
        }),
    }
}

fn runtime(runtime: &Runtime) -> Value {
    json!({
        "name": runtime.name,
        "version": runtime.version.to_string(),
        "dir": text(&runtime.dir),
        "root": runtime.dir.ancestors().nth(3).map(text),
    })
}
