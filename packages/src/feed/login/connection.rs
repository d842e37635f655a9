//! NuGet's plug-in protocol, version 2: lines of JSON on a child's standard input and output.
//! Either side may make a request at any time.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::{Value, json};

const VERSION: &str = "2.0.0";
const MAX_LINE: u64 = 1 << 20;
const MAX_STDERR: u64 = 2 << 10;
/// How long a plug-in may take to end, or to finish its last words.
const GRACE: Duration = Duration::from_millis(500);

/// Nothing that the plug-in wrote is quoted, since it may be a password.
#[derive(Debug, thiserror::Error)]
pub(super) enum Breakdown {
    #[error("cannot be started: {0}")]
    Start(io::Error),
    #[error("ended without an answer")]
    Ended,
    #[error("did not answer within {} s", .0.as_secs())]
    Silent(Duration),
    #[error("wrote something that is not a message of NuGet's plug-in protocol")]
    Garbled,
    #[error("wrote a line that is longer than the limit of {} MiB", MAX_LINE >> 20)]
    TooLong,
    #[error("does not speak version 2 of NuGet's plug-in protocol")]
    Version,
    #[error("failed at the request {0}")]
    Fault(&'static str),
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Message {
    request_id: String,
    r#type: String,
    method: String,
    #[serde(default)]
    payload: Value,
}

/// A plug-in's process, which ends when this is dropped.
pub(super) struct Connection<'a> {
    child: Child,
    /// Each pipe has a thread, so that no plug-in can hold us past a time-out.
    input: Option<Sender<String>>,
    output: Receiver<Result<Message, Breakdown>>,
    stderr: Receiver<String>,
    requests: u32,
    was_greeted: bool,
    /// Hears the level and the text of each line that the plug-in logs.
    log: &'a dyn Fn(&str, &str),
}

impl<'a> Connection<'a> {
    pub(super) fn start(
        command: &mut Command,
        log: &'a dyn Fn(&str, &str),
    ) -> Result<Self, Breakdown> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().map_err(Breakdown::Start)?;
        let pipes = (child.stdin.take(), child.stdout.take(), child.stderr.take());
        let ((input, lines), (messages, output), (last_words, stderr)) =
            (mpsc::channel::<String>(), mpsc::sync_channel(16), mpsc::channel());
        let input = Some(input);
        let connection =
            Self { child, input, output, stderr, requests: 0, was_greeted: false, log };
        let (Some(mut stdin), Some(stdout), Some(mut stderr)) = pipes else {
            return Err(Breakdown::Ended);
        };
        spawn(move || _ = lines.iter().try_for_each(|line| stdin.write_all(line.as_bytes())))?;
        spawn(move || {
            let mut stdout = BufReader::new(stdout);
            while let Some(message) = read(&mut stdout).transpose() {
                if messages.send(message).is_err() {
                    break;
                }
            }
        })?;
        spawn(move || {
            let mut text = Vec::new();
            let _ = stderr.by_ref().take(MAX_STDERR).read_to_end(&mut text);
            let _ = last_words.send(String::from_utf8_lossy(&text).into_owned());
            let _ = io::copy(&mut stderr, &mut io::sink());
        })?;
        Ok(connection)
    }

    /// Both sides must greet the other before anything else is said.
    pub(super) fn handshake(&mut self, patience: Duration) -> Result<(), Breakdown> {
        let versions = json!({ "ProtocolVersion": VERSION, "MinimumProtocolVersion": "1.0.0" });
        let reply = self.request("Handshake", versions, patience)?;
        if !reply["ProtocolVersion"].as_str().is_some_and(|version| version.starts_with("2.")) {
            return Err(Breakdown::Version);
        }
        let start = Instant::now();
        while !self.was_greeted {
            self.receive(start, patience)?;
        }
        Ok(())
    }

    /// The payload of the response. The plug-in's reports of progress renew our `patience`.
    pub(super) fn request(
        &mut self,
        method: &'static str,
        payload: Value,
        patience: Duration,
    ) -> Result<Value, Breakdown> {
        self.requests += 1;
        let (id, mut start) = (format!("hostkit-{}", self.requests), Instant::now());
        self.send(&id, "Request", method, payload);
        loop {
            let message = self.receive(start, patience)?;
            match message.r#type.as_str() {
                _ if message.request_id != id => {}
                "Response" => return Ok(message.payload),
                "Progress" => start = Instant::now(),
                _ => {
                    (self.log)("Error", message.payload["Message"].as_str().unwrap_or_default());
                    return Err(Breakdown::Fault(method));
                }
            }
        }
    }

    /// The start of what a plug-in that has ended wrote to standard error.
    pub(super) fn last_words(&self) -> String {
        self.stderr.recv_timeout(GRACE).unwrap_or_default()
    }

    /// The next message, which has been answered if it is a request.
    fn receive(&mut self, start: Instant, patience: Duration) -> Result<Message, Breakdown> {
        let left = patience.checked_sub(start.elapsed()).ok_or(Breakdown::Silent(patience))?;
        let message = self.output.recv_timeout(left).map_err(|error| match error {
            RecvTimeoutError::Timeout => Breakdown::Silent(patience),
            RecvTimeoutError::Disconnected => Breakdown::Ended,
        })??;
        if message.r#type == "Request" {
            let text = |key| message.payload[key].as_str().unwrap_or_default();
            let reply = match message.method.as_str() {
                "Handshake" => {
                    self.was_greeted = true;
                    json!({ "ResponseCode": "Success", "ProtocolVersion": VERSION })
                }
                "Log" => {
                    (self.log)(text("LogLevel"), text("Message"));
                    json!({ "ResponseCode": "Success" })
                }
                _ => json!({ "ResponseCode": "NotFound" }),
            };
            self.send(&message.request_id, "Response", &message.method, reply);
        }
        Ok(message)
    }

    /// A plug-in that has ended is noticed when its answer is awaited.
    fn send(&self, id: &str, kind: &str, method: &str, payload: Value) {
        let message =
            json!({ "RequestId": id, "Type": kind, "Method": method, "Payload": payload });
        if let Some(input) = &self.input {
            let _ = input.send(format!("{message}\n"));
        }
    }
}

impl Drop for Connection<'_> {
    fn drop(&mut self) {
        self.send("hostkit-close", "Request", "Close", json!({}));
        self.input = None;
        let start = Instant::now();
        while matches!(self.child.try_wait(), Ok(None)) && start.elapsed() < GRACE {
            thread::sleep(Duration::from_millis(5));
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn spawn(work: impl FnOnce() + Send + 'static) -> Result<(), Breakdown> {
    thread::Builder::new().spawn(work).map(drop).map_err(Breakdown::Start)
}

/// `None` at the end of the stream.
fn read(output: &mut impl BufRead) -> Result<Option<Message>, Breakdown> {
    loop {
        let mut line = String::new();
        match output.take(MAX_LINE + 1).read_line(&mut line).map_err(|_| Breakdown::Garbled)? {
            0 => return Ok(None),
            length if length as u64 > MAX_LINE => return Err(Breakdown::TooLong),
            _ => {}
        }
        let line = line.trim_start_matches('\u{feff}').trim();
        if !line.is_empty() {
            return serde_json::from_str(line).map(Some).map_err(|_| Breakdown::Garbled);
        }
    }
}
