//! The start-up profile must never fail a launch, or change what the app does.

mod harmless;

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, SystemTime};

use testapps::fixtures::{self, NET_3_1, NET_6, NET_9, NET_10};
use testapps::sdk::Shape;
use testapps::{NETCORE, Run, files, manual, samples};

use crate::rig::{HOST, Rig, Running, descriptors_of_child};

const PROFILES: &str = "home/.cache/corehost/profiles";

fn rig() -> Rig {
    Rig::new(samples::inspect(NET_10))
}

fn profiled(rig: &Rig) -> Command {
    let mut command = rig.host();
    // Without this there is no profile for a brief app, or on a machine with no core to spare.
    command.env("HOST_STARTUP_PROFILE", "1").env("DOTNET_MultiCoreJitMinNumCpus", "1");
    command
}

fn greets(rig: &Rig) {
    profiled(rig).args(["args", "hello"]).run().succeeds().stdout_is("[hello]\n").stderr_is("");
}

fn stored(rig: &Rig) -> Vec<PathBuf> {
    let entries = fs::read_dir(rig.sandbox.path(PROFILES)).into_iter().flatten();
    entries.map(|entry| entry.unwrap().path()).collect()
}

fn replays(rig: &Rig) -> bool {
    profiled(rig).arg("args").env("HOST_LOG", "info").run().succeeds().stderr.contains("replaying")
}

#[test]
fn the_second_launch_replays_a_private_profile() {
    let rig = rig();
    assert_eq!([replays(&rig), replays(&rig)], [false, true]);
    let [profile] = &stored(&rig)[..] else { panic!("{:?}", stored(&rig)) };
    let mode = |path: &std::path::Path| path.metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!((mode(profile), mode(profile.parent().unwrap())), (0o600, 0o700));
    assert!(String::from_utf8_lossy(&fs::read(profile).unwrap()).contains("Inspect"));
}

fn records(rig: &Rig) -> bool {
    profiled(rig).arg("args").env("HOST_LOG", "info").run().succeeds().stderr.contains("recording")
}

/// Changes what is stored, and gives it the checksum that every release has used.
fn edit_stored(rig: &Rig, edit: impl FnOnce(&mut Vec<u8>)) {
    let path = stored(rig).remove(0);
    let mut bytes = fs::read(&path).unwrap();
    bytes.truncate(bytes.len() - size_of::<u64>());
    edit(&mut bytes);
    let mut hasher = DefaultHasher::new();
    bytes.as_slice().hash(&mut hasher);
    bytes.extend(hasher.finish().to_le_bytes());
    files::write(path, bytes);
}

/// The size of the host's notes, which come before the runtime's recording.
const NOTES: usize = 12;

#[test]
fn it_is_recorded_twice_and_then_once_it_is_an_hour_old() {
    let rig = rig();
    assert_eq!([records(&rig), records(&rig), records(&rig)], [true, true, false]);
    let file = fs::File::open(stored(&rig).remove(0)).unwrap();
    file.set_modified(SystemTime::now() - Duration::from_secs(61 * 60)).unwrap();
    assert_eq!([records(&rig), records(&rig)], [true, false]);
}

#[test]
fn one_without_notes_is_replayed() {
    let rig = rig();
    greets(&rig);
    edit_stored(&rig, |bytes| drop(bytes.drain(..NOTES)));
    assert!(replays(&rig));
    edit_stored(&rig, Vec::clear);
    judging(&rig).arg("args").run().succeeds().stderr_has(on_several_cores("too brief"));
}

#[test]
fn one_that_prepares_too_little_is_dropped() {
    let rig = rig();
    greets(&rig);
    // The runtime refuses a header that it does not know, and so prepares nothing.
    edit_stored(&rig, |bytes| bytes[NOTES] = 0);
    greets(&rig);
    judging(&rig).arg("args").run().succeeds().stderr_has(on_several_cores("too little to pay"));
}

#[test]
fn a_killed_launch_leaves_nothing() {
    let rig = rig();
    greets(&rig);
    let mut command = profiled(&rig);
    command.args(["spawn", "/bin/sh", "-c", "kill -s KILL $PPID"]);
    assert!(!command.status().unwrap().success());
    assert_eq!(stored(&rig).len(), 1);
}

