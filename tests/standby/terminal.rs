//! Served launches from an interactive shell on a real pseudo-terminal.

use std::io::{Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use testapps::fixtures::{self, NET_10};
use testapps::samples::{inspect, prompt};
use testapps::{Run, cc};

use crate::rig::{HOST, NONE_WAITING, Rig, SERVED, has_ended, wait_until};

const PROMPT: &str = "ready> ";
const CTRL_C: &str = "\x03";
const CTRL_Z: &str = "\x1a";

struct Terminal {
    pty: Child,
    output: Receiver<String>,
    unread: String,
}

impl Terminal {
    fn shell(rig: &Rig) -> Terminal {
        let terminal = ["bash", "--norc", "--noprofile", "--noediting", "-i"];
        cc::program(include_str!("pty.c"), &["-lutil"], rig.sandbox.path("pty"));
        let mut command = rig.command(rig.sandbox.path("pty"));
        command.args(terminal).env("PS1", PROMPT).env("TERM", "dumb");
        let mut pty = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut screen, (sender, output)) = (pty.stdout.take().unwrap(), mpsc::channel());
        thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = screen.read(&mut bytes) {
                let _ = sender.send(String::from_utf8_lossy(&bytes[..count]).into_owned());
            }
        });
        let mut terminal = Terminal { pty, output, unread: String::new() };
        terminal.expect(PROMPT);
        terminal
    }

    fn press(&mut self, keys: &str) {
        self.pty.stdin.as_mut().unwrap().write_all(keys.as_bytes()).unwrap();
    }

    /// Waits for `text`, and gives what was shown before it.
    #[track_caller]
    fn expect(&mut self, text: &str) -> String {
        loop {
            if let Some((before, after)) = self.unread.split_once(text) {
                let before = before.to_owned();
                self.unread = after.to_owned();
                return before;
            }
            match self.output.recv_timeout(Duration::from_secs(120)) {
                Ok(more) => self.unread += &more,
                Err(_) => panic!("expected {text:?}, and the terminal shows {:?}", self.unread),
            }
        }
    }

    /// Types a line at the prompt, and gives the last line that it printed.
    fn run(&mut self, line: &str) -> String {
        self.press(&format!("{line}\n"));
        self.expect(PROMPT).trim_end().lines().last().unwrap().trim().to_owned()
    }

    /// Waits for the prompt, and gives the status of the command before it.
    fn status(&mut self) -> String {
        self.expect(PROMPT);
        self.run("echo $?")
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.pty.wait().unwrap();
    }
}

/// Plays `session` with `HOST APP` for Microsoft's host, and then for a launch that is served.
fn on_both(rig: &Rig, session: impl Fn(&mut Terminal, &str)) {
    let mut terminal = Terminal::shell(rig);
    let app = rig.app.display();
    session(&mut terminal, &format!("{} {app}", fixtures::dotnet().display()));
    terminal.run(&format!("{HOST} {app} none"));
    let ((), trace) = rig.traced(|| session(&mut terminal, &format!("{HOST} {app}")));
    assert!(trace.contains(SERVED), "the launch was not served:\n{trace}");
}

#[test]
fn ctrl_c_ends_the_app_by_its_signal() {
    on_both(&Rig::new(inspect(NET_10)), |terminal, app| {
        // The shell gives up the rest of a line only if the command died by the signal.
        terminal.press(&format!("{app} wait; true\n"));
        terminal.expect("waiting");
        terminal.press(CTRL_C);
        assert_eq!(terminal.status(), "130");
    });
}

#[test]
fn each_ctrl_c_reaches_a_handler_once() {
    on_both(&Rig::new(prompt(NET_10)), |terminal, app| {
        terminal.press(&format!("{app} interrupts\n"));
        terminal.expect("listening");
        for count in 1..=3 {
            terminal.press(CTRL_C);
            terminal.expect(&format!("interrupt {count}"));
        }
        terminal.press("\n");
        assert_eq!(terminal.status(), "3");
    });
}

