//! The credentials for a source, from wherever NuGet would take them and in its order.

mod azure;
mod connection;
mod plugin;

use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};

use platform::Environment;
use resolver::Diagnostic;
use url::Url;

use self::plugin::{Cause, Plugin};
use super::config::{self, Config};
use crate::error::{Error, ErrorKind, Fault};
use crate::http::login::{Credentials, Login};
use crate::observer::Observer;

/// How often the plug-ins are asked for one source. A cached token may have been revoked.
const MAX_ROUNDS: u32 = 3;

/// Gives `login` what the user has set for the source `key`. Credentials in `url` are taken out.
pub(super) fn configure(
    login: &Login,
    url: &mut Url,
    key: &str,
    config: &Config,
    environment: &Environment,
) {
    let in_file = || match config.login(key)? {
        config::Login::Clear(credentials) => Some(credentials.clone()),
        config::Login::Encrypted => None,
    };
    let configured = in_variable(key, environment).or_else(in_file);
    match (Credentials::take_from(url), configured) {
        // A URL may have only the user's name, and leave the password to the file.
        (Some(own), Some(configured)) if own.password.is_empty() => login.insist(configured, url),
        (Some(own), _) => login.insist(own, url),
        (None, Some(configured)) => login.offer(configured),
        (None, None) => {
            if let Ok(Some(credentials)) = azure::find(url, environment) {
                login.offer(credentials);
            }
        }
    }
}

fn in_variable(key: &str, environment: &Environment) -> Option<Credentials> {
    let origin = format!("NuGetPackageSourceCredentials_{key}");
    let text = environment.text(&origin)?;
    let (user, rest) = after(&text, "Username=")?.split_once(';')?;
    let password = after(rest, "Password=")?.trim_end();
    let end = password.to_ascii_lowercase().find(";validauthenticationtypes=");
    let password = &password[..end.unwrap_or(password.len())];
    Some(Credentials { user: user.into(), password: password.into(), origin })
}

fn after<'a>(text: &'a str, label: &str) -> Option<&'a str> {
    let (start, rest) = text.trim_start().split_at_checked(label.len())?;
    start.eq_ignore_ascii_case(label).then_some(rest)
}

/// Those who can be asked for another login, when a source has refused a request.
pub(super) struct Providers<'a> {
    pub(super) environment: Environment,
    /// Runs a plug-in that is a dll.
    pub(super) launcher: Option<PathBuf>,
    pub(super) is_interactive: bool,
    pub(super) observer: &'a dyn Observer,
}

/// What has been tried for one source.
#[derive(Default)]
pub(super) struct Attempts {
    tried: RefCell<Vec<Credentials>>,
    rounds: Cell<u32>,
    /// Why each plug-in was of no help.
    notes: RefCell<Vec<String>>,
    /// Whether one of them works, and so might let the user sign in.
    has_met_plugin: Cell<bool>,
}

impl Providers<'_> {
    /// Gives `login` credentials for `url` that have not been tried, or returns false.
    pub(super) fn renew(&self, login: &Login, url: &Url, attempts: &Attempts) -> bool {
        attempts.tried.borrow_mut().extend(login.credentials());
        let is_new = |credentials: &Credentials| !attempts.tried.borrow().contains(credentials);
        let of_pipeline = azure::find(url, &self.environment).unwrap_or_else(|flaw| {
            if attempts.rounds.get() == 0 {
                self.observer.warn(&flaw);
            }
            None
        });
        let next = of_pipeline.filter(is_new).or_else(|| self.ask_plugins(url, attempts));
        match next.filter(is_new) {
            Some(credentials) => {
                login.offer(credentials);
                true
            }
            None => {
                attempts.rounds.set(MAX_ROUNDS);
                false
            }
        }
    }

    fn ask_plugins(&self, url: &Url, attempts: &Attempts) -> Option<Credentials> {
        let round = attempts.rounds.get();
        if round >= MAX_ROUNDS {
            return None;
        }
        attempts.rounds.set(round + 1);
        let mut notes = attempts.notes.borrow_mut();
        notes.clear();
        let paths = plugin::discover(&self.environment);
        if paths.is_empty() {
            notes.push("no credential plug-in was found".into());
        }
        for path in paths {
            let plugin = Plugin { path: &path, providers: self };
            match plugin.credentials(url, round > 0) {
                Ok(credentials) => {
                    attempts.has_met_plugin.set(true);
                    return Some(credentials);
                }
                Err(refusal) => {
                    if let Cause::NotFound = refusal.cause {
                        attempts.has_met_plugin.set(true);
                    }
                    notes.push(format!("{} {}", name(&path), refusal.cause));
                    notes.extend(refusal.said.iter().map(|line| format!("  {line}")));
                }
            }
        }
        None
    }

    /// A source's `denial`, with what the plug-ins had to say.
    pub(super) fn explain(&self, denial: Error, attempts: &Attempts) -> Error {
        let notes = attempts.notes.borrow().clone();
        let may_sign_in = attempts.has_met_plugin.get() && !self.is_interactive;
        NotLoggedIn { denial, notes, may_sign_in }.into()
    }
}

fn name(plugin: &Path) -> String {
    format!("the plug-in {}", plugin.display())
}

#[derive(Debug, thiserror::Error)]
#[error("{denial}")]
struct NotLoggedIn {
    denial: Error,
    notes: Vec<String>,
    may_sign_in: bool,
}

impl Fault for NotLoggedIn {
    const KIND: ErrorKind = ErrorKind::Network;

    fn blames_source(&self) -> bool {
        true
    }
}

impl Diagnostic for NotLoggedIn {
    fn details(&self) -> Vec<String> {
        [self.denial.details(), self.notes.clone()].concat()
    }

    fn hint(&self) -> Option<String> {
        let hint = self.denial.hint()?;
        Some(if self.may_sign_in {
            format!("pass --interactive to sign in, or {hint}")
        } else {
            hint
        })
    }
}