#[test]
fn the_guide_shows_a_real_session() {
    let rig = Rig::new(samples::my_app(NET_10));
    let shell = || {
        let mut shell = rig.command("sh");
        shell.current_dir(rig.sandbox.path("app")).env("PATH", manual::path_with(HOST));
        shell
    };
    let [session] = manual::examples("docs/performance.md");
    session.replay(shell, &[]);
}

#[test]
fn a_bundle_and_a_self_contained_app_are_replayed_whole() {
    let (bundle, folder) = (Shape::SingleFile.published(), Shape::SelfContained.published());
    for rig in [bundle.executable(), folder.assembly()].map(Rig::around) {
        let first = profiled(&rig).run().succeeds().stdout;
        let second = profiled(&rig).env("HOST_LOG", "debug").run().succeeds();
        let log = second.stdout_is(first).stderr_has("replaying").stderr;
        assert!(!log.contains("not all of Parcel is"), "{log}");
    }
}

#[test]
fn an_old_runtime_starts_without_one() {
    for version in [NET_3_1, NET_6] {
        let rig = Rig::new(samples::inspect(version));
        greets(&rig);
        assert_eq!(stored(&rig), [] as [PathBuf; 0]);
    }
}

#[test]
fn each_checked_major_replays() {
    for version in ["7.0.20", "8.0.15", NET_9] {
        let rig = Rig::new(samples::inspect(version));
        let mut command = profiled(&rig);
        command.arg("args").env("DOTNET_ROOT", fixtures::runtime_root(version));
        command.env("HOST_LOG", "info").run().succeeds().stderr_has("recording");
        command.run().succeeds().stderr_has("replaying");
        // The third launch has the runtime write into a folder that is gone.
        command.run().succeeds().stderr_has("replaying");
        assert_eq!(stored(&rig).len(), 1);
    }
}

#[test]
fn a_later_major_starts_without_one() {
    let rig = Rig::new(samples::inspect("99.0.0"));
    let framework = |root: PathBuf, version| root.join("shared").join(NETCORE).join(version);
    let root = rig.sandbox.path("dotnet");
    files::mirror(framework(fixtures::dotnet_root(), NET_10), framework(root.clone(), "99.0.0"));
    let outcome = profiled(&rig).arg("args").env("DOTNET_ROOT", root).env("HOST_LOG", "info").run();
    outcome.succeeds().stderr_has("is not known for this version");
    assert_eq!(stored(&rig), [] as [PathBuf; 0]);
}

/// A launch that is left to judge whether a profile can help.
fn judging(rig: &Rig) -> Command {
    let mut command = rig.host();
    command.env("HOST_STARTUP_PROFILE", "1").env("HOST_LOG", "info");
    command
}

/// What the log says, where there is a second core.
fn on_several_cores(reason: &str) -> &str {
    if thread::available_parallelism().unwrap().get() == 1 { "only one core" } else { reason }
}

#[test]
fn a_brief_app_goes_without_until_it_has_work() {
    let rig = rig();
    let brief = || judging(&rig).args(["return", "0"]).run().succeeds();
    let long = || {
        let input = rig.sandbox.path("input");
        fs::File::create(&input).unwrap().set_len(100 << 20).unwrap();
        let input = fs::File::open(input).unwrap();
        judging(&rig).arg("cat").stdin(input).stdout(Stdio::null()).run().succeeds()
    };
    brief().stderr_has(on_several_cores("recording"));
    brief().stderr_has(on_several_cores("too brief"));
    long().stderr_has(on_several_cores("too brief"));
    long().stderr_has(on_several_cores("recording"));
    assert_eq!(replays(&rig), thread::available_parallelism().unwrap().get() > 1);
}

#[test]
fn one_core_goes_without() {
    let rig = rig();
    let script = r#"exec taskset -c "$(cut -d ' ' -f 39 /proc/self/stat)" "$@""#;
    let mut command = rig.through_shell(script, rig.host().arg("args"));
    command.env("HOST_STARTUP_PROFILE", "1").env("HOST_LOG", "info");
    command.run().succeeds().stderr_has("only one core");
    assert_eq!(stored(&rig), [] as [PathBuf; 0]);
}

