use std::error::Error as _;
use std::ffi::CString;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

use crate::preflight::{Obstacle, Start};
use crate::sys::LIST_SEPARATOR;
use crate::{Environment, Machine};

/// `HOST_E_INVALIDOPERATION`.
const ALREADY_STARTED: i32 = 0x8013_1022_u32.cast_signed();

/// The runtime could not be loaded or started, or would not run the app.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct LaunchError(#[from] Failure);

// An `io::Error` inside would take these away, though nothing can change one once it is made.
impl UnwindSafe for LaunchError {}
impl RefUnwindSafe for LaunchError {}

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("cannot load the runtime {}: {message}", coreclr.display())]
    Load { coreclr: PathBuf, message: String },
    #[error("cannot start the runtime {}: {}", coreclr.display(), describe(*result))]
    Start { coreclr: PathBuf, result: i32, not_an_assembly: Option<String> },
    /// Either of the two above, once its cause is known.
    #[error("cannot start the runtime {}: {}{}", coreclr.display(), join(obstacles, Obstacle::to_string), code(*result))]
    Obstructed { coreclr: PathBuf, obstacles: Vec<Obstacle>, result: Option<i32> },
    #[error("cannot run {}: {}", assembly.display(), describe(*result))]
    Execute { assembly: PathBuf, result: i32 },
    #[error("this process has already started a runtime")]
    SecondLaunch,
}

impl LaunchError {
    pub(super) fn loading(coreclr: &Path, cause: &libloading::Error) -> LaunchError {
        // libloading's own message says only which call failed.
        let message = cause.source().map_or_else(|| cause.to_string(), ToString::to_string);
        let own_path = format!("{}: ", coreclr.display());
        let message = message.strip_prefix(&own_path).unwrap_or(&message).into();
        Failure::Load { coreclr: coreclr.into(), message }.into()
    }

    pub(super) fn starting(coreclr: PathBuf, result: i32, passed: &[(CString, CString)]) -> Self {
        let tpa = passed.iter().find(|(key, _)| key.as_c_str() == c"TRUSTED_PLATFORM_ASSEMBLIES");
        let tpa = tpa.map(|(_, list)| list.to_string_lossy()).unwrap_or_default();
        let is_assembly = |path: &&str| {
            [".dll", ".exe"].iter().any(|extension| path.to_lowercase().ends_with(extension))
        };
        let stray = tpa.split_terminator(LIST_SEPARATOR).find(|path| !is_assembly(path));
        Failure::Start { coreclr, result, not_an_assembly: stray.map(Into::into) }.into()
    }

    /// Fails if the runtime would crash, rather than return an error that can be explained.
    pub(super) fn forestall(coreclr: &Path) -> Result<(), LaunchError> {
        let Some(obstacle) = Obstacle::fatal() else { return Ok(()) };
        Err(Failure::Obstructed {
            coreclr: coreclr.into(),
            obstacles: vec![obstacle],
            result: None,
        }
        .into())
    }

    /// Looks in this process for the cause of a failure to load or start.
    pub(super) fn explained(self, runtime_major: u32, passed: &[(CString, CString)]) -> Self {
        let (coreclr, result) = match &self.0 {
            Failure::Load { coreclr, .. } => (coreclr, None),
            Failure::Start { result: ALREADY_STARTED, .. } => return self,
            Failure::Start { coreclr, result, not_an_assembly: None } => (coreclr, Some(*result)),
            _ => return self,
        };
        let texts =
            passed.iter().filter_map(|(key, value)| key.to_str().ok().zip(value.to_str().ok()));
        let (properties, environment) = (&Vec::from_iter(texts), &Environment::current());
        match Obstacle::explain(Start { coreclr, runtime_major, properties, environment }, result) {
            obstacles if obstacles.is_empty() => self,
            obstacles => Failure::Obstructed { coreclr: coreclr.clone(), obstacles, result }.into(),
        }
    }

    /// The code that Microsoft's host exits with in the same case.
    pub fn exit_code(&self) -> u8 {
        match self.0 {
            Failure::Load { .. } | Failure::Start { .. } | Failure::Obstructed { .. } => 137,
            Failure::Execute { .. } => 138,
            Failure::SecondLaunch => 163,
        }
    }

    /// The likely cause, and what to do about it.
    pub fn hint(&self) -> Option<String> {
        let rid = Machine::current().portable_rid();
        Some(match &self.0 {
            Failure::Obstructed { obstacles, .. } => join(obstacles, Obstacle::hint),
            // glibc passes over a library for another CPU as if it were not there.
            Failure::Load { message, .. }
                if message.starts_with("cannot open") || message.contains("ELF class") =>
            {
                format!("it is probably built for another CPU; use a runtime for {rid}")
            }
            Failure::Load { .. } => format!(
                "it may be damaged, lack a library or not be built for {rid}; `hostkit check` on \
                 the app says which"
            ),
            Failure::Start { not_an_assembly: Some(path), .. } => {
                format!("{path} is no assembly; remove it from the app's deps.json")
            }
            Failure::Start { result: ALREADY_STARTED, .. } => {
                "use the hostfxr that started it, which nethost's get_hostfxr_path finds, or \
                 DllImport(\"hostfxr\")"
                    .into()
            }
            Failure::Start { .. } => {
                "check the runtime's files with `hostkit check`, and any GC settings in \
                 runtimeconfig.json or DOTNET_ variables"
                    .into()
            }
            Failure::Execute { .. } => "check that it is a program, not a library".into(),
            Failure::SecondLaunch => return None,
        })
    }
}

fn describe(result: i32) -> String {
    let meaning = match result.cast_unsigned() {
        0x8007_0002 => "a file is missing",
        0x8007_0008 | 0x8007_000e | 0x8007_ff02 => "it cannot reserve memory",
        0x8007_000b => "a file is damaged or built for another CPU",
        0x8007_0057 => "it refused a property",
        _ if result == ALREADY_STARTED => "another host has started it in this process",
        _ => "it failed",
    };
    [meaning, &code(Some(result))].concat()
}

fn code(result: Option<i32>) -> String {
    result.map(|result| format!(" (HRESULT {result:#010x})")).unwrap_or_default()
}

fn join(obstacles: &[Obstacle], text: impl Fn(&Obstacle) -> String) -> String {
    Vec::from_iter(obstacles.iter().map(text)).join("; also, ")
}