#[test]
fn ctrl_z_stops_the_job_and_fg_resumes_it() {
    on_both(&Rig::new(prompt(NET_10)), |terminal, app| {
        terminal.press(&format!("{app} lines\n"));
        terminal.expect("listening");
        for word in ["one", "two"] {
            terminal.press(CTRL_Z);
            assert_eq!(terminal.status(), "148");
            terminal.press("fg\n");
            terminal.expect(" lines");
            terminal.press(&format!("{word}\n"));
            terminal.expect(&format!("read {word}"));
        }
        terminal.press("end\n");
        assert_eq!(terminal.status(), "0");
    });
}

#[test]
fn a_background_job_stops_when_it_reads_the_terminal() {
    on_both(&Rig::new(inspect(NET_10)), |terminal, app| {
        terminal.press(&format!("{app} spawn /bin/sed -n 's/^/got /p;q' & wait $!\n"));
        assert_eq!(terminal.status(), "149");
        terminal.press("fg\n");
        terminal.expect("/bin/sed");
        terminal.press("input\n");
        terminal.expect("got input");
        assert_eq!(terminal.status(), "0");
    });
}

#[test]
fn the_app_sees_the_window_change_its_size() {
    let rig = Rig::new(prompt(NET_10));
    on_both(&rig, |terminal, app| {
        let device = terminal.run("stty cols 80; tty");
        terminal.press(&format!("{app} lines\n"));
        terminal.expect("listening");
        terminal.press("first\n");
        terminal.expect("read first in 80 columns");
        rig.command("stty").args(["-F", &device, "cols", "132"]).run().succeeds();
        // The runtime keeps the size that it knows until it has handled SIGWINCH.
        wait_until("the app has the new size", || {
            terminal.press("again\n");
            terminal.expect("read again in ");
            terminal.expect(" columns") == "132"
        });
        terminal.press("end\n");
        assert_eq!(terminal.status(), "0");
    });
}

#[test]
fn a_password_is_not_echoed_and_the_terminal_is_restored() {
    on_both(&Rig::new(prompt(NET_10)), |terminal, app| {
        let settings = terminal.run("stty -g");
        terminal.press(&format!("{app} password\n"));
        terminal.expect("password?");
        terminal.press("secret\r");
        assert!(!terminal.expect("6 characters").contains("secret"));
        assert_eq!(terminal.status(), "0");
        assert_eq!(terminal.run("stty -g"), settings);
    });
}

#[test]
fn the_app_can_open_its_terminal_when_its_streams_are_redirected() {
    on_both(&Rig::new(inspect(NET_10)), |terminal, app| {
        let script = r#"echo "name""?" >/dev/tty; read name </dev/tty; echo "hello $name""#;
        terminal.press(&format!("{app} spawn /bin/sh -c '{script}' </dev/null | cat\n"));
        terminal.expect("name?");
        terminal.press("you\n");
        terminal.expect("hello you");
        assert_eq!(terminal.status(), "0");
    });
}

/// With no job control, the shell's group is orphaned, and nobody could continue it.
#[test]
fn ctrl_z_does_nothing_in_an_orphaned_group() {
    on_both(&Rig::new(prompt(NET_10)), |terminal, app| {
        terminal.press(&format!("set +m; {app} lines\n"));
        terminal.expect("listening");
        terminal.press(CTRL_Z);
        terminal.press("on\n");
        terminal.expect("read on");
        terminal.press("end\n");
        assert_eq!(terminal.status(), "0");
    });
}

#[test]
fn each_terminal_has_its_own_process_which_ends_with_it() {
    let rig = Rig::new(inspect(NET_10));
    let line = format!("{HOST} {} args", rig.app.display());
    let mut terminals = [Terminal::shell(&rig), Terminal::shell(&rig)];
    for terminal in &mut terminals {
        assert!(rig.traced(|| terminal.run(&line)).1.contains(NONE_WAITING));
    }
    let waiting = rig.waiting();
    assert_eq!(waiting.len(), 2);
    drop(terminals);
    wait_until("they end", || waiting.iter().all(|pid| has_ended(*pid)) && rig.records() == 0);
}
