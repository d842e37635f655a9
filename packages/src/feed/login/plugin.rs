//! NuGet's credential plug-ins: where they are, and what they are asked.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use platform::internal::{expand_home, files};
use platform::{Environment, Os};
use serde_json::{Value, json};
use url::Url;

use super::connection::{Breakdown, Connection};
use super::{Providers, name};
use crate::home::home;
use crate::http::login::Credentials;
use crate::http::redact;

/// The release of NuGet whose requests these are.
const CLIENT_VERSION: &str = "6.14.0";
const PATIENCE: Duration = Duration::from_secs(30);
const MAX_LOG_LINES: usize = 500;
const MAX_QUOTED_LINES: usize = 8;

/// Those that the variables name, or else those in `~/.nuget/plugins` and on `PATH`.
pub(super) fn discover(environment: &Environment) -> Vec<PathBuf> {
    let variables = ["NUGET_NETCORE_PLUGIN_PATHS", "NUGET_PLUGIN_PATHS"];
    if let Some(list) = variables.iter().find_map(|name| environment.text(name)) {
        let paths = list.split(';').flat_map(std::env::split_paths);
        let paths = paths.filter(|path| !path.as_os_str().is_empty());
        let paths = paths.map(|path| expand_home(&path, environment));
        return paths
            .flat_map(|it| if it.is_dir() { programs_in(&it) } else { vec![it] })
            .collect();
    }
    let mut found = Vec::new();
    if let Ok(home) = home(environment) {
        let folder = files::join(home, ".nuget/plugins/netcore");
        let names = files::names(&folder).unwrap_or_default();
        let dlls = names.iter().map(|name| folder.join(name).join(format!("{name}.dll")));
        found.extend(dlls.filter(|dll| dll.is_file()));
    }
    // A relative folder would let any checkout supply a program.
    for folder in environment.paths("PATH").filter(|folder| folder.is_absolute()) {
        for program in programs_in(&folder) {
            if !found.iter().any(|earlier| earlier.file_name() == program.file_name()) {
                found.push(program);
            }
        }
    }
    found
}

/// A plug-in that is installed as a .NET tool is a command named `nuget-plugin-*`.
fn programs_in(folder: &Path) -> Vec<PathBuf> {
    let names = files::names(folder).unwrap_or_default().into_iter();
    let plugins = names.filter(|name| name.starts_with("nuget-plugin-"));
    plugins.map(|name| folder.join(name)).filter(|path| is_program(path)).collect()
}

#[cfg(unix)]
fn is_program(path: &Path) -> bool {
    use std::os::unix::fs::PermissionsExt;
    path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
}

#[cfg(not(unix))]
fn is_program(path: &Path) -> bool {
    ["exe", "bat", "cmd"].iter().any(|extension| has_extension(path, extension))
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub(super) struct Plugin<'a> {
    pub(super) path: &'a Path,
    pub(super) providers: &'a Providers<'a>,
}

