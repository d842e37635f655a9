//! The folder that holds `.dotnet` and `.nuget`.

use std::path::Path;

use platform::Environment;
use resolver::Diagnostic;

use crate::error::{ErrorKind, Fault, Result};

pub(crate) fn home(environment: &Environment) -> Result<&Path> {
    let chosen = environment.var("DOTNET_CLI_HOME").map(Path::new);
    Ok(chosen.or(environment.home()).ok_or(NoHome)?)
}

#[derive(Debug, thiserror::Error)]
#[error("the user's home folder is not known")]
struct NoHome;

impl Fault for NoHome {
    const KIND: ErrorKind = ErrorKind::InvalidInput;
}

impl Diagnostic for NoHome {
    fn hint(&self) -> Option<String> {
        Some("set HOME or DOTNET_CLI_HOME".into())
    }
}