#[test]
fn a_busy_machine_goes_without_and_keeps_the_profile() {
    let rig = rig();
    greets(&rig);
    let cores = fs::read_to_string("/proc/cpuinfo").unwrap().matches("processor\t").count();
    let is_done = AtomicBool::new(false);
    let outcome = thread::scope(|scope| {
        for _ in 0..3 * cores {
            scope.spawn(|| {
                while !is_done.load(Ordering::Relaxed) {
                    std::hint::spin_loop()
                }
            });
        }
        let outcome = judging(&rig).arg("args").run();
        is_done.store(true, Ordering::Relaxed);
        outcome
    });
    outcome.succeeds().stderr_has(on_several_cores("every core is busy"));
    assert!(replays(&rig));
}

#[test]
fn it_is_saved_when_the_app_exits_by_itself() {
    let rig = rig();
    profiled(&rig).args(["exit", "3"]).run().exits(3);
    assert!(replays(&rig));
}

#[test]
fn it_is_off_unless_asked_for() {
    let count = |app, variable| {
        let rig = Rig::new(app);
        profiled(&rig).arg("args").env("HOST_STARTUP_PROFILE", variable).run().succeeds();
        stored(&rig).len()
    };
    let asking = || samples::inspect(NET_10).property("Host.StartupProfile", true);
    assert_eq!(
        [count(samples::inspect(NET_10), ""), count(asking(), ""), count(asking(), "0")],
        [0, 1, 0]
    );
}

#[test]
fn neither_the_app_nor_its_children_see_a_change() {
    let rig = rig();
    for args in [&["env"][..], &["spawn", "/bin/sh", "-c", "env | sort"]] {
        let plain = profiled(&rig).env("HOST_STARTUP_PROFILE", "0").args(args).run().stdout;
        let profiled = profiled(&rig).args(args).run().succeeds().stdout;
        assert_eq!(profiled.replace("PROFILE=1", "PROFILE=0"), plain);
    }
    let plain = descriptors_of_child(&mut rig.host());
    descriptors_of_child(&mut profiled(&rig)).succeeds().stdout_is(plain.stdout);
}

#[test]
fn a_damaged_profile_is_replaced() {
    let rig = rig();
    greets(&rig);
    let path = stored(&rig).remove(0);
    let whole = fs::read(&path).unwrap();
    let garbled =
        whole.iter().enumerate().map(|(at, byte)| if at % 7 == 6 { !byte } else { *byte });
    for damaged in [Vec::new(), whole[..whole.len() / 2].into(), garbled.collect()] {
        files::write(&path, &damaged);
        greets(&rig);
        assert!(replays(&rig));
        files::write(&path, &damaged);
        assert!(!replays(&rig));
    }
}

#[test]
fn a_profile_of_an_older_build_is_harmless() {
    let rig = rig();
    greets(&rig);
    fs::remove_file(&rig.app).unwrap();
    files::copy(samples::assembly("Empty"), &rig.app);
    profiled(&rig).run().succeeds().stdout_is("").stderr_is("");
}

#[test]
fn a_home_that_cannot_be_written_to_is_harmless() {
    let rig = rig();
    // Not even root can write to these.
    for home in [rig.sandbox.write("file", ""), "/proc/self".into(), "".into()] {
        let outcome = profiled(&rig).env("HOME", home).args(["args", "hello"]).run();
        outcome.succeeds().stdout_is("[hello]\n").stderr_is("");
    }
}

#[test]
fn a_folder_that_others_can_write_to_is_not_used() {
    let rig = rig();
    greets(&rig);
    fs::set_permissions(rig.sandbox.path(PROFILES), fs::Permissions::from_mode(0o777)).unwrap();
    assert!(!replays(&rig));
}

#[test]
fn fifty_launches_at_once_leave_one_whole_profile() {
    let rig = rig();
    greets(&rig);
    let start = |_| {
        let mut command = profiled(&rig);
        command.args(["args", "hello"]);
        Running::start(command)
    };
    for running in (0..50).map(start).collect::<Vec<_>>() {
        running.finish().succeeds().stdout_is("[hello]\n").stderr_is("");
    }
    assert_eq!(stored(&rig).len(), 1);
    assert!(replays(&rig));
}

#[test]
fn the_number_of_profiles_is_bounded() {
    let rig = rig();
    greets(&rig);
    (0..100).for_each(|n| drop(rig.sandbox.write(format!("{PROFILES}/{n}.profile"), "")));
    rig.command(HOST)
        .arg("--startup-profile")
        .arg(&rig.app)
        .arg("args")
        .env("DOTNET_MultiCoreJitMinNumCpus", "1")
        .run()
        .succeeds();
    assert!(stored(&rig).len() <= 64);
}
