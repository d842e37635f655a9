//! The output folder.

use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;
use std::time::Duration;
use std::{fs, thread};

use testapps::standin::added_to;
use testapps::{Run, files};

use crate::rig::Rig;

#[test]
fn it_must_be_vacant_and_outside_the_app() {
    let rig = Rig::empty();
    rig.sandbox.write("full/file", "");
    files::symlink("app", rig.path("link"));
    for out in ["full", "full/file"] {
        rig.precompile_to("app", out).run().exits(1).stderr_has("is not an empty folder");
    }
    for out in ["app", "app/fast", "link/fast", "new/../app/fast"] {
        rig.precompile_to("app", out).run().exits(1).stderr_has("is inside the app's folder");
    }
    assert_eq!(rig.names("full"), ["file"]);
    rig.precompile_to("app", "deep/er/out").run().succeeds();
    assert_eq!(rig.names("deep/er"), ["out"]);
}

#[test]
fn the_copy_keeps_modes_and_empty_folders_and_stands_alone() {
    let rig = Rig::empty();
    let modes = [("", 0o750), ("logs", 0o700), ("run.sh", 0o755), ("Empty.dll", 0o640)];
    files::create_dir(rig.path("app/logs"));
    rig.sandbox.write("app/run.sh", "");
    for (name, mode) in modes {
        fs::set_permissions(rig.path("app").join(name), fs::Permissions::from_mode(mode)).unwrap();
    }
    rig.sandbox.write("elsewhere/data", "kept");
    files::symlink("../elsewhere", rig.path("app/linked"));
    files::symlink("nowhere", rig.path("app/dangling"));

    rig.precompile_to("app", "deep/out").run().succeeds();
    fs::remove_dir_all(rig.path("elsewhere")).unwrap();
    assert_eq!(files::read(rig.path("deep/out/linked/data")), "kept");
    for (name, mode) in modes {
        let found = rig.path("deep/out").join(name).metadata().unwrap().permissions().mode();
        assert_eq!(found & 0o777, mode, "{name}");
    }
}

#[test]
fn a_loop_of_links_or_a_pipe_is_an_error() {
    let rig = Rig::empty();
    files::symlink(".", rig.path("app/loop"));
    rig.precompile().run().exits(1).stderr_has("app/loop");
    fs::remove_file(rig.path("app/loop")).unwrap();
    rig.command("mkfifo").arg("app/pipe").run().succeeds();
    rig.precompile().run().exits(1).stderr_has("app/pipe: it is a pipe");
    assert!(!rig.path("out").exists());
}

#[test]
fn a_kill_leaves_no_half_app_and_the_next_run_clears_up() {
    for exists in [false, true] {
        let rig = Rig::empty();
        if exists {
            files::create_dir(rig.path("out"));
        }
        let hold = rig.sandbox.write("hold", "");
        let mut command = rig.precompile();
        let mut child = command.env("STANDIN_HOLD", &hold).stderr(Stdio::null()).spawn().unwrap();
        while files::read(&hold).is_empty() {
            assert_eq!(child.try_wait().unwrap(), None);
            thread::sleep(Duration::from_millis(10));
        }
        child.kill().and_then(|()| child.wait()).unwrap();
        assert!(!rig.path("out/Empty.runtimeconfig.json").exists());
        assert_eq!(rig.path("out").exists(), exists);

        rig.precompile().run().succeeds();
        fs::remove_file(hold).unwrap();
        assert!(added_to(rig.path("out/Empty.dll")).is_some());
        assert_eq!(rig.names("out"), rig.names("app"));
        assert_eq!(rig.names(""), ["app", "feed", "home", "out", "tmp"]);
    }
}

#[test]
fn of_several_runs_at_once_none_spoils_it() {
    let rig = Rig::empty();
    let outcomes = thread::scope(|scope| {
        let runs = Vec::from_iter((0..4).map(|_| scope.spawn(|| rig.precompile().run())));
        Vec::from_iter(runs.into_iter().map(|run| run.join().unwrap()))
    });
    // A run that waited for the lock finds its own output there, and a later one is refused.
    assert!(outcomes.iter().any(|it| it.code == 0), "{outcomes:#?}");
    assert_eq!(rig.names("out"), rig.names("app"));
}
