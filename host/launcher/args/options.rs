//! The options that come before the app.

use std::ffi::{OsStr, OsString};
use std::fmt::Display;
use std::iter::Peekable;
use std::path::PathBuf;
use std::str::FromStr;

use platform::Machine;
use resolver::{Request, RollForward, WarningKind};

use super::command::Style;
use super::mistakes::{is_option, is_sdk_command, unknown_option};
use crate::common::failure::{BAD_ARGUMENTS, Failure};
use crate::common::report::{self, Message};

pub struct Options {
    pub request: Request,
    pub app: Option<PathBuf>,
    pub wants_help: bool,
    pub prints_probes: bool,
    pub style: Style,
    pub rid: Option<Machine>,
    pub os_release: Option<PathBuf>,
    /// The last option that makes sense only with `--print-probes`.
    pub report_option: Option<String>,
    roll_forward_option: Option<String>,
}

impl Options {
    /// Reads the options, and the app unless that is known. The rest are the app's arguments.
    pub fn read(
        request: Request,
        app: Option<PathBuf>,
        words: &[OsString],
    ) -> Result<Options, Failure> {
        let mut options = Options {
            request,
            app,
            wants_help: false,
            prints_probes: false,
            style: Style::default(),
            rid: None,
            os_release: None,
            report_option: None,
            roll_forward_option: None,
        };
        let mut words = words.iter().cloned().peekable();
        while let Some(word) = words.next() {
            if !options.take(&word, &mut words)? && !options.take_other(word)? {
                break;
            }
        }
        options.request.arguments.extend(words);
        Ok(options)
    }

    /// Takes a word that is no option of the host's, and says whether more options may follow.
    fn take_other(&mut self, word: OsString) -> Result<bool, Failure> {
        let is_help = ["--help", "-h", "-?"].iter().any(|name| word.eq_ignore_ascii_case(name));
        let is_for_sdk = self.app.as_deref().is_some_and(is_sdk_command);
        if is_help && (self.app.is_none() || self.prints_probes) {
            self.wants_help = true;
            return Ok(false);
        } else if self.prints_probes && is_option(&word) && !is_for_sdk {
            return Err(Failure::new(BAD_ARGUMENTS, unknown_option(&word)));
        }
        match self.app {
            None => self.app = Some(word.into()),
            Some(_) => self.request.arguments.push(word),
        }
        // A report has no use for the app's arguments, so its options may follow the app too.
        Ok(self.prints_probes && self.request.arguments.is_empty())
    }

    /// Takes `arg` and its value if it is an option of the host's, and says whether it was.
    fn take(
        &mut self,
        arg: &OsStr,
        rest: &mut Peekable<impl Iterator<Item = OsString>>,
    ) -> Result<bool, Failure> {
        let Some(name) = arg.to_str().filter(|arg| arg.starts_with("--")) else { return Ok(false) };
        let mut name = name.to_ascii_lowercase();
        let takes_json = self.prints_probes || !self.request.is_apphost;
        if takes_json && is_format_json(&name, rest) {
            name = "--json".into();
        }
        let mut value =
            || rest.next().ok_or_else(|| Failure::misuse(format!("{name} needs a value")));
        // Scripts pass an empty value for "not set".
        let mut optional = || value().map(|value| Some(value).filter(|value| !value.is_empty()));
        let request = &mut self.request;
        match name.as_str() {
            "--additionalprobingpath" => request.probing_paths.extend(optional()?.map(Into::into)),
            "--additional-deps" => request.additional_deps = optional()?,
            "--depsfile" => request.deps_file = optional()?.map(Into::into),
            "--runtimeconfig" => request.runtime_config = optional()?.map(Into::into),
            "--fx-version" => request.fx_version = optional()?.map(parse).transpose()?,
            "--roll-forward" => {
                self.set_roll_forward(optional()?.map(parse).transpose()?, &name)?
            }
            "--roll-forward-on-no-candidate-fx" => {
                let policy = optional()?.map(|it| RollForward::from_legacy(&it.to_string_lossy()));
                self.set_roll_forward(policy, &name)?;
            }
            "--rid-policy" => request.rid_policy = optional()?.map(parse).transpose()?,
            "--print-probes" => self.prints_probes = true,
            // An app may have options of its own by the names that follow.
            _ if request.is_apphost && !self.prints_probes => return Ok(false),
            "--startup-profile" => request.startup_profile = true,
            "--standby" => request.standby = true,
            "--process-path" => request.process_path = Some(value()?.into()),
            "--no-warn" => request.no_warn.push(warning_name(&value()?)),
            _ => {
                match name.as_str() {
                    "--json" => self.style.json = true,
                    "--verbose" => self.style.verbose = true,
                    "--rid" => self.rid = Some(parse(value()?)?),
                    "--os-release" => self.os_release = Some(value()?.into()),
                    _ => return Ok(false),
                }
                self.report_option = Some(name);
            }
        }
        Ok(true)
    }

    fn set_roll_forward(
        &mut self,
        policy: Option<RollForward>,
        option: &str,
    ) -> Result<(), Failure> {
        let Some(policy) = policy else { return Ok(()) };
        self.request.roll_forward = Some(policy);
        match self.roll_forward_option.replace(option.into()) {
            Some(other) if other != option => {
                Err(Failure::misuse(format!("{other} and {option} cannot be used together")))
            }
            _ => Ok(()),
        }
    }
}

fn parse<T: FromStr<Err: Display>>(value: OsString) -> Result<T, Failure> {
    value.to_string_lossy().parse().map_err(Failure::misuse)
}

/// A name that is unknown may be one of a later release, so the line still runs.
fn warning_name(name: &OsStr) -> String {
    let name = name.to_string_lossy().into_owned();
    let names = Vec::from_iter(WarningKind::ALL.iter().map(|kind| kind.name()));
    if !names.contains(&&*name) {
        let message = Message::new(format!("there is no warning named `{name}`"));
        report::warning(&message.with_hint(format!("write one of {}", names.join(", "))));
    }
    name
}

/// Whether this is `--format json`, whose value it then takes. Any other format is the SDK's.
fn is_format_json(name: &str, rest: &mut Peekable<impl Iterator<Item = OsString>>) -> bool {
    name == "--format" && rest.next_if(|it| it.eq_ignore_ascii_case("json")).is_some()
}