/// Why a plug-in gave no credentials.
pub(super) struct Refusal {
    pub(super) cause: Cause,
    /// Its warnings and errors.
    pub(super) said: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Cause {
    #[error(transparent)]
    Breakdown(#[from] Breakdown),
    #[error("is not a file with an absolute path")]
    Absent,
    #[error("does not provide credentials")]
    OtherKind,
    #[error("has no credentials for this source")]
    NotFound,
    #[error("has credentials, but not for Basic authentication")]
    NotBasic,
}

/// A line that the plug-in has logged.
struct Line {
    is_problem: bool,
    text: String,
}

impl Plugin<'_> {
    /// `is_retry` says that the source has refused the plug-in's last answer.
    pub(super) fn credentials(&self, url: &Url, is_retry: bool) -> Result<Credentials, Refusal> {
        log::debug!("asking {} for credentials for {}", name(self.path), redact(url));
        let held = RefCell::new(Vec::new());
        let hear = |level: &str, text: &str| {
            let is_problem = matches!(level, "Warning" | "Error");
            // The address and the code of a device login come as such lines.
            if self.providers.is_interactive && (is_problem || level == "Minimal") {
                self.providers.observer.prompt(text);
            } else if held.borrow().len() < MAX_LOG_LINES && !text.is_empty() {
                held.borrow_mut().push(Line { is_problem, text: text.into() });
            }
        };
        let answer = self.converse(url, is_retry, &hear);

        // The lines were held back, since only now is it known what they must not show.
        let password = answer.as_ref().ok().map(|credentials| credentials.password.as_str());
        let secrets = [password, url.query()];
        let mut said = Vec::new();
        for Line { is_problem, text } in held.take() {
            let secrets = secrets.iter().flatten().filter(|secret| !secret.is_empty());
            let text = secrets.fold(text, |text, secret| text.replace(secret, "***"));
            log::debug!("the plug-in says: {}", text.trim());
            said.extend(text.lines().filter(|_| is_problem).map(String::from));
        }
        said.truncate(MAX_QUOTED_LINES);
        answer.map_err(|cause| Refusal { cause, said })
    }

    fn converse(
        &self,
        url: &Url,
        is_retry: bool,
        hear: &dyn Fn(&str, &str),
    ) -> Result<Credentials, Cause> {
        if self.path.is_relative() || !self.path.is_file() {
            return Err(Cause::Absent);
        }
        let mut plugin = Connection::start(&mut self.command(), hear)?;
        plugin.handshake(self.patience("HANDSHAKE")).inspect_err(|breakdown| {
            // Such as that its runtime is missing.
            if let Breakdown::Ended = breakdown {
                hear("Error", plugin.last_words().trim());
            }
        })?;
        let patience = self.patience("REQUEST");
        let mut ask = |method, payload| plugin.request(method, payload, patience);
        // With this it ends by itself if we are killed.
        match ask("MonitorNuGetProcessExit", json!({ "ProcessId": std::process::id() })) {
            Ok(_) | Err(Breakdown::Fault(_)) => {}
            Err(breakdown) => return Err(breakdown.into()),
        }
        let seconds = patience.as_secs();
        let timeout = format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
        let client = json!({ "ClientVersion": CLIENT_VERSION, "Culture": "en-US", "RequestTimeout": timeout });
        ask("Initialize", client)?;
        if !lists(&ask("GetOperationClaims", json!({}))?["Claims"], "Authentication") {
            return Err(Cause::OtherKind);
        }
        let level = if log::log_enabled!(log::Level::Debug) { "Verbose" } else { "Minimal" };
        ask("SetLogLevel", json!({ "LogLevel": level }))?;
        let question = json!({
            "Uri": url.as_str(),
            "IsRetry": is_retry,
            "IsNonInteractive": !self.providers.is_interactive,
            "CanShowDialog": false,
        });
        let answer = ask("GetAuthenticationCredentials", question)?;

        let text = |key| answer[key].as_str().unwrap_or_default().to_owned();
        let (user, password) = (text("Username"), text("Password"));
        if answer["ResponseCode"] != "Success" || (user.is_empty() && password.is_empty()) {
            hear("Error", &text("Message"));
            return Err(Cause::NotFound);
        }
        let types = &answer["AuthenticationTypes"];
        if types.get(0).is_some() && !lists(types, "Basic") {
            return Err(Cause::NotBasic);
        }
        Ok(Credentials { user, password, origin: name(self.path) })
    }

    fn command(&self) -> Command {
        let Providers { environment, launcher, .. } = self.providers;
        let mut command = Command::new(self.path);
        if has_extension(self.path, "dll") {
            let dotnet = || format!("dotnet{}", Os::CURRENT.exe_suffix()).into();
            command = Command::new(launcher.clone().unwrap_or_else(dotnet));
            command.arg(self.path);
        }
        // Of a repeated name the first counts.
        let variables = Vec::from_iter(environment.vars()).into_iter().rev();
        command.arg("-Plugin").env_clear().envs(variables);
        command
    }

    /// NuGet's own variables set the time-outs, which here stay below a day.
    fn patience(&self, stage: &str) -> Duration {
        let text =
            self.providers.environment.text(&format!("NUGET_PLUGIN_{stage}_TIMEOUT_IN_SECONDS"));
        let seconds = text.and_then(|text| text.trim().parse().ok()).filter(|it| *it > 0);
        seconds.map_or(PATIENCE, |seconds: u64| Duration::from_secs(seconds.min(86_399)))
    }
}

fn lists(list: &Value, name: &str) -> bool {
    let mut items = list.as_array().into_iter().flatten().filter_map(Value::as_str);
    items.any(|item| item.eq_ignore_ascii_case(name))
}
