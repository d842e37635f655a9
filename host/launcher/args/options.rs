//! The options that come before the app.

use std::ffi::{OsStr, OsString};
use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use platform::Machine;
use resolver::{Request, RollForward};

use crate::failure::Failure;
use crate::probes::Style;

pub struct Options {
    pub request: Request,
    pub prints_probes: bool,
    pub style: Style,
    pub rid: Option<Machine>,
    pub os_release: Option<PathBuf>,
    /// The last option that makes sense only with `--print-probes`.
    pub report_option: Option<String>,
    roll_forward_option: Option<String>,
}

impl Options {
    pub fn new(request: Request) -> Options {
        Options {
            request,
            prints_probes: false,
            style: Style::default(),
            rid: None,
            os_release: None,
            report_option: None,
            roll_forward_option: None,
        }
    }

    /// Takes `arg` and its value if it is an option of the host's, and says whether it was.
    pub fn take(
        &mut self,
        arg: &OsStr,
        rest: &mut impl Iterator<Item = OsString>,
    ) -> Result<bool, Failure> {
        let Some(name) = arg.to_str().filter(|arg| arg.starts_with("--")) else { return Ok(false) };
        let name = name.to_ascii_lowercase();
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
            "--no-warn" => request.no_warn.push(parse(value()?)?),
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
