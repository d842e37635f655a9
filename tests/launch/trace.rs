//! Tracing.

use testapps::{Run, files};

use crate::rig::{DLL, Rig, app};

const LINE: &str = "Property Answer = 42\n";

#[test]
fn each_switch_turns_it_on() {
    let rig = Rig::new(app().property("Answer", 42));
    for (name, value) in [("HOST_LOG", "info"), ("COREHOST_TRACE", "1"), ("DOTNET_HOST_TRACE", "2")]
    {
        rig.host(&[DLL]).env(name, value).run().succeeds().stderr_has(LINE);
    }
    rig.host(&[DLL]).env("COREHOST_TRACE", "true").run().stderr_is("");
    rig.host(&[DLL])
        .env("COREHOST_TRACE", "1")
        .env("COREHOST_TRACE_VERBOSITY", "2")
        .run()
        .stderr_is("");
}

#[test]
fn a_trace_file_is_appended_to_and_holds_the_error() {
    let rig = Rig::new(app().property("Answer", 42));
    let run = |app| {
        rig.host(&[app]).env("COREHOST_TRACE", "1").env("DOTNET_HOST_TRACEFILE", "trace").run()
    };
    run(DLL).stderr_is("");
    run("Missing.dll").stderr_has("cannot find the app");
    let trace = files::read(rig.path("trace"));
    assert!(trace.contains(LINE) && trace.contains("cannot find the app"), "{trace}");
}

#[test]
fn in_a_folder_each_process_gets_its_own_file() {
    let rig = Rig::new(app().property("Answer", 42));
    files::create_dir(rig.path("logs"));
    let mut host = rig.host(&[DLL]);
    host.env("DOTNET_HOST_TRACE", "1").env("DOTNET_HOST_TRACEFILE", "logs");
    let mut child = host.stdout(std::process::Stdio::null()).spawn().unwrap();
    assert!(child.wait().unwrap().success());
    assert!(files::read(rig.path(format!("logs/host.{}.log", child.id()))).contains(LINE));
}
