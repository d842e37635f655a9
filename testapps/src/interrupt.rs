//! Stopping a command at every point where it changes the disk, by a kill and by a full disk.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::files::{self, OrFail};
use crate::{Outcome, Run, Sandbox, cc};

const INJECTOR: &str = include_str!("../native/interrupt.c");
const STRUCK: &str = "[struck]";

/// Runs `command` once for each point and each fault, on the sandbox as it is now. After each:
///
/// - a full disk must have been reported as one, or have done no harm;
/// - all that the command does not change must be untouched;
/// - `check` must pass, which may run other commands, since their changes are taken back;
/// - running it again must give just what an undisturbed run gives, with nothing left over.
///
/// The sandbox is left as the undisturbed run left it. The counts are printed.
#[track_caller]
pub fn at_every_point(sandbox: &Sandbox, command: impl Fn() -> Command, check: impl Fn()) {
    let root = sandbox.root();
    let injector = cc::cached_library(INJECTOR, &["-ldl", "-fno-builtin"]);
    let command = || {
        let mut command = command();
        command.env("LD_PRELOAD", &injector);
        command
    };
    let before = Tree::of(root);
    command().run().succeeds();
    let after = Tree::of(root);

    let counts = ["KILL_AT", "FULL_AT"].map(|fault| {
        let is_spared = |point: &usize| {
            before.restore(root);
            let struck = command().env(fault, point.to_string()).run();
            if !struck.stderr.contains(STRUCK) {
                return true;
            }
            let when = format!("{fault}={point}\n{struck}");
            expect_fault(struck, fault);
            let stopped = Tree::of(root);
            for (path, node) in before.0.iter().filter(|it| after.0.get(it.0) == Some(it.1)) {
                assert!(stopped.0.get(path) == Some(node), "{path:?} was touched at {when}");
            }
            check();
            stopped.restore(root);

            let again = command().run();
            let differences = after.differences(&Tree::of(root));
            assert!(differences.is_empty(), "{differences:#?} after {when}and then\n{again}");
            // A command may refuse to do again what it had all but finished.
            let was_done = stopped.is_tidied_into(&after);
            assert!(again.code == 0 || was_done, "after {when}it fails:\n{again}");
            false
        };
        (1..).find(is_spared).expect("a command ends") - 1
    });
    let line = Vec::from_iter(command().get_args().map(|it| it.display().to_string())).join(" ");
    assert!(counts.iter().all(|count| *count > 2), "the faults hardly struck `{line}`");
    println!("{} kills and {} full disks: {line}", counts[0], counts[1]);
}

#[track_caller]
fn expect_fault(struck: Outcome, fault: &str) {
    if fault == "KILL_AT" {
        struck.exits(137);
    } else if struck.code != 0 {
        struck.stderr_has("No space left on device");
    }
}

/// All that a folder holds. Each folder comes before its contents.
struct Tree(BTreeMap<PathBuf, Node>);

#[derive(PartialEq)]
enum Node {
    Folder,
    Link(PathBuf),
    File(Vec<u8>, fs::Permissions),
}

impl Tree {
    fn of(root: &Path) -> Tree {
        let mut tree = Tree(BTreeMap::new());
        tree.add(root);
        tree
    }

    fn add(&mut self, folder: &Path) {
        for entry in fs::read_dir(folder).or_fail("list", folder) {
            let path = entry.or_fail("list", folder).path();
            let metadata = path.symlink_metadata().or_fail("read", &path);
            let node = if metadata.is_dir() {
                self.add(&path);
                Node::Folder
            } else if let Ok(target) = path.read_link() {
                Node::Link(target)
            } else {
                Node::File(fs::read(&path).or_fail("read", &path), metadata.permissions())
            };
            self.0.insert(path, node);
        }
    }

    /// Makes `root` as it was, touching only what differs.
    fn restore(&self, root: &Path) {
        let now = Tree::of(root);
        for (path, node) in now.0.iter().rev().filter(|it| self.0.get(it.0) != Some(it.1)) {
            match node {
                Node::Folder => fs::remove_dir(path).or_fail("remove", path),
                _ => fs::remove_file(path).or_fail("remove", path),
            }
        }
        for (path, node) in self.0.iter().filter(|it| now.0.get(it.0) != Some(it.1)) {
            match node {
                Node::Folder => files::create_dir(path),
                Node::Link(target) => {
                    platform::internal::fs::symlink(target, path).or_fail("link", path)
                }
                Node::File(contents, permissions) => {
                    files::write(path, contents);
                    fs::set_permissions(path, permissions.clone()).or_fail("restore", path);
                }
            }
        }
    }

    /// Whether all that it has beyond `done` is stages and empty folders.
    fn is_tidied_into(&self, done: &Tree) -> bool {
        let is_litter = |(path, node): (&PathBuf, &Node)| {
            *node == Node::Folder || path.iter().any(|it| it.as_encoded_bytes().ends_with(b"stage"))
        };
        done.0.iter().all(|(path, node)| self.0.get(path) == Some(node))
            && self.0.iter().filter(|it| !done.0.contains_key(it.0)).all(is_litter)
    }

    fn differences(&self, other: &Tree) -> Vec<String> {
        let lacking = self.0.iter().filter(|it| other.0.get(it.0) != Some(it.1));
        let extra = other.0.keys().filter(|path| !self.0.contains_key(*path));
        let lacking = lacking.map(|(path, _)| format!("missing or wrong: {}", path.display()));
        lacking.chain(extra.map(|path| format!("left over: {}", path.display()))).collect()
    }
}
