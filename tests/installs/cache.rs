//! `hostkit cache`.

use std::fs::{File, FileTimes};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use testapps::{Run, files, interrupt};

use crate::rig::Rig;

const CACHE: &str = "home/.cache/corehost";
const COMPILER: &str = "home/.cache/corehost/packages/crossgen2/10.0.1/tools/crossgen2";

fn used(rig: &Rig, path: &str, days_ago: u64) -> PathBuf {
    if let Some(app) = path.strip_prefix("home/.net/").and_then(|it| it.split('/').next()) {
        platform::internal::fs::create_private_dir(&rig.path("home/.net").join(app)).unwrap();
    }
    let path = rig.write(path, "1234");
    let time = SystemTime::now() - Duration::from_secs(days_ago * 24 * 60 * 60);
    let times = FileTimes::new().set_accessed(time).set_modified(time);
    File::open(&path).unwrap().set_times(times).unwrap();
    path
}

/// One item in each cache, none of them current.
fn stocked() -> (Rig, [PathBuf; 4]) {
    let rig = Rig::new();
    let tool = format!("{CACHE}/tools/say/1.0.0-a/Say.dll");
    let profile = format!("{CACHE}/profiles/a.profile");
    let files = [COMPILER, &tool, &profile, "home/.net/Old/id/a.so"].map(|it| used(&rig, it, 40));
    (rig, files)
}

#[test]
fn each_cache_is_listed_and_cleaned() {
    let (rig, cached) = stocked();
    rig.run("cache dir").succeeds().stdout_is(format!("{}\n", rig.path(CACHE).display()));
    let listed = rig.run("cache list --json").succeeds().json();
    let items = listed["items"].as_array().unwrap();
    let kinds = Vec::from_iter(items.iter().map(|item| item["cache"].as_str().unwrap()));
    assert_eq!(kinds, ["compilers", "tools", "profiles", "bundles"]);
    rig.run("cache list tools").stdout_has("say/1.0.0-a\n1 item (4 B) in all");

    rig.run("cache clean tools").succeeds().stdout_is("Removed 1 item (4 B)\n");
    assert_eq!(cached.each_ref().map(|file| file.exists()), [true, false, true, true]);
    rig.run("cache clean").succeeds().stdout_is("Removed 3 items (12 B)\n");
    assert!(rig.contents("home/.net").is_empty());
}

#[test]
fn an_empty_home_stays_empty() {
    let rig = Rig::new();
    let before = rig.contents("home");
    rig.run("cache clean --all").succeeds().stdout_is("Removed 0 items (0 B)\n");
    assert_eq!(rig.contents("home"), before);
}

#[test]
fn what_is_in_use_or_is_the_users_stays() {
    let (rig, [compiler, ..]) = stocked();
    let extracted = used(&rig, "home/.net/Running/id/a.so", 40);
    let recording = used(&rig, &format!("{CACHE}/profiles/a.1.tmp"), 0);
    let notes = rig.write(format!("{CACHE}/profiles/notes"), "");
    let project = rig.write("home/.net/projects/mine/main.cs", "");
    platform::internal::fs::set_mode(&rig.path("home/.net/projects"), 0o755).unwrap();
    let linked = rig.write("elsewhere/1.0.0/file", "");
    files::symlink(rig.path("elsewhere"), rig.path(CACHE).join("tools/mine"));
    // The app is running, and has yet to load its library.
    let _open = [&compiler, &rig.write("Running", "")].map(|file| File::open(file).unwrap());

    rig.run("cache list").stdout_has("10.0.1  (in use)");
    let outcome = rig.run("cache clean --all").succeeds();
    outcome.stdout_has(format!("10.0.1: process {} (", std::process::id()));
    assert!(
        [compiler, extracted, recording, notes, project, linked].iter().all(|file| file.exists())
    );
}

#[test]
fn an_apps_latest_extraction_goes_only_on_request() {
    let rig = Rig::new();
    let [former, latest] = [("a", 2), ("b", 1)]
        .map(|(id, days_ago)| used(&rig, &format!("home/.net/App/{id}/a.so"), days_ago));
    rig.run("cache clean").succeeds().stdout_has("App/b: its app has used it lately");
    assert!(!former.exists() && latest.exists());
    rig.run("cache clean bundles --all").succeeds();
    assert!(!latest.exists());
}

#[test]
fn a_folder_that_a_variable_names_for_extractions_is_left_alone() {
    let rig = Rig::new();
    let file = used(&rig, "tmp/project/src/main.c", 40);
    let mut clean = rig.hostkit("cache clean --all");
    clean.env("DOTNET_BUNDLE_EXTRACT_BASE_DIR", rig.path("tmp")).run().succeeds();
    assert!(file.exists());
}

#[test]
fn an_interrupted_cleaning_is_finished_by_the_next() {
    let (rig, cached) = stocked();
    // With this the app's folder stays, and keeps its mode from one try to the next.
    rig.write("home/.net/Old/notes", "mine");
    let is_whole_or_gone = |file: &PathBuf| file.exists() || !file.parent().unwrap().exists();
    let check = || assert!(is_whole_or_gone(&cached[1]) && is_whole_or_gone(&cached[3]));
    interrupt::at_every_point(&rig, || rig.hostkit("cache clean --all"), check);
}
