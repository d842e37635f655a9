//! Launches in which one of the processes is killed at a random moment.

use std::hash::{BuildHasher, RandomState};
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use testapps::Outcome;
use testapps::fixtures::NET_10;
use testapps::samples::inspect;

use crate::rig::{Rig, SERVED, has_ended, parent_of, wait_until};

const KILLED: i32 = 128 + 9;

#[test]
fn random_kills_leave_no_wrong_output_no_hang_and_no_process() {
    launch_and_kill(4, 6);
}

#[test]
#[ignore = "takes minutes"]
fn a_thousand_random_kills_leave_no_wrong_output_no_hang_and_no_process() {
    launch_and_kill(20, 51);
}

fn launch_and_kill(lanes: usize, launches: usize) {
    let outcomes = thread::scope(|scope| {
        let lanes = Vec::from_iter((0..lanes).map(|_| scope.spawn(|| lane(launches))));
        Vec::from_iter(lanes.into_iter().flat_map(|lane| lane.join().unwrap()))
    });
    let count = |wanted| outcomes.iter().filter(|outcome| **outcome == wanted).count();
    for (name, is_served) in [("served", true), ("not served", false)] {
        println!("{name}: {} whole, {} killed", count((is_served, 0)), count((is_served, KILLED)));
    }
    assert!(count((true, 0)) >= lanes, "the first launch of each lane is left alone");
}

/// Gives for each launch whether it was served, and its exit code.
fn lane(launches: usize) -> Vec<(bool, i32)> {
    let rig = Rig::new(inspect(NET_10));
    let (mut killer, random) = (Killer::start(), RandomState::new());
    let mut outcomes = Vec::new();
    for round in 0..launches {
        let (waiter, keeper) = ready(&rig);
        let mut command = rig.host();
        command.args(["args", &round.to_string()]).stdout(Stdio::piped()).stderr(Stdio::piped());
        let caller = command.spawn().unwrap();

        // From 0.1 to 100 ms after connecting, so that the handover is hit on any machine.
        while !has_socket(caller.id()) && !has_ended(caller.id()) {
            thread::sleep(Duration::from_micros(500));
        }
        let exponent = (random.hash_one((round, "time")) % 1000) as f64 / 100.0;
        thread::sleep(Duration::from_secs_f64(0.000_1 * exponent.exp2()));
        let victim = [caller.id(), waiter, keeper][random.hash_one(round) as usize % 3];
        if round > 0 {
            killer.kill(victim, &rig);
        }

        wait_until("the caller ends", || has_ended(caller.id()));
        let outcome = Outcome::new(&command, caller.wait_with_output().unwrap()).stderr_is("");
        let whole = format!("[{round}]\n");
        let is_right = match outcome.code {
            0 => outcome.stdout == whole,
            code => code == KILLED && whole.starts_with(&outcome.stdout),
        };
        assert!(is_right, "after killing {victim} (waiter {waiter}, keeper {keeper}): {outcome}");
        outcomes.push((rig.take_trace().contains(SERVED), outcome.code));
    }
    // A keeper whose caller was killed may still be seeing its app out, and then starts another.
    wait_until("no process is left", || {
        rig.hostkit(&["standby", "stop"]).succeeds();
        rig.processes().is_empty()
    });
    outcomes
}

fn has_socket(pid: u32) -> bool {
    let descriptors = fs::read_dir(format!("/proc/{pid}/fd")).into_iter().flatten().flatten();
    let mut targets = descriptors.flat_map(|descriptor| descriptor.path().read_link());
    targets.any(|target| target.to_string_lossy().starts_with("socket:"))
}

/// A waiter and its keeper, once these are all the processes that the rig has.
fn ready(rig: &Rig) -> (u32, u32) {
    let mut waiter = 0;
    wait_until("one process waits, and no other is left", || {
        // Looking is costly, and every lane does it.
        thread::sleep(Duration::from_millis(400));
        let mut processes = rig.processes();
        if processes.is_empty() {
            rig.host().arg("args").output().unwrap();
        }
        let [listed] = &rig.listed()[..] else { return false };
        waiter = listed["pid"].as_u64().unwrap() as u32;
        processes.retain(|pid| *pid != waiter);
        processes.len() == 1 && !has_ended(waiter)
    });
    rig.take_trace();
    (waiter, parent_of(waiter))
}

/// A shell that is already running, as starting one would take longer than a handover.
struct Killer(std::process::Child);

impl Killer {
    fn start() -> Killer {
        let mut shell = Command::new("sh");
        shell.args(["-c", "while read pid; do kill -KILL $pid 2>&-; echo; done"]);
        Killer(shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap())
    }

    /// Does nothing if `pid` is no longer one of the rig's.
    fn kill(&mut self, pid: u32, rig: &Rig) {
        if rig.owns(pid) {
            writeln!(self.0.stdin.as_mut().unwrap(), "{pid}").unwrap();
            BufReader::new(self.0.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        }
    }
}

impl Drop for Killer {
    fn drop(&mut self) {
        self.0.wait().unwrap();
    }
}
