//! What the tests need of the machine, and the one message for what it lacks.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;
use std::time::{Duration, Instant};
use std::{env, fs, process, thread};

use crate::Run;

/// Words to put before a command in a shell script, so that permissions and limits bind it even
/// when the tests are root's. They need no namespace, and for any other user there are none.
pub fn unprivileged() -> &'static str {
    static IS_ROOT: LazyLock<bool> =
        LazyLock::new(|| Command::new("id").arg("-u").run().succeeds().stdout.trim() == "0");
    if *IS_ROOT { "setpriv --bounding-set=-all --inh-caps=-all" } else { "" }
}

/// Waits for as long as a loaded machine may need until `holds`, which `condition` puts in words.
#[track_caller]
pub fn wait_until(condition: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(120), "waited in vain until {condition}");
        thread::sleep(Duration::from_millis(50));
    }
}

/// Waits until every thread of a process on Linux has been found asleep twice in a row.
pub fn wait_until_idle(pid: u32) {
    let mut was_asleep = false;
    wait_until("the process is idle", || {
        let threads = fs::read_dir(format!("/proc/{pid}/task")).expect("the process is alive");
        let mut states =
            threads.flatten().flat_map(|it| fs::read_to_string(it.path().join("stat")));
        let is_asleep = states.all(|stat| stat.contains(") S "));
        std::mem::replace(&mut was_asleep, is_asleep) && is_asleep
    });
}

/// The file that `program` stands for on `PATH`, with links followed.
pub(crate) fn on_path(program: &str) -> Option<PathBuf> {
    env::split_paths(&env::var_os("PATH")?)
        .filter_map(|folder| folder.join(program).canonicalize().ok())
        .find(|path| path.is_file())
}

/// Runs a command that fetches `what`, and gives up if that fails.
pub(crate) fn fetch(what: &str, command: &mut Command) {
    let outcome = command.run();
    if outcome.code != 0 {
        give_up(format_args!(
            "cannot fetch {what}\n{}\n  hint: `cargo quick` runs the tests that need no download",
            outcome.stderr.trim_end()
        ));
    }
}

/// Ends the whole run with one message, where a panic would repeat it in hundreds of tests.
pub(crate) fn give_up(message: impl Display) -> ! {
    // The harness does not capture this, and the lock keeps other threads from saying it too.
    let mut stderr = io::stderr().lock();
    let _ = writeln!(stderr, "\nerror: {message}");
    process::exit(1)
}
